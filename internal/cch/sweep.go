package cch

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Sweep is the scratch memory of one tree at a time. The zero value is ready.
type Sweep struct {
	byRank []uint64
	byNode []int64
	marked []bool
	queue  []int32
}

// directed returns the weights by which a search leaves its start and comes down
// again, and the arcs that it follows.
func (m *Metric) directed(g *graph.Graph, reversed bool) (up, down []uint64, arcs *graph.Adjacency) {
	if reversed {
		return m.down, m.up, g.In()
	}
	return m.up, m.down, g.Out()
}

// seeds yields the ranks at which a search from n enters the hierarchy, with their distances.
func (m *Metric) seeds(g *graph.Graph, arcs *graph.Adjacency, n graph.Node) func(yield func(int32, uint64) bool) {
	return func(yield func(int32, uint64) bool) {
		if !yield(m.rank[n], 0) || !g.NoThrough()[n] {
			return
		}
		for _, link := range arcs.Of(n) {
			if !g.NoThrough()[link.Other] && !yield(m.rank[link.Other], uint64(link.Cost)) {
				return
			}
		}
	}
}

// ancestors lists the starts and all above them in the elimination tree, by rising
// rank, in the place of starts. It leaves marked as it finds it, all false.
func (t *Topology) ancestors(starts []int32, marked []bool) []int32 {
	list, count := starts, len(starts)
	for _, u := range starts[:count] {
		for ; u != none && !marked[u]; u = t.parent(u) {
			list, marked[u] = append(list, u), true
		}
	}
	list = append(list[:0], list[count:]...)
	for _, u := range list {
		marked[u] = false
	}
	if count > 1 {
		slices.Sort(list)
	}
	return list
}

// Distances is PHAST (Delling, Goldberg, Nowatzyk and Werneck 2013). It returns each
// node's distance from the nearest root, or to it if reversed, until the next call.
// A node that paths may not pass through gets graph.Inf unless it is a root.
func (s *Sweep) Distances(m *Metric, g *graph.Graph, roots []graph.Node, reversed bool) []int64 {
	if size := len(m.node); len(s.byRank) != size {
		*s = Sweep{byRank: make([]uint64, size), byNode: make([]int64, size), marked: make([]bool, size)}
	}
	dist, first, head := s.byRank, m.first, m.head
	up, down, arcs := m.directed(g, reversed)
	for u := range dist {
		dist[u] = inf
	}
	s.queue = s.queue[:0]
	for _, root := range roots {
		for u, d := range m.seeds(g, arcs, root) {
			s.queue, dist[u] = append(s.queue, u), min(dist[u], d)
		}
	}
	s.queue = m.ancestors(s.queue, s.marked)
	for _, u := range s.queue {
		for e := first[u]; e < first[u+1]; e++ {
			dist[head[e]] = min(dist[head[e]], dist[u]+up[e])
		}
	}
	sweepDown(dist, first, head, down)
	for n, u := range m.rank {
		s.byNode[n] = int64(dist[u])
	}
	return s.byNode
}

func sweepDown(dist []uint64, first, head []int32, weights []uint64) {
	weights = weights[:len(head)]
	e := len(head) - 1
	for u := len(dist) - 1; u >= 0; u-- {
		best := dist[u]
		for end := int(first[u]); e >= end; e-- {
			best = min(best, dist[head[e]]+weights[e])
		}
		dist[u] = best
	}
}
