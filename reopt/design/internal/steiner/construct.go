package steiner

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
)

// Connect is the shortest-path heuristic of Takahashi and Matsuyama: from start,
// it joins the nearest terminal again and again. It returns the edges of a tree
// on the terminals that can be reached. Edges that cost nothing are taken first,
// so zeroing an old tree's costs repairs that tree.
func Connect(g *Graph, cost []int64, start int32, terminal []bool) (edges []int32) {
	joined, missing := Mark(len(g.IDs), []int32{start}), 0
	for v, t := range terminal {
		if t && int32(v) != start {
			missing++
		}
	}
	var s dijkstra.Search
	s.Reset(len(g.IDs))
	s.AddSource(start, 0)
	for v, ok := s.Next(); ok && missing > 0; v, ok = s.Next() {
		if !terminal[v] || joined[v] {
			g.scan(&s, cost, v, Far)
			continue
		}
		if s.Dist[v] == 0 {
			g.scan(&s, cost, v, Far) // AddSource will not queue it again.
		}
		for !joined[v] {
			arc := s.Via[v]
			edges, joined[v] = append(edges, arc>>1), true
			s.AddSource(v, 0)
			v = g.Tail(arc)
		}
		missing--
	}
	return edges
}

// scan offers v's neighbours the paths through v that are shorter than limit.
func (g *Graph) scan(s *dijkstra.Search, cost []int64, v int32, limit int64) {
	dist := s.Dist[v]
	for _, a := range g.Out(v) {
		if through := dist + cost[a>>1]; through < limit {
			s.Relax(g.Head(a), through, a)
		}
	}
}

// Prune returns the edges of a forest that lie between root and a terminal.
func Prune(g *Graph, edges []int32, root int32, terminal []bool) (kept []int32) {
	inTree := Mark(len(g.Edges), edges)
	order, parent := g.Orient(root, func(e int32) bool { return inTree[e] })
	needed := slices.Clone(terminal)
	for _, v := range slices.Backward(order[1:]) {
		if needed[v] {
			kept, needed[g.Tail(parent[v])] = append(kept, parent[v]>>1), true
		}
	}
	return kept
}

// Forest takes edges in the order given, and skips those that close a cycle.
func Forest(g *Graph, edges []int32) (forest []int32) {
	sets := NewSets(g.NumNodes())
	for _, e := range edges {
		if sets.Join(g.Edges[e].U, g.Edges[e].V) {
			forest = append(forest, e)
		}
	}
	return forest
}

// Distances returns the length of a shortest path from the sources to each node,
// or Far, and the last arc of that path, or None. An arc of length Far is closed.
func Distances(g *Graph, sources []int32, length func(arc int32) int64) (dist []int64, via []int32) {
	var s dijkstra.Search
	s.Reset(len(g.IDs))
	for _, v := range sources {
		s.AddSource(v, 0)
	}
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		for _, a := range g.Out(v) {
			if through := s.Dist[v] + length(a); through < Far {
				s.Relax(g.Head(a), through, a)
			}
		}
	}
	for v, d := range s.Dist {
		s.Dist[v] = min(d, Far)
	}
	return s.Dist, s.Via
}
