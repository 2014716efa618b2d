package placement

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// leastCost tries every position of every item.
func leastCost(targets []target, cost func(target, int32) int64) int64 {
	const span = 200
	least := make([]int64, 2*span) // by x less offset
	for _, w := range targets {
		for i := range least {
			least[i] += cost(w, int32(i-span)+w.offset)
			if i > 0 {
				least[i] = min(least[i], least[i-1])
			}
		}
	}
	return least[len(least)-1]
}

func TestFitsAgreeWithExhaustiveSearch(t *testing.T) {
	var f fitter
	for name, c := range map[string]struct {
		fit  func([]target)
		cost func(target, int32) int64
	}{
		"distance": {f.leastDistance, func(w target, x int32) int64 { return w.weight * int64(max(x-w.x, w.x-x)) }},
		"squares":  {f.leastSquares, func(w target, x int32) int64 { return w.weight * int64(x-w.x) * int64(x-w.x) }},
	} {
		for seed := range 300 {
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			var targets []target
			for offset := int32(0); len(targets) <= seed%10; offset += 1 + rng.Int32N(10) {
				targets = append(targets, target{x: rng.Int32N(80), offset: offset, weight: rng.Int64N(4)})
			}
			fitted := slices.Clone(targets)
			c.fit(fitted)
			var got int64
			for i, w := range targets {
				got += c.cost(w, fitted[i].x)
				if i > 0 && fitted[i].x-fitted[i-1].x < w.offset-targets[i-1].offset {
					t.Errorf("%s, seed %d: item %d is too near the one before", name, seed, i)
				}
			}
			if want := leastCost(targets, c.cost); got != want {
				t.Errorf("%s, seed %d: cost %d, want %d", name, seed, got, want)
			}
		}
	}
}
