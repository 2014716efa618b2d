package routing

import (
	"context"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A hierarchySearch answers from a contraction hierarchy.
type hierarchySearch struct {
	cch.Query
	from, to cch.Space
}

func (s *hierarchySearch) cost(from, to graph.Node) int64 {
	s.Search(&s.from, from, false)
	s.Search(&s.to, to, true)
	return s.Cost(&s.from, &s.to)
}

func (s *hierarchySearch) route(g *graph.Graph, from, to graph.Node) Route {
	route := Route{s.cost(from, to), s.Path(&s.from, &s.to)}
	if g.HasZeroCosts() {
		route.Nodes = withoutLoops(route.Nodes)
	}
	return route
}

func withoutLoops(nodes []graph.Node) []graph.Node {
	last := make(map[graph.Node]int, len(nodes))
	for i, n := range nodes {
		last[n] = i
	}
	path := nodes[:0]
	for i := 0; i < len(nodes); i = last[nodes[i]] + 1 {
		path = append(path, nodes[i])
	}
	return path
}

// fill searches once from each source and once towards each target.
func (s *hierarchySearch) fill(ctx context.Context, sources, targets []graph.Node, t Table) error {
	spaces := make([]cch.Space, len(targets))
	for j, target := range targets {
		s.Search(&spaces[j], target, true)
	}
	for i, source := range sources {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.Search(&s.from, source, false)
		for j := range spaces {
			t.Costs[i*len(targets)+j] = s.Cost(&s.from, &spaces[j])
			if t.Lengths != nil {
				t.Lengths[i*len(targets)+j] = s.Length(&s.from, &spaces[j])
			}
		}
	}
	return nil
}
