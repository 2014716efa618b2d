package locational

import (
	"math"
	"math/bits"
)

type point = [2]float64

// A ruler is the number of units in a length of 1.
type ruler float64

// distance is the same on every processor: the conversions forbid fused arithmetic.
func distance(p, q point) float64 {
	dx, dy := p[0]-q[0], p[1]-q[1]
	return math.Sqrt(float64(dx*dx) + float64(dy*dy))
}

// length is rounded to the nearest unit, edge by edge.
func (r ruler) length(p, q point) int64 { return int64(float64(distance(p, q)*float64(r)) + 0.5) }

// span returns the longest that an edge can be, and its mean length rounded down.
func (r ruler) span(from, to []point) (longest, mean int64) {
	var high, low, carry uint64
	for _, p := range from {
		for _, q := range to {
			length := r.length(p, q)
			low, carry = bits.Add64(low, uint64(length), 0)
			longest, high = max(longest, length), high+carry
		}
	}
	quotient, _ := bits.Div64(high, low, uint64(len(from)*len(to)))
	return longest, int64(quotient)
}

func centroid(points []point) (c point) {
	for _, p := range points {
		c[0], c[1] = c[0]+p[0], c[1]+p[1]
	}
	return point{c[0] / float64(len(points)), c[1] / float64(len(points))}
}

// median is the point with the least total distance to some others. It is found by
// Weiszfeld's iteration, with Vardi and Zhang's step for landing on one of them.
func median(points []point) point {
	const steps = 200
	m := centroid(points)
	for range steps {
		var pull point
		var weight, here float64
		for _, p := range points {
			if d := distance(m, p); d == 0 {
				here++
			} else {
				pull[0], pull[1], weight = pull[0]+(p[0]-m[0])/d, pull[1]+(p[1]-m[1])/d, weight+1/d
			}
		}
		force := distance(pull, point{})
		if force <= here+1e-9 {
			break
		}
		step := (1 - here/force) / weight
		m = point{m[0] + step*pull[0], m[1] + step*pull[1]}
	}
	return m
}

// bearings gives the direction of each point from their centroid, with 2³² to a
// full turn. That is how a stored scenario names a location, so that it still names
// a like one after the node's locations have changed.
func bearings(points []point) []int32 {
	c := centroid(points)
	list := make([]int32, len(points))
	for k, p := range points {
		list[k] = int32(int64(math.Atan2(p[1]-c[1], p[0]-c[0]) / math.Pi * (1 << 31)))
	}
	return list
}

// nearestBearing returns an index into list.
func nearestBearing(list []int32, bearing int32) (nearest int) {
	apart := func(k int) uint32 { return min(uint32(list[k]-bearing), uint32(bearing-list[k])) }
	for k := range list {
		if apart(k) < apart(nearest) {
			nearest = k
		}
	}
	return nearest
}
