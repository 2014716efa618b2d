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
	// AscentCuts are the cuts that the last dual ascent raised.
	AscentCuts []driver.Cut

	ascentCutNodes int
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

// ForgetAscentCuts comes before a dual ascent whose cuts are to be kept.
func (s *Shape) ForgetAscentCuts() { s.AscentCuts, s.ascentCutNodes = nil, 0 }

// KeepAscentCut notes a set that a dual ascent raised around its first node.
func (s *Shape) KeepAscentCut(set []int32) {
	const mostNodes = 1 << 20
	s.ascentCutNodes += len(set)
	if len(set) > 1 && s.ascentCutNodes < mostNodes {
		s.AscentCuts = append(s.AscentCuts, driver.Cut{Kind: setCut, Tag: steiner.None, Anchor: set[0], Nodes: slices.Clone(set)})
	}
}

// Reduce takes the outcome of a dual ascent, on this graph or on one that has more
// arcs after these.
func (s *Shape) Reduce(reduced steiner.Reduced, excludable []bool) {
	for a := range s.Closed {
		s.Closed[a], s.Dormant[a] = s.Closed[a] || excludable[a], reduced[a] > 0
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
	s.AscentCuts = other.AscentCuts
	return s
}
