package layering

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOnlyArcsOnCyclesPointUp(t *testing.T) {
	for seed := range 300 {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		n := 2 + rng.IntN(20)
		var edges []Edge
		reaches := make([]uint32, n)
		for range rng.IntN(2 * n) {
			e := Edge{From: int32(rng.IntN(n)), To: int32(rng.IntN(n)), Both: rng.IntN(10) == 0}
			edges = append(edges, e)
			reaches[e.From] |= 1 << e.To
			if e.Both {
				reaches[e.To] |= 1 << e.From
			}
		}
		for via := range n {
			for v := range n {
				if reaches[v]>>via&1 == 1 {
					reaches[v] |= reaches[via]
				}
			}
		}
		layer := slices.Repeat([]int32{Free}, n)
		Assign(layer, edges, 100)
		if slices.Min(layer) != 0 {
			t.Errorf("seed %d: the first layer is %d", seed, slices.Min(layer))
		}
		for _, e := range edges {
			drop := layer[e.To] - layer[e.From]
			if e.From != e.To && (drop == 0 || drop < 0 && reaches[e.To]>>e.From&1 == 0) {
				t.Errorf("seed %d: %v goes from layer %d to %d", seed, e, layer[e.From], layer[e.To])
			}
		}
	}
}

func TestAssignAroundSettledNodes(t *testing.T) {
	for name, c := range map[string]struct {
		layer, want []int32
		edges       []Edge
	}{
		"a child":                   {[]int32{3, Free}, []int32{3, 4}, []Edge{{From: 0, To: 1}}},
		"a parent":                  {[]int32{3, Free}, []int32{3, 2}, []Edge{{From: 1, To: 0}}},
		"a chain of parents":        {[]int32{5, Free, Free}, []int32{5, 4, 3}, []Edge{{From: 1, To: 0}, {From: 2, To: 1}}},
		"a parent of the top layer": {[]int32{0, Free}, []int32{0, 0}, []Edge{{From: 1, To: 0}}},
		"between two":               {[]int32{1, Free, 3}, []int32{1, 2, 3}, []Edge{{From: 0, To: 1}, {From: 1, To: 2}}},
		"a child of the last layer": {[]int32{9, Free}, []int32{9, 9}, []Edge{{From: 0, To: 1}}},
		"alone":                     {[]int32{3, Free}, []int32{3, 0}, nil},
	} {
		Assign(c.layer, c.edges, 9)
		if !slices.Equal(c.layer, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.layer, c.want)
		}
	}
}

func TestGatherNarrowsAGroupAsFarAsItsEdgesAllow(t *testing.T) {
	// 0→1→2→3 is a chain. 4 and 5 hang on 0, and 5 leads to 3.
	edges := []Edge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 3}, {From: 0, To: 4}, {From: 0, To: 5}, {From: 5, To: 3}}
	for _, c := range []struct{ group, want []int32 }{
		{[]int32{3, 4}, []int32{0, 1, 2, 3, 3, 1}},
		{[]int32{3, 4, 5}, []int32{0, 1, 2, 3, 2, 2}},
		{[]int32{1, 3, 4}, []int32{0, 1, 2, 3, 1, 1}},
	} {
		layer := []int32{0, 1, 2, 3, 1, 1}
		Gather(layer, edges, [][]int32{c.group}, slices.Repeat([]bool{true}, len(layer)))
		if !slices.Equal(layer, c.want) {
			t.Errorf("the group %v gives %v, want %v", c.group, layer, c.want)
		}
	}
}
