package geo

import "math"

// A Vector is a position in space: on the unit sphere, or on the plane z = 0. In this
// form the poles and the 180th meridian need no care.
type Vector struct{ x, y, z float64 }

// NewVector places p on the sphere if geographic, and else on the plane.
func NewVector(geographic bool, p Point) Vector {
	if !geographic {
		return Vector{p.X, p.Y, 0}
	}
	sinX, cosX := math.Sincos(p.X * Radians)
	sinY, cosY := math.Sincos(p.Y * Radians)
	return Vector{cosY * cosX, cosY * sinX, sinY}
}

func (a Vector) minus(b Vector) Vector { return Vector{a.x - b.x, a.y - b.y, a.z - b.z} }
func (a Vector) dot(b Vector) float64  { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a Vector) square() float64       { return a.dot(a) }

func (a Vector) cross(b Vector) Vector {
	return Vector{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

// A Cuboid is a box in space, with sides along the axes.
type Cuboid struct{ low, high Vector }

// EmptyCuboid holds no point.
func EmptyCuboid() Cuboid {
	inf := math.Inf(1)
	return Cuboid{Vector{inf, inf, inf}, Vector{-inf, -inf, -inf}}
}

// AddSegment extends c to hold the shortest line from a to b.
func (c *Cuboid) AddSegment(geographic bool, a, b Vector) {
	var bulge float64
	if geographic {
		bulge = a.minus(b).square() / 4 // at least how far the arc stands off its chord
	}
	c.low = Vector{min(c.low.x, min(a.x, b.x)-bulge), min(c.low.y, min(a.y, b.y)-bulge), min(c.low.z, min(a.z, b.z)-bulge)}
	c.high = Vector{max(c.high.x, max(a.x, b.x)+bulge), max(c.high.y, max(a.y, b.y)+bulge), max(c.high.z, max(a.z, b.z)+bulge)}
}

// A Circle is the points within a radius of a centre, its edge included.
type Circle struct {
	geographic bool
	centre     Vector
	// reach is the radius as a straight line through space. On the sphere, sine is that
	// of the radius as an angle.
	reach, sine float64
}

// NewCircle takes the radius in metres if geographic. It adds a billionth, so that
// rounding loses no line that just touches the edge.
func NewCircle(geographic bool, centre Point, radius float64) Circle {
	c := Circle{geographic: geographic, centre: NewVector(geographic, centre), reach: radius * (1 + 1e-9)}
	if geographic {
		angle := min(c.reach/EarthRadius, math.Pi)
		c.reach, c.sine = 2*math.Sin(angle/2), math.Sin(min(angle, math.Pi/2))
	}
	return c
}

// MayMeet is false only if the circle has no point in box.
func (c *Circle) MayMeet(box *Cuboid) bool {
	return c.centre.x+c.reach >= box.low.x && c.centre.x-c.reach <= box.high.x &&
		c.centre.y+c.reach >= box.low.y && c.centre.y-c.reach <= box.high.y &&
		c.centre.z+c.reach >= box.low.z && c.centre.z-c.reach <= box.high.z
}

// Meets reports whether the shortest line from a to b has a point in the circle.
func (c *Circle) Meets(a, b Vector) bool {
	fromA, fromB, along := c.centre.minus(a), c.centre.minus(b), b.minus(a)
	if min(fromA.square(), fromB.square()) <= c.reach*c.reach {
		return true
	}
	if !c.geographic {
		return fromA.dot(along) > 0 && fromB.dot(along) < 0 && fromA.cross(along).square() <= c.reach*c.reach*along.square()
	}
	// Differences keep the digits that the products of near unit vectors would lose.
	normal := a.cross(along)
	offset := fromA.dot(normal)
	return a.cross(fromA).dot(normal) > 0 && b.cross(fromB).dot(normal) < 0 && offset*offset <= c.sine*c.sine*normal.square()
}
