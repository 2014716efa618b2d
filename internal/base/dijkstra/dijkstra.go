// Package dijkstra is Dijkstra's algorithm for every search outside the tree
// engine, in O(m log m) for the m arcs that it scans. Costs must not be negative.
//
// Run serves most callers. One that stops early, or whose graph or costs are not
// in arrays, writes the loop itself:
//
//	s.Reset(nodes)
//	s.AddSource(source, 0)
//	for v, ok := s.Next(); ok && v != target; v, ok = s.Next() {
//		s.Scan(g, cost, v) // or s.Relax for each arc out of v
//	}
package dijkstra

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
)

const (
	// Inf is the distance of a node that was not reached, and the cost of a closed
	// arc. It equals graph.Inf.
	Inf int64 = 1 << 62
	// None is no arc.
	None int32 = -1
)

// A Graph lists the arcs that leave each node, in compressed sparse rows.
type Graph struct {
	// Out[First[v]:First[v+1]] are the numbers of the arcs that leave v.
	First, Out []int32
	// Head is indexed by arc number, as costs are.
	Head []int32
}

// NewGraph indexes the arcs from tail[a] to head[a], and keeps head. Swapping the
// two gives the reversed graph, with the same arc numbers.
func NewGraph(nodes int, tail, head []int32) *Graph {
	g := &Graph{First: make([]int32, nodes+1), Out: make([]int32, len(tail)), Head: head}
	for _, v := range tail {
		g.First[v+1]++
	}
	for v := range nodes {
		g.First[v+1] += g.First[v]
	}
	next := slices.Clone(g.First)
	for a, v := range tail {
		g.Out[next[v]] = int32(a)
		next[v]++
	}
	return g
}

// NumNodes is the number of nodes.
func (g *Graph) NumNodes() int { return len(g.First) - 1 }

// Arcs lists the arcs that leave v.
func (g *Graph) Arcs(v int32) []int32 { return g.Out[g.First[v]:g.First[v+1]] }

// A Search is the state of one search, and the memory for the next. The zero
// value needs a Reset.
type Search struct {
	// Dist is by node, and for reading. It is final for a node that Next has
	// returned, and otherwise an upper bound or Inf.
	Dist []int64
	// Via is the last arc of each node's path: None at a source or an unreached node.
	Via []int32
	// Reached lists the nodes whose Dist is not Inf.
	Reached []int32

	queue pqueue.Queue[int64, int32]
}

// Reset starts a search among so many nodes, in time proportional to what the
// last one reached.
func (s *Search) Reset(nodes int) {
	for _, v := range s.Reached {
		s.Dist[v], s.Via[v] = Inf, None
	}
	s.Grow(nodes)
	s.Reached = s.Reached[:0]
	s.queue.Clear()
}

// Grow makes room for nodes that the graph has gained in the middle of a search.
func (s *Search) Grow(nodes int) {
	if nodes > cap(s.Dist) {
		size := max(nodes, cap(s.Dist)*5/4)
		dist, via := slices.Repeat([]int64{Inf}, size)[:size:size], slices.Repeat([]int32{None}, size)
		copy(dist, s.Dist)
		copy(via, s.Via)
		s.Dist, s.Via = dist, via
	}
	s.Dist, s.Via = s.Dist[:nodes], s.Via[:nodes]
}

// AddSource lets paths start at v with the given length. It may be called in the
// middle of a search; nodes that come closer are then settled again.
func (s *Search) AddSource(v int32, dist int64) { s.Relax(v, dist, None) }

// Relax offers v a path of length dist that ends with arc via, and reports
// whether it is the shortest so far.
func (s *Search) Relax(v int32, dist int64, via int32) bool {
	if dist >= s.Dist[v] {
		return false
	}
	s.improve(v, dist, via)
	return true
}

func (s *Search) improve(v int32, dist int64, via int32) {
	if s.Dist[v] == Inf {
		s.Reached = append(s.Reached, v)
	}
	s.Dist[v], s.Via[v] = dist, via
	s.queue.Push(dist, v)
}

// Peek is the distance of the node that Next would return, or Inf.
func (s *Search) Peek() int64 {
	for s.queue.Len() > 0 {
		if dist, v := s.queue.Min(); dist == s.Dist[v] {
			return dist
		}
		s.queue.Pop()
	}
	return Inf
}

// Next settles the nearest waiting node. It reports false if there is none.
func (s *Search) Next() (int32, bool) {
	for s.queue.Len() > 0 {
		if dist, v := s.queue.Pop(); dist == s.Dist[v] {
			return v, true
		}
	}
	return 0, false
}

// Scan relaxes the arcs that leave v.
func (s *Search) Scan(g *Graph, cost []int64, v int32) {
	dist := s.Dist[v]
	for _, a := range g.Arcs(v) {
		s.Relax(g.Head[a], dist+cost[a], a)
	}
}

// ScanFunc is Scan with costs that are computed.
func (s *Search) ScanFunc(g *Graph, cost func(arc int32) int64, v int32) {
	dist := s.Dist[v]
	for _, a := range g.Arcs(v) {
		s.Relax(g.Head[a], dist+cost(a), a)
	}
}

// Run starts a new search from the sources, and settles every node within limit,
// which may be Inf. All other nodes are left unreached.
func (s *Search) Run(g *Graph, cost []int64, limit int64, sources ...int32) {
	s.Reset(g.NumNodes())
	for _, v := range sources {
		s.AddSource(v, 0)
	}
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		for _, a := range g.Arcs(v) {
			if dist := s.Dist[v] + cost[a]; dist <= limit {
				s.Relax(g.Head[a], dist, a)
			}
		}
	}
}
