// Package geo measures distances on the plane and on the Earth, taken as a sphere.
package geo

import "math"

// EarthRadius is the Earth's mean radius in metres.
const EarthRadius = 6_371_008.8

// Radians is the size of one degree.
const Radians = math.Pi / 180

// A Point is a position. On the sphere, X is the longitude and Y the latitude, in degrees.
type Point struct{ X, Y float64 }

// OnEarth reports whether p is within the range of longitudes and latitudes.
func (p Point) OnEarth() bool { return math.Abs(p.X) <= 180 && math.Abs(p.Y) <= 90 }

// Swapped returns p with its coordinates exchanged.
func (p Point) Swapped() Point { return Point{p.Y, p.X} }

// Distance is [Sphere] in a geographic network, and [Plane] in any other.
func Distance(geographic bool, a, b Point) float64 {
	if geographic {
		return Sphere(a, b)
	}
	return Plane(a, b)
}

// Plane is the length of the straight line between two points.
func Plane(a, b Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// Sphere is the great-circle distance in metres, by the haversine formula.
func Sphere(a, b Point) float64 {
	return metres(haversine(a.Y-b.Y) + math.Cos(a.Y*Radians)*math.Cos(b.Y*Radians)*haversine(a.X-b.X))
}

func haversine(degrees float64) float64 {
	s := math.Sin(degrees * Radians / 2)
	return s * s
}

// metres turns the haversine of a central angle into a distance.
func metres(h float64) float64 { return 2 * EarthRadius * math.Asin(math.Sqrt(min(h, 1))) }
