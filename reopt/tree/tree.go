// Package tree keeps a shortest-path tree exact while its graph and its roots
// change.
//
// Distances, parents and nearest roots depend on the graph and the roots alone,
// never on the changes that led there or on how they were batched: ties.go gives
// the rule that settles equal paths. groups.go explains how they are stored. An
// update seldom allocates once its Workspace has grown.
package tree

import (
	"iter"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An Algorithm is a way to bring a tree up to date.
type Algorithm string

// The algorithms that Update chooses from.
const (
	Unchanged Algorithm = ""
	Repair    Algorithm = "repair"
	RAuction  Algorithm = "r-auction"
	Dijkstra  Algorithm = "dijkstra"
	Sweep     Algorithm = "sweep"
)

// Stats describes one update.
type Stats struct {
	Algorithm Algorithm
	// Touched counts the times that a node's label or an anchor was rewritten.
	Touched int
}

// A Tree holds the shortest paths from its roots, or to them. It has either one
// root, which Update moves, or any number of named ones, which UpdateRoots moves.
type Tree struct {
	toRoot bool
	limit  int64
	solved bool
	roots  rootTable
	labels []label
	groupTable
	changedLabels changeSet
	costs         costModel
}

// A label keeps all that a search asks of a node in one cache line.
type label struct {
	// offset is the distance beyond the group's anchor.
	offset int64
	parent graph.Node
	group  int32
}

var unreached = label{parent: graph.None, group: noGroup}

// New returns a tree that its first update solves.
func New(toRoot bool) *Tree { return NewWithin(toRoot, graph.Inf) }

// NewWithin is New for a tree in which nodes farther than limit count as unreachable.
func NewWithin(toRoot bool, limit int64) *Tree {
	return &Tree{toRoot: toRoot, limit: min(limit, graph.MaxTotalCost)}
}

// Bytes estimates the memory of a tree on a graph of so many slots.
func Bytes(slots int) int64 { return 19 * int64(slots) }

// Root is the root as of the last update. It is graph.None if the roots are named.
func (t *Tree) Root() graph.Node {
	if id, ok := t.roots.byName[""]; ok {
		return t.roots.list[id].Node
	}
	return graph.None
}

// ToRoot reports whether paths lead to the root, rather than from it.
func (t *Tree) ToRoot() bool { return t.toRoot }

// Dist is the length of n's path, or graph.Inf if it has none.
func (t *Tree) Dist(n graph.Node) int64 {
	l := &t.labels[n]
	return t.bases[l.group] + l.offset
}

// Parent is n's neighbour on the root's side. It is graph.None for a root and
// for unreachable nodes.
func (t *Tree) Parent(n graph.Node) graph.Node { return t.labels[n].parent }

// Changed yields, in rising order, the ranges [first, end) of slots whose
// distance, parent or nearest root may differ from when ForgetChanged was last
// called. It reads every label if an anchor has moved, which ChangedLabels and
// ChangedAnchors do not.
func (t *Tree) Changed() iter.Seq2[graph.Node, graph.Node] {
	if t.changedLabels.all || t.changedGroups.empty() {
		return t.changedLabels.ranges
	}
	return func(yield func(first, end graph.Node) bool) {
		slots := graph.Node(len(t.labels))
		changed := func(n graph.Node) bool { return t.changedLabels.has(n) || t.changedGroups.has(t.labels[n].group) }
		for n := graph.Node(0); n < slots; n++ {
			first := n
			for n < slots && changed(n) {
				n++
			}
			if n > first && !yield(first, n) {
				return
			}
		}
	}
}

// ForgetChanged empties Changed, ChangedLabels, ChangedAnchors and ChangedRoots.
func (t *Tree) ForgetChanged() {
	t.changedLabels.clear()
	t.changedGroups.clear()
	t.roots.changed.clear()
}

// Update brings the tree in line with g and root. g.Changes must cover all that
// happened to g since the tree's last update.
func (t *Tree) Update(g *graph.Graph, root graph.Node, w *Workspace) Stats {
	oldRoot := t.Root()
	if root == oldRoot {
		return t.UpdateRoots(g, nil, w)
	}
	s := t.begin(g, w)
	if !t.solved || g.Changes().AllArcs {
		s.placeRoot(Root{Node: root})
		return s.solve()
	}
	return s.moveOnlyRoot(oldRoot, root)
}

// UpdateRoots is Update for named roots. Each move adds a root or moves it, or
// removes it if its Node is graph.None. Roots that no move names stay.
func (t *Tree) UpdateRoots(g *graph.Graph, moves []Root, w *Workspace) Stats {
	s, changes := t.begin(g, w), g.Changes()
	for _, move := range moves {
		s.placeRoot(move)
	}
	var stats Stats
	switch {
	case !t.solved || changes.AllArcs:
		stats = s.solve()
	case len(changes.Arcs) == 0 && !s.rootsMoved():
	case s.repair(changes):
		stats = Stats{Repair, s.touched}
	default:
		stats = s.solve()
	}
	t.roots.recycle()
	return stats
}

// Solve computes the tree afresh.
func (t *Tree) Solve(g *graph.Graph, root graph.Node, w *Workspace) Stats {
	s := t.begin(g, w)
	s.placeRoot(Root{Node: root})
	return s.solve()
}
