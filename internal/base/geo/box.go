package geo

import "math"

// A Box is a rectangle with sides along the axes.
type Box struct{ Min, Max Point }

// EmptyBox returns the box that holds no point, from which others are extended.
func EmptyBox() Box {
	inf := math.Inf(1)
	return Box{Point{inf, inf}, Point{-inf, -inf}}
}

// With returns the least box that holds b and p.
func (b Box) With(p Point) Box { return b.Union(Box{p, p}) }

// Union returns the least box that holds both.
func (b Box) Union(other Box) Box {
	return Box{
		Point{min(b.Min.X, other.Min.X), min(b.Min.Y, other.Min.Y)},
		Point{max(b.Max.X, other.Max.X), max(b.Max.Y, other.Max.Y)},
	}
}

// A Ruler measures from one point to many.
type Ruler struct {
	from       Point
	geographic bool
	cosY       float64
}

// NewRuler returns a ruler for the sphere if geographic, and else for the plane.
func NewRuler(geographic bool, from Point) Ruler {
	return Ruler{from, geographic, math.Cos(from.Y * Radians)}
}

// Rank rises with the distance to p, and is quicker to compute.
func (r *Ruler) Rank(p Point) float64 {
	dx, dy := r.from.X-p.X, r.from.Y-p.Y
	if !r.geographic {
		return float64(dx*dx) + float64(dy*dy) // the conversions keep the sum from being fused
	}
	return haversine(dy) + r.cosY*math.Cos(p.Y*Radians)*haversine(dx)
}

// LeastRank is at most the Rank of any point in a box that is not empty.
func (r *Ruler) LeastRank(b *Box) float64 {
	// The margin covers rounding, so that a search misses no tie.
	const margin = 1 - 1e-9
	dx, dy := max(b.Min.X-r.from.X, r.from.X-b.Max.X, 0), max(b.Min.Y-r.from.Y, r.from.Y-b.Max.Y, 0)
	if !r.geographic {
		return margin * (dx*dx + dy*dy)
	}
	// The box may be nearer the other way round the Earth.
	dx = min(dx, 360-dx-(b.Max.X-b.Min.X))
	// Polynomials from below stand in for the sine and the cosine.
	y := max(-b.Min.Y, b.Max.Y) * Radians
	cosY := max(0, 1-y*y*(1./2-y*y*(1./24-y*y/720)))
	return margin * (leastHaversine(dy) + r.cosY*cosY*leastHaversine(dx))
}

func leastHaversine(degrees float64) float64 {
	x := degrees * (Radians / 2)
	s := x * (1 - x*x/6)
	return s * s
}
