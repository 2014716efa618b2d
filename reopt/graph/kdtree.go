package graph

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// A kdTree is a k-d tree of nodes by position, with several nodes to a leaf.
// A subtree that gets out of balance is built anew (Overmars' partial
// rebuilding), so a change takes amortized O(log² n) time in any order of changes.
type kdTree struct {
	box  geo.Box // tight around its nodes
	size int

	// An inner tree has the nodes before split in low, and the others in high.
	low, high *kdTree
	byY       bool
	split     kdKey

	nodes []Node // of a leaf
}

// A kdKey orders nodes along one axis. The slot tells those on one line apart.
type kdKey struct {
	coordinate float64
	node       Node
}

func (k kdKey) before(other kdKey) bool {
	return k.coordinate < other.coordinate || k.coordinate == other.coordinate && k.node < other.node
}

const leafSize = 12

func (t *kdTree) key(points []point, n Node) kdKey {
	if t.byY {
		return kdKey{points[n].y, n}
	}
	return kdKey{points[n].x, n}
}

// newKDTree takes over the memory of nodes.
func newKDTree(points []point, nodes []Node) *kdTree {
	t := &kdTree{box: boxAround(points, nodes), size: len(nodes)}
	if len(nodes) <= leafSize {
		t.nodes = slices.Clip(nodes)
		return t
	}
	t.byY = t.box.Max.Y-t.box.Min.Y > t.box.Max.X-t.box.Min.X
	half := len(nodes) / 2
	t.selectNth(points, nodes, half)
	t.split = t.key(points, nodes[half])
	t.low, t.high = newKDTree(points, nodes[:half]), newKDTree(points, nodes[half:])
	return t
}

func boxAround(points []point, nodes []Node) geo.Box {
	box := geo.EmptyBox()
	for _, n := range nodes {
		box = box.With(points[n].position())
	}
	return box
}

// selectNth is quickselect: it puts the node of rank nth at that index, with the lesser ones before it.
func (t *kdTree) selectNth(points []point, nodes []Node, nth int) {
	for first, last := 0, len(nodes)-1; first < last; {
		pivot := t.key(points, nodes[first+rand.IntN(last-first+1)])
		i, j := first, last
		for i <= j {
			for t.key(points, nodes[i]).before(pivot) {
				i++
			}
			for pivot.before(t.key(points, nodes[j])) {
				j--
			}
			if i <= j {
				nodes[i], nodes[j] = nodes[j], nodes[i]
				i, j = i+1, j-1
			}
		}
		if j < nth {
			first = i
		}
		if nth < i {
			last = j
		}
	}
}

func (t *kdTree) side(points []point, n Node) *kdTree {
	if t.key(points, n).before(t.split) {
		return t.low
	}
	return t.high
}

func (t *kdTree) insert(points []point, n Node) {
	if t.low == nil {
		t.nodes = append(t.nodes, n)
	} else {
		t.side(points, n).insert(points, n)
	}
	t.size++
	t.refit(points)
}

func (t *kdTree) remove(points []point, n Node) {
	if t.low == nil {
		t.nodes = slices.DeleteFunc(t.nodes, func(other Node) bool { return other == n })
	} else {
		t.side(points, n).remove(points, n)
	}
	t.size--
	t.refit(points)
}

// refit follows a change below t.
func (t *kdTree) refit(points []point) {
	switch {
	case t.low == nil && t.size <= 2*leafSize:
		t.box = boxAround(points, t.nodes)
	case t.low != nil && 5*min(t.low.size, t.high.size) >= t.size:
		t.box = t.low.box.Union(t.high.box)
	default:
		*t = *newKDTree(points, t.appendNodes(make([]Node, 0, t.size)))
	}
}

func (t *kdTree) appendNodes(nodes []Node) []Node {
	if t.low == nil {
		return append(nodes, t.nodes...)
	}
	return t.high.appendNodes(t.low.appendNodes(nodes))
}

// nearest returns ranks of a [geo.Ruler] in place of distances.
func (t *kdTree) nearest(g *Graph, from geo.Point, count int) []Nearby {
	count = min(count, t.size)
	if count <= 0 {
		return nil
	}
	s := nearestSearch{g, geo.NewRuler(g.geographic, from), make([]Nearby, 0, count)}
	s.visit(t, 0)
	return s.best
}

type nearestSearch struct {
	g     *Graph
	ruler geo.Ruler
	best  []Nearby // sorted; its capacity is the number wanted
}

func (s *nearestSearch) beyond(rank float64) bool {
	return len(s.best) == cap(s.best) && rank > s.best[len(s.best)-1].Distance
}

func (s *nearestSearch) visit(t *kdTree, leastRank float64) {
	if s.beyond(leastRank) {
		return
	}
	if t.low == nil {
		for _, n := range t.nodes {
			s.offer(n)
		}
		return
	}
	low, high := s.ruler.LeastRank(&t.low.box), s.ruler.LeastRank(&t.high.box)
	if low <= high {
		s.visit(t.low, low)
		s.visit(t.high, high)
	} else {
		s.visit(t.high, high)
		s.visit(t.low, low)
	}
}

func (s *nearestSearch) offer(n Node) {
	found := Nearby{n, s.ruler.Rank(s.g.points[n].position())}
	if s.beyond(found.Distance) {
		return
	}
	i, _ := slices.BinarySearchFunc(s.best, found, func(a, b Nearby) int {
		if a.Distance != b.Distance {
			return cmp.Compare(a.Distance, b.Distance)
		}
		return CompareIDs(s.g.ids[a.Node], s.g.ids[b.Node])
	})
	if i < cap(s.best) {
		s.best = slices.Insert(s.best[:min(len(s.best), cap(s.best)-1)], i, found)
	}
}
