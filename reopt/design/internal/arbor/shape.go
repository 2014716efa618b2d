package arbor

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A Shape says which arborescences can still beat the best tree.
type Shape struct {
	*steiner.Graph
	Root int32
	// Customer marks the nodes that may be leaves, and Required those that the tree
	// must have.
	Customer, Required []bool
	// Closed arcs cannot be used. Dormant ones start outside the LP.
	Closed, Dormant []bool
	// Rank is nil unless the root is artificial. The root then has just one child:
	// the tree's customer of the lowest rank.
	Rank []int32
	// Moats are the cuts that the last dual ascent raised.
	Moats []driver.Cut

	moatNodes int
}

// NewShape closes the arcs that enter the root or lead to no customer.
func NewShape(g *steiner.Graph, root int32, customer []bool) *Shape {
	s := &Shape{Graph: g, Root: root, Customer: customer, Required: make([]bool, len(g.IDs)),
		Closed: make([]bool, g.NumArcs()), Dormant: make([]bool, g.NumArcs())}
	dead := steiner.DeadEnds(g, root, customer)
	for a := range g.NumArcs() {
		s.Closed[a] = dead[a>>1] || g.Head(a) == root
	}
	return s
}

// OpenArcs counts the arcs that are not closed.
func (s *Shape) OpenArcs() (open int) {
	for _, closed := range s.Closed {
		if !closed {
			open++
		}
	}
	return open
}

// ForgetMoats comes before a dual ascent whose cuts are to be kept.
func (s *Shape) ForgetMoats() { s.Moats, s.moatNodes = nil, 0 }

// KeepMoat notes a set that a dual ascent raised around its first node.
func (s *Shape) KeepMoat(set []int32) {
	const mostNodes = 1 << 20
	if s.moatNodes += len(set); len(set) > 1 && s.moatNodes < mostNodes {
		s.Moats = append(s.Moats, driver.Cut{Kind: setCut, Tag: steiner.None, Anchor: set[0], Nodes: slices.Clone(set)})
	}
}

// Reduce takes the outcome of a dual ascent, on this graph or on one that has more
// arcs after these.
func (s *Shape) Reduce(reduced steiner.Reduced, hopeless []bool) {
	for a := range s.Closed {
		s.Closed[a], s.Dormant[a] = s.Closed[a] || hopeless[a], reduced[a] > 0
	}
}

// Widen makes s hold the trees of another shape too, which may be nil, and returns it.
func (s *Shape) Widen(other *Shape) *Shape {
	if other == nil {
		return s
	}
	for a, closed := range s.Closed {
		s.Dormant[a] = (closed || s.Dormant[a]) && (other.Closed[a] || other.Dormant[a])
		s.Closed[a] = closed && other.Closed[a]
	}
	for v := range s.Required {
		s.Required[v] = s.Required[v] && other.Required[v]
	}
	s.Moats = other.Moats
	return s
}
