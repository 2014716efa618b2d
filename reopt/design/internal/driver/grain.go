package driver

import "math"

// A Grain is a common divisor of all costs, so every design costs a multiple of
// it. An LP counts in grains, which makes 1 the least improvement.
type Grain int64

// NewGrain finds the greatest common divisor, or 1 if all costs are zero.
func NewGrain(costs ...[]int64) Grain {
	var divisor int64
	for _, list := range costs {
		for _, c := range list {
			for c != 0 && divisor != 1 {
				divisor, c = c, divisor%c
			}
		}
	}
	return Grain(max(divisor, -divisor, 1))
}

// Float is a cost in grains, rounded down where a float64 cannot hold it, so that
// an LP's bound stays a bound.
func (g Grain) Float(units int64) float64 {
	grains := units / int64(g)
	f := float64(grains)
	if int64(f) > grains {
		return math.Nextafter(f, 0)
	}
	return f
}

// Best is the incumbent's cost for a cuts.Model, rounded up.
func (g Grain) Best(units int64) float64 {
	f := g.Float(units)
	if int64(f) < units/int64(g) {
		return math.Nextafter(f, math.Inf(1))
	}
	return f
}

// Bound turns a search's bound into units, up to the incumbent's cost.
func (g Grain) Bound(grains float64, best int64) int64 {
	switch {
	case grains >= g.Best(best):
		return best
	case grains > float64(NoBound/int64(g)):
		return min(int64(math.Ceil(grains))*int64(g), best)
	}
	return NoBound
}

// RoundUp raises a bound in units to the next cost that a design can have.
func (g Grain) RoundUp(units int64) int64 {
	down := units / int64(g) * int64(g)
	if down < units {
		return down + int64(g)
	}
	return down
}
