package ordering_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/orderingtest"
)

var methods = map[string]ordering.Method{"anneal": ordering.Anneal, "grasp": ordering.GRASP, "tabu": ordering.Tabu}

func random(seed, layers, width, longEdges int) orderingtest.Problem {
	return orderingtest.Random(rand.New(rand.NewPCG(uint64(seed), 0)), layers, width, longEdges)
}

func TestMovesKeepTheCountAndTheConstraints(t *testing.T) {
	for seed := range 24 {
		p := random(seed, 5, 6, 3)
		m := ordering.NewMoves(p.Graph, p.Start, seed%2 == 0)
		for _, v := range m.Free() {
			for i, move := range []func(){
				m.HeatBathSweep, func() { m.Sift(v) }, func() { m.Force(v) }, func() { m.Reroute(v) },
				func() { m.Merge(int(v) % len(p.Start)) }, func() { m.Kick(v) }, m.Construct,
			} {
				move()
				if err := p.Check(m.Present()); err != nil {
					t.Fatalf("seed %d, move %d on item %d: %v", seed, i, v, err)
				}
			}
		}
	}
}

func without(row, items []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(row), func(v int32) bool { return slices.Contains(items, v) })
}

func TestMovesFindTheBestOfTheirNeighbourhoods(t *testing.T) {
	rerouted := 0
	for seed := range 30 {
		p := random(seed, 5, 4, 2)
		m := ordering.NewMoves(p.Graph, p.Start, seed%2 == 0)
		rows := make([][][]int32, len(p.Start))
		for l := range rows {
			rows[l] = p.Rows(l)
		}
		// try makes a move, which says which items it may move among the others.
		try := func(name string, move func() (moving []int32)) {
			m.HeatBathSweep()
			before, _ := m.Present()
			moving := move()
			want := p.OptimumOf(func(l int) [][]int32 {
				still := without(before[l], moving)
				return slices.DeleteFunc(slices.Clone(rows[l]), func(row []int32) bool {
					return !slices.Equal(without(row, moving), still) || !slices.Equal(without(row, still), without(before[l], still))
				})
			})
			if _, got := m.Present(); got != want {
				t.Fatalf("seed %d: %s left %d crossings, want %d", seed, name, got, want)
			}
		}
		free := m.Free()
		one := free[seed%len(free)]
		try("sift", func() []int32 { m.Sift(one); return []int32{one} })
		if _, items := p.Split(p.Start[2]); len(items) >= 2 {
			try("merge", func() []int32 { m.Merge(2); return items })
		}
		for _, v := range free {
			if m.Reroute(v) != nil {
				try("reroute", func() []int32 { return m.Reroute(v) })
				rerouted++
			}
		}
	}
	if rerouted < 10 {
		t.Errorf("only %d edges were rerouted", rerouted)
	}
}

func TestSearchesReachTheOptimumOfTinyGraphs(t *testing.T) {
	for seed := range 24 {
		p := random(seed, 3+seed%2, 4, seed%2)
		if seed%6 == 0 {
			p = random(seed, 3, 5, 0) // too many orders for the default method to try them all
		}
		want := p.Optimum()
		for name, method := range methods {
			s := ordering.NewSearch(p.Graph, p.Start, p.Count(p.Start), method)
			for _, crossings := s.Best(); crossings > want && s.Step(); {
				_, crossings = s.Best()
			}
			order, got := s.Best()
			if err := p.Check(order, got); err != nil || got != want {
				t.Errorf("seed %d, %s: %d crossings, want %d; %v", seed, name, got, want, err)
			}
			s.Close()
		}
	}
}

func TestEveryBestOrderIsValid(t *testing.T) {
	for seed := range 8 {
		p := random(seed, 5, 9, 6)
		for name, method := range methods {
			s := ordering.NewSearch(p.Graph, p.Start, p.Count(p.Start), method)
			last := p.Count(p.Start)
			for step := 0; step < 100 && s.Step(); step++ {
				order, crossings := s.Best()
				if crossings == last {
					continue
				}
				if err := p.Check(order, crossings); err != nil || crossings > last {
					t.Fatalf("seed %d, %s: %d crossings after %d; %v", seed, name, crossings, last, err)
				}
				last = crossings
			}
			s.Close()
			if last == p.Count(p.Start) {
				t.Errorf("seed %d, %s: nothing better than the start", seed, name)
			}
			if err := p.Check(s.Best()); err != nil {
				t.Errorf("seed %d, %s, after Close: %v", seed, name, err)
			}
		}
	}
}
