package routing

import (
	"context"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A plainSearch is Dijkstra's algorithm, which needs no preparation. Its Via holds
// each node's parent.
type plainSearch struct {
	dijkstra.Search
	isGoal []bool
}

// run searches from start, against the arcs if reversed, until all goals are settled.
func (s *plainSearch) run(ctx context.Context, g *graph.Graph, reversed bool, start graph.Node, goals []graph.Node) error {
	s.Reset(g.NumSlots())
	s.isGoal = append(s.isGoal, make([]bool, g.NumSlots()-len(s.isGoal))...)
	left := 0
	for _, n := range goals {
		if !s.isGoal[n] {
			s.isGoal[n] = true
			left++
		}
	}
	defer func() {
		for _, n := range goals {
			s.isGoal[n] = false
		}
	}()

	arcs, noThrough := g.Out(), g.NoThrough()
	if reversed {
		arcs = g.In()
	}
	s.AddSource(start, 0)
	for settled := 0; left > 0; settled++ {
		if settled%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		tail, found := s.Next()
		if !found {
			break
		}
		if s.isGoal[tail] {
			left--
		}
		if noThrough[tail] && tail != start {
			continue
		}
		for _, link := range arcs.Of(tail) {
			s.Relax(link.Other, s.Dist[tail]+link.Cost, tail)
		}
	}
	return nil
}

// path lists the nodes from the start to a goal.
func (s *plainSearch) path(goal graph.Node) (nodes []graph.Node) {
	for n := goal; n != graph.None && s.Dist[goal] != graph.Inf; n = s.Via[n] {
		nodes = append(nodes, n)
	}
	slices.Reverse(nodes)
	return nodes
}

func (s *plainSearch) length(g *graph.Graph, reversed bool, goal graph.Node) (sum float64) {
	for n := goal; s.Via[n] != graph.None; n = s.Via[n] {
		from, to := s.Via[n], n
		if reversed {
			from, to = to, from
		}
		arc, _ := g.CheapestArc(from, to)
		length, _ := g.Length(arc)
		sum += length
	}
	return sum
}

// fill searches once for each node of the table's shorter side.
func (s *plainSearch) fill(ctx context.Context, g *graph.Graph, sources, targets []graph.Node, t Table) error {
	starts, goals, startStep, goalStep := sources, targets, len(targets), 1
	reversed := len(targets) < len(sources)
	if reversed {
		starts, goals, startStep, goalStep = targets, sources, 1, len(targets)
	}
	for i, start := range starts {
		if err := s.run(ctx, g, reversed, start, goals); err != nil {
			return err
		}
		for j, goal := range goals {
			cell := i*startStep + j*goalStep
			t.Costs[cell] = s.Dist[goal]
			if t.Lengths != nil {
				t.Lengths[cell] = s.length(g, reversed, goal)
			}
		}
	}
	return nil
}
