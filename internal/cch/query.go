package cch

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Query is the scratch memory of one goroutine's routes. The zero value is ready.
type Query struct {
	m *Metric
	g *graph.Graph
	// dist is all infinite between searches.
	dist   []uint64
	marked []bool
	// lengths remembers the edges that have been unpacked, by their ends' ranks.
	lengths map[[2]int32]float64
}

// Begin must precede the other calls, and follow each change to the metric.
func (q *Query) Begin(m *Metric, g *graph.Graph) {
	if len(q.dist) != len(m.node) {
		q.dist, q.marked = slices.Repeat([]uint64{inf}, len(m.node)), make([]bool, len(m.node))
	}
	q.m, q.g, q.lengths = m, g, nil
}

// A Space holds the distances between one end of a route and the nodes above it. The
// zero value is ready, and can be filled again and again.
type Space struct {
	end      graph.Node
	reversed bool
	ranks    []int32
	dist     []uint64
	// previous caches, by rank, the step towards the end.
	previous map[int32]int32
}

// Search fills s for routes from end, or to it if reversed.
func (q *Query) Search(s *Space, end graph.Node, reversed bool) {
	m, dist := q.m, q.dist
	weights, _, arcs := m.directed(q.g, reversed)
	*s = Space{end: end, reversed: reversed, ranks: s.ranks[:0], dist: s.dist[:0]}
	for u, d := range m.seeds(q.g, arcs, end) {
		s.ranks, dist[u] = append(s.ranks, u), min(dist[u], d)
	}
	s.ranks = m.ancestors(s.ranks, q.marked)
	for _, u := range s.ranks {
		d := dist[u]
		s.dist, dist[u] = append(s.dist, d), inf
		if d == inf {
			continue
		}
		heads := m.head[m.first[u]:m.first[u+1]]
		costs := weights[m.first[u]:][:len(heads)]
		for i, v := range heads {
			dist[v] = min(dist[v], d+costs[i])
		}
	}
}

// meet returns the cost of the best path and its highest node, which is none for a
// path of one arc or for no path.
func (q *Query) meet(from, to *Space) (cost uint64, top int32) {
	cost, top = inf, none
	blocked := q.g.NoThrough()
	if blocked[from.end] && blocked[to.end] {
		if arc, found := q.g.CheapestArc(from.end, to.end); found {
			cost = uint64(arc.Cost)
		}
	}
	// Two chains of ancestors have nothing in common below where they part.
	chains := !blocked[from.end] && !blocked[to.end]
	for i, j := len(from.ranks)-1, len(to.ranks)-1; i >= 0 && j >= 0; {
		switch u, v := from.ranks[i], to.ranks[j]; {
		case u == v:
			if sum := from.dist[i] + to.dist[j]; sum <= cost && sum < inf {
				cost, top = sum, u
			}
			i, j = i-1, j-1
		case chains:
			return cost, top
		case u > v:
			i--
		default:
			j--
		}
	}
	return cost, top
}

// Cost is the cost of a shortest path, or graph.Inf.
func (q *Query) Cost(from, to *Space) int64 {
	cost, _ := q.meet(from, to)
	return int64(cost)
}

// previous finds the node below v on the way to the space's end, or none at a seed.
func (q *Query) previous(s *Space, v int32) int32 {
	if u, known := s.previous[v]; known {
		return u
	}
	weights, _, _ := q.m.directed(q.g, s.reversed)
	place, _ := slices.BinarySearch(s.ranks, v)
	found := none
	for i, u := range s.ranks[:place] {
		if s.dist[i] > s.dist[place] {
			continue
		}
		if e := q.m.edge(u, v); e != none && s.dist[i]+weights[e] == s.dist[place] {
			found = u
			break
		}
	}
	if s.previous == nil {
		s.previous = map[int32]int32{}
	}
	s.previous[v] = found
	return found
}

// steps lists the ranks of a shortest path, with its shortcuts still packed.
func (q *Query) steps(from, to *Space) (ranks []int32) {
	cost, top := q.meet(from, to)
	switch {
	case from.end == to.end:
		return []int32{q.m.rank[from.end]}
	case cost == inf:
		return nil
	}
	descend := func(s *Space) {
		for u := top; u != none; u = q.previous(s, u) {
			ranks = append(ranks, u)
		}
		ranks = append(ranks, q.m.rank[s.end])
	}
	descend(from)
	slices.Reverse(ranks)
	descend(to)
	return slices.Compact(ranks)
}

// middle returns the node that the step from u to v is a shortcut for, or none if it is an arc.
func (q *Query) middle(u, v int32) int32 {
	m, e := q.m, q.m.edge(u, v)
	if blocked := q.g.NoThrough(); blocked[m.node[u]] || blocked[m.node[v]] {
		return none
	}
	weight := m.up[e]
	if u > v {
		weight = m.down[e]
	}
	for toU, toV := range m.lowerTriangles(u, v) {
		if m.down[toU.edge]+m.up[toV.edge] == weight {
			return toU.tail
		}
	}
	return none
}

// Path lists the nodes of a shortest path, or none if there is no path. Where arcs
// cost nothing, it may pass a node twice.
func (q *Query) Path(from, to *Space) (nodes []graph.Node) {
	ahead := q.steps(from, to)
	slices.Reverse(ahead)
	for at := none; len(ahead) > 0; {
		next := ahead[len(ahead)-1]
		if at != none {
			if middle := q.middle(at, next); middle != none {
				ahead = append(ahead, middle)
				continue
			}
		}
		at, ahead, nodes = next, ahead[:len(ahead)-1], append(nodes, q.m.node[next])
	}
	return nodes
}

// Length sums [graph.Graph.Length] along Path. Many paths share most of the work.
func (q *Query) Length(from, to *Space) (sum float64) {
	if q.lengths == nil {
		q.lengths = map[[2]int32]float64{}
	}
	ranks := q.steps(from, to)
	for i := 1; i < len(ranks); i++ {
		sum += q.stepLength(ranks[i-1], ranks[i])
	}
	return sum
}

func (q *Query) stepLength(u, v int32) float64 {
	length, known := q.lengths[[2]int32{u, v}]
	if known {
		return length
	}
	if middle := q.middle(u, v); middle != none {
		length = q.stepLength(u, middle) + q.stepLength(middle, v)
	} else {
		arc, _ := q.g.CheapestArc(q.m.node[u], q.m.node[v])
		length, _ = q.g.Length(arc)
	}
	q.lengths[[2]int32{u, v}] = length
	return length
}
