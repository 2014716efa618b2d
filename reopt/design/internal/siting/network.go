package siting

import (
	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Inf is the distance to a node that is not reached.
const Inf = graph.Inf

// A Network is the arcs that distances follow. It does not change.
type Network struct {
	Out, In *graph.Adjacency
	// NoThrough marks the nodes at which a path may only start or end.
	NoThrough []bool
}

// NetworkOf shares the arrays of g, which must not change any more.
func NetworkOf(g *graph.Graph) Network { return Network{g.Out(), g.In(), g.NoThrough()} }

// Nodes is one more than the highest node.
func (n Network) Nodes() int { return len(n.Out.Spans) }

// Reversed has every arc turned round.
func (n Network) Reversed() Network { return Network{n.In, n.Out, n.NoThrough} }

// Within leaves out the arcs that cost more than limit. That keeps all distances
// up to limit, and makes searches on a dense network much faster.
func (n Network) Within(limit int64) Network {
	return Network{within(n.Out, limit), within(n.In, limit), n.NoThrough}
}

func within(a *graph.Adjacency, limit int64) *graph.Adjacency {
	kept := &graph.Adjacency{Spans: make([]graph.Span, len(a.Spans))}
	for v := range a.Spans {
		first := len(kept.Links)
		for _, link := range a.Of(graph.Node(v)) {
			if link.Cost <= limit {
				kept.Links = append(kept.Links, link)
			}
		}
		kept.Spans[v] = graph.Span{First: int32(first), Degree: int32(len(kept.Links) - first)}
	}
	return kept
}

// passable reports whether a search may go on from v, which it has reached.
func (n Network) passable(s *dijkstra.Search, v graph.Node) bool {
	return !n.NoThrough[v] || s.Via[v] == dijkstra.None
}

// Explore visits the nodes within limit of the sources, the nearest first, until
// visit returns false. Their distances are in s.
func (n Network) Explore(s *dijkstra.Search, sources []graph.Node, limit int64, visit func(graph.Node) bool) {
	s.Reset(n.Nodes())
	for _, v := range sources {
		s.AddSource(v, 0)
	}
	for v, ok := s.Next(); ok && visit(v); v, ok = s.Next() {
		if !n.passable(s, v) {
			continue
		}
		for _, link := range n.Out.Of(v) {
			if dist := s.Dist[v] + link.Cost; dist <= limit {
				s.Relax(link.Other, dist, v)
			}
		}
	}
}

// Closer finds each node v that is less than limit[v] from source, and leaves
// them in s. The limits must not rise along an arc by more than its cost, as
// holds for distances. It returns the number of arcs scanned.
func (n Network) Closer(s *dijkstra.Search, source graph.Node, limit []int64) (work int) {
	s.Reset(n.Nodes())
	s.AddSource(source, 0)
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		if !n.passable(s, v) {
			continue
		}
		links := n.Out.Of(v)
		work += len(links)
		for _, link := range links {
			if dist := s.Dist[v] + link.Cost; dist < limit[link.Other] {
				s.Relax(link.Other, dist, v)
			}
		}
	}
	return work
}

// flood marks all that the sources reach, and returns the nodes that it marked.
// It does not go on from a node that was marked before.
func (n Network) flood(sources []graph.Node, seen []bool) (marked []graph.Node) {
	mark := func(v graph.Node) {
		if !seen[v] {
			seen[v], marked = true, append(marked, v)
		}
	}
	leave := func(v graph.Node) {
		for _, link := range n.Out.Of(v) {
			if link.Cost < Inf {
				mark(link.Other)
			}
		}
	}
	for _, v := range sources {
		mark(v)
		leave(v)
	}
	for k := 0; k < len(marked); k++ {
		if !n.NoThrough[marked[k]] {
			leave(marked[k])
		}
	}
	return marked
}
