package steiner

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
)

// Improve returns a tree on the same terminals and root that costs no more, and
// that no key-path exchange, key-node elimination or node insertion makes
// cheaper. The neighbourhoods are those of Uchoa and Werneck, "Fast local search
// for the Steiner problem in graphs" (2012), searched with bounded shortest
// paths in place of their Voronoi repairs. pause is called often.
func Improve(g *Graph, cost []int64, edges []int32, root int32, terminal []bool, pause func()) []int32 {
	n := len(g.IDs)
	s := &localSearch{g: g, cost: cost, root: root, terminal: terminal,
		place: make([]int32, n), end: make([]int32, n), parent: make([]int32, n), children: make([]int32, n),
		joined: newStamps(n)}
	s.adopt(edges)
	s.respan()
	for v, idle := int32(0), 0; idle < n; v = (v + 1) % int32(n) {
		idle++
		if v%64 == 0 || s.place[v] != None {
			pause()
		}
		if s.tryNode(v) {
			s.respan()
			idle = 0
		}
	}
	return s.edges
}

type localSearch struct {
	g        *Graph
	cost     []int64
	root     int32
	terminal []bool

	// edges is the tree, cheapest first. order lists its nodes in preorder, where
	// v's subtree runs from place[v] up to end[v].
	edges, order                 []int32
	place, end, parent, children []int32

	paths  dijkstra.Search
	joined stamps
}

func (s *localSearch) byCost(a, b int32) int { return cmp.Compare(s.cost[a], s.cost[b]) }

func (s *localSearch) adopt(edges []int32) {
	s.edges = Prune(s.g, edges, s.root, s.terminal)
	inTree := Mark(len(s.g.Edges), s.edges)
	for v := range s.place {
		s.place[v], s.children[v] = None, 0
	}
	s.order, s.parent[s.root] = s.order[:0], None
	for stack := []int32{s.root}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		s.place[v], s.order = int32(len(s.order)), append(s.order, v)
		s.end[v] = s.place[v] + 1
		for _, a := range s.g.Out(v) {
			if w := s.g.Head(a); inTree[a>>1] && s.place[w] == None {
				s.parent[w], stack = a, append(stack, w)
				s.children[v]++
			}
		}
	}
	for _, v := range slices.Backward(s.order[1:]) {
		up := s.g.Tail(s.parent[v])
		s.end[up] = max(s.end[up], s.end[v])
	}
}

// respan makes the tree a minimum spanning tree of its nodes, and prunes it.
func (s *localSearch) respan() {
	var induced []int32
	for _, v := range s.order {
		for _, a := range s.g.Out(v) {
			if a&1 == 0 && s.place[s.g.Head(a)] != None {
				induced = append(induced, a>>1)
			}
		}
	}
	slices.SortFunc(induced, s.byCost)
	s.adopt(Forest(s.g, induced))
	slices.SortFunc(s.edges, s.byCost)
}

func (s *localSearch) crucial(v int32) bool { return v == s.root || s.terminal[v] || s.children[v] > 1 }

func (s *localSearch) tryNode(v int32) bool {
	switch {
	case s.place[v] == None:
		return s.insert(v)
	case v == s.root || !s.crucial(v):
		return false
	}
	top, removed := v, []int32{s.parent[v] >> 1}
	for up := s.g.Tail(s.parent[v]); !s.crucial(up); up = s.g.Tail(s.parent[up]) {
		top, removed = up, append(removed, s.parent[up]>>1)
	}
	// A minimum spanning tree of all nodes cannot gain by exchanging one edge.
	if (len(s.order) < len(s.place) || len(removed) > 1) && s.reconnect(top, []int32{v}, removed) {
		return true
	}
	if s.terminal[v] {
		return false
	}
	var below []int32
	for at := s.place[v] + 1; at < s.end[v]; at = s.end[s.order[at]] {
		w := s.order[at]
		for removed = append(removed, s.parent[w]>>1); !s.crucial(w); removed = append(removed, s.parent[w]>>1) {
			w = s.order[s.place[w]+1]
		}
		below = append(below, w)
	}
	return s.reconnect(top, below, removed)
}

// insert adds v if a spanning tree with it is cheaper.
func (s *localSearch) insert(v int32) bool {
	var offered []int32
	for _, a := range s.g.Out(v) {
		if s.place[s.g.Head(a)] != None {
			offered = append(offered, a>>1)
		}
	}
	if len(offered) < 3 {
		return false
	}
	slices.SortFunc(offered, s.byCost)
	merged := make([]int32, 0, len(s.edges)+len(offered))
	for _, e := range s.edges {
		for len(offered) > 0 && s.cost[offered[0]] <= s.cost[e] {
			merged, offered = append(merged, offered[0]), offered[1:]
		}
		merged = append(merged, e)
	}
	spanning := Forest(s.g, merged)
	if len(spanning) <= len(s.edges) || Total(s.cost, spanning) >= Total(s.cost, s.edges) {
		return false
	}
	s.adopt(spanning)
	return true
}

// reconnect takes out some edges, which leaves the subtrees of the nodes below
// and all outside top's subtree, and joins those parts again if that is cheaper.
func (s *localSearch) reconnect(top int32, below, removed []int32) bool {
	within := func(v, w int32) bool { return s.place[w] <= s.place[v] && s.place[v] < s.end[w] }
	partOf := func(v int32) int32 {
		if s.place[v] != None && !within(v, top) {
			return s.root
		}
		for _, w := range below {
			if within(v, w) {
				return w
			}
		}
		return None
	}
	join := func(nodes ...int32) {
		for _, v := range nodes {
			s.joined.set(v)
			s.paths.AddSource(v, 0)
		}
	}
	joinPart := func(part int32) {
		if part != s.root {
			join(s.order[s.place[part]:s.end[part]]...)
			return
		}
		join(s.order[:s.place[top]]...)
		join(s.order[s.end[top]:]...)
	}
	s.joined.reset()
	s.paths.Reset(len(s.place))
	if first := below[0]; 2*int(s.end[first]-s.place[first]) > len(s.order) {
		joinPart(s.root)
	} else {
		joinPart(first)
	}

	var added []int32
	for budget, missing := Total(s.cost, removed), len(below); s.paths.Peek() < budget; {
		v, _ := s.paths.Next()
		part := partOf(v)
		if part == None || s.joined.has(v) {
			s.g.scan(&s.paths, s.cost, v, budget)
			continue
		}
		budget, missing = budget-s.paths.Dist[v], missing-1
		if s.paths.Dist[v] == 0 {
			s.g.scan(&s.paths, s.cost, v, budget) // AddSource will not queue it again.
		}
		for !s.joined.has(v) {
			arc := s.paths.Via[v]
			added = append(added, arc>>1)
			join(v)
			v = s.g.Tail(arc)
		}
		if missing == 0 {
			s.adopt(append(slices.DeleteFunc(s.edges, func(e int32) bool { return slices.Contains(removed, e) }), added...))
			return true
		}
		joinPart(part)
	}
	return false
}
