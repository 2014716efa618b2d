// Package trip finds the shortest route between two fixed nodes, again and again,
// with some arcs made dearer, while the graph changes.
//
// Each search is A* (Hart, Nilsson and Raphael 1968), guided by the distances to the
// destination in the graph as it is. It thus visits only the nodes that are less of a
// detour than its answer.
package trip

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Trip is for one goroutine at a time. An arc is named by its index in the
// graph's Out().Links, which holds until a Follow reports Reshaped.
type Trip struct {
	Graph    *graph.Graph
	From, To graph.Node
	// Deviations is by arc, and nil unless New was asked for it.
	Deviations []int64
	// Searches and Settled count the work so far.
	Searches, Settled int

	remaining, travelled labels
	// loose says that costs have risen since remaining was computed, at Settled =
	// computedAt, so that it guides the searches less well.
	loose      bool
	computedAt int
	search     dijkstra.Search
}

// New takes an immutable graph. It costs one run of Dijkstra's algorithm.
func New(g *graph.Graph, from, to graph.Node, withDeviations bool) *Trip {
	t := &Trip{Graph: g, From: from, To: to}
	if withDeviations {
		t.Deviations = deviationsOf(g)
	}
	t.remaining.compute(g, g.In(), to, from)
	return t
}

func deviationsOf(g *graph.Graph) []int64 {
	deviations := make([]int64, len(g.Out().Links))
	tail, next := graph.None, int32(0)
	for arc := range g.Arcs() {
		if arc.From != tail {
			tail, next = arc.From, g.Out().Spans[arc.From].First
		}
		if arc.Attrs != nil {
			deviations[next] = max(arc.Attrs.Deviation, 0)
		}
		next++
	}
	return deviations
}

// Add is a + b, or graph.Inf if that is less. Neither may be above graph.Inf.
func Add(a, b int64) int64 { return min(a, graph.Inf-b) + b }

// Times is a × n, or graph.Inf if that is less. Neither may be negative.
func Times(a, n int64) int64 {
	if n > 0 && a > graph.Inf/n {
		return graph.Inf
	}
	return a * n
}

// Shortest returns the length and the arcs of the shortest route when each arc costs
// extra(arc) more. The length is graph.Inf if there is no route shorter than limit.
func (t *Trip) Shortest(extra func(arc int32) int64, limit int64) (int64, []int32) {
	t.tighten()
	t.Searches++
	s, out, blocked := &t.search, t.Graph.Out(), t.Graph.NoThrough()
	s.Reset(t.Graph.NumSlots())
	// A label is the length so far plus a lower bound on the rest.
	if first := t.remaining.of(t.From); first < limit {
		s.AddSource(t.From, first)
	}
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		t.Settled++
		if v == t.To {
			return s.Dist[v], t.arcsTo(v)
		}
		length, span := s.Dist[v]-t.remaining.of(v), out.Spans[v]
		for arc := span.First; arc < span.First+span.Degree; arc++ {
			link := &out.Links[arc]
			label := Add(Add(length, link.Cost), t.remaining.of(link.Other))
			if label >= s.Dist[link.Other] || blocked[link.Other] && link.Other != t.To {
				continue
			}
			if label := Add(label, extra(arc)); label < limit {
				s.Relax(link.Other, label, arc)
			}
		}
	}
	return graph.Inf, nil
}

// NoExtra makes Shortest take the costs as they are.
func NoExtra(int32) int64 { return 0 }

// tighten computes the guiding distances anew, once the searches that loose ones
// have guided have cost more than that does.
func (t *Trip) tighten() {
	if t.loose && t.Settled-t.computedAt > 4*len(t.remaining.Reached) {
		t.remaining.compute(t.Graph, t.Graph.In(), t.To, t.From)
		t.travelled.computed, t.loose, t.computedAt = false, false, t.Settled
	}
}

// arcsTo lists the arcs by which the last search came to v.
func (t *Trip) arcsTo(v graph.Node) (arcs []int32) {
	for arc := t.search.Via[v]; arc != dijkstra.None; arc = t.search.Via[t.Tail(arc)] {
		arcs = append(arcs, arc)
	}
	slices.Reverse(arcs)
	return arcs
}

// Tail is the node that an arc leaves.
func (t *Trip) Tail(arc int32) graph.Node {
	link := t.Graph.Out().Links[arc]
	return t.Graph.In().Of(link.Other)[link.Twin].Other
}

// Nodes lists the nodes of a route, given as arcs.
func (t *Trip) Nodes(arcs []int32) []graph.Node {
	nodes := append(make([]graph.Node, 0, len(arcs)+1), t.From)
	for _, arc := range arcs {
		nodes = append(nodes, t.Graph.Out().Links[arc].Other)
	}
	return nodes
}

// Length is the cost of the cheapest arcs between successive nodes, or graph.Inf.
func (t *Trip) Length(nodes []graph.Node) (length int64) {
	out, in := t.Graph.Out(), t.Graph.In()
	for i := 1; i < len(nodes); i++ {
		arc := out.Cheapest(nodes[i-1], nodes[i], in)
		if arc < 0 {
			return graph.Inf
		}
		length = Add(length, out.Links[arc].Cost)
	}
	return length
}
