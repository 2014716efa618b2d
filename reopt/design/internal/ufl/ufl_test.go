package ufl

import (
	"math/rand/v2"
	"testing"
)

// randomInstance has links that follow no geometry, so that relaxations leave gaps.
func randomInstance(rng *rand.Rand) *Instance {
	sites, unit := 2+rng.IntN(8), []int64{1, 7, 1e9, 1e15}[rng.IntN(4)]
	price := func(most int64) int64 { return rng.Int64N(most)*unit + rng.Int64N(2)*(unit/1e9) }
	in := &Instance{Opening: make([]int64, sites), Count: rng.IntN(2) * (1 + rng.IntN(sites))}
	if in.Count == 0 || rng.IntN(3) == 0 {
		for j := range in.Opening {
			in.Opening[j] = price(40)
		}
	}
	for range rng.IntN(20) {
		var links []Link
		for _, j := range rng.Perm(sites)[:2+rng.IntN(sites-1)] {
			links = append(links, Link{int32(j), price(30)})
		}
		in.Customers = append(in.Customers, NewCustomer(links, []int64{Inf, price(60)}[rng.IntN(2)]))
	}
	return in
}

func enumerate(in *Instance, required []int32) int64 {
	best := Inf
	for mask := range 1 << len(in.Opening) {
		count, total := 0, int64(0)
		for j, cost := range in.Opening {
			count, total = count+mask>>j&1, total+cost*int64(mask>>j&1)
		}
		if in.Count > 0 && count != in.Count || len(required) > 0 && mask>>required[0]&1 == 0 {
			continue
		}
		for _, c := range in.Customers {
			least := c.Fallback
			for k, j := range c.Sites {
				if mask>>j&1 == 1 {
					least = min(least, c.Costs[k])
				}
			}
			total = Add(total, least)
		}
		best = min(best, total)
	}
	return best
}

func TestAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 600 {
		in := randomInstance(rng)
		required := []int32{rng.Int32N(int32(len(in.Opening)))}[:round%2]
		want := enumerate(in, required)
		got := in.Solve(Options{Start: required, Required: required, Bounded: func(bound int64) {
			if bound > want {
				t.Fatalf("round %d: the bound %d is above the optimum %d", round, bound, want)
			}
		}})
		if got.Cost != want || got.Bound != want || want < Inf && in.Cost(got.Open) != want {
			t.Fatalf("round %d: got %+v, want %d for %+v", round, got, want, in)
		}
	}
}

// Descend must price every move as a full evaluation does.
func TestDescendEndsAtLocalOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for round := range 200 {
		in := randomInstance(rng)
		open := in.Descend(nil, func() {})
		cost, isOpen := in.Cost(open), in.Flags(open)
		for k, was := range open {
			for j := range int32(len(in.Opening)) {
				open[k] = j
				if swapped := in.Cost(open); !isOpen[j] && cost < Inf && swapped < cost-cost/1e8 {
					t.Fatalf("round %d: %v costs %d, and the local optimum %d", round, open, swapped, cost)
				}
			}
			open[k] = was
		}
	}
}
