// Package tree keeps a shortest-path tree exact while its graph and its root
// change.
//
// A tree depends on the graph and the root alone, never on the changes that led
// there or on how they were batched: ties.go gives the rule that settles equal
// paths. An update allocates nothing once its Workspace has grown.
package tree

import (
	"iter"
	"slices"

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
)

// Stats describes one update.
type Stats struct {
	Algorithm Algorithm
	// Touched counts the times that a node's label was rewritten.
	Touched int
}

// A Tree holds the shortest paths from one root, or to it.
type Tree struct {
	root   graph.Node
	toRoot bool
	labels []label
	// stamp is the last mark handed out; a new one unmarks every node at once.
	stamp   uint32
	changed nodeSet
	costs   costModel
}

// A label keeps all that a search asks of a node in one cache line.
type label struct {
	dist   int64
	parent graph.Node
	stamp  uint32
}

var unreached = label{dist: graph.Inf, parent: graph.None}

// New returns a tree that its first Update solves.
func New(toRoot bool) *Tree { return &Tree{root: graph.None, toRoot: toRoot} }

// Root is the root as of the last update.
func (t *Tree) Root() graph.Node { return t.root }

// ToRoot reports whether paths lead to the root, rather than from it.
func (t *Tree) ToRoot() bool { return t.toRoot }

// Dist is the length of n's path, or graph.Inf if it has none.
func (t *Tree) Dist(n graph.Node) int64 { return t.labels[n].dist }

// Parent is n's neighbour on the root's side. It is graph.None for the root and
// for unreachable nodes.
func (t *Tree) Parent(n graph.Node) graph.Node { return t.labels[n].parent }

// Changed yields, in rising order, the ranges [first, end) of slots whose labels
// may differ from when ForgetChanged was last called.
func (t *Tree) Changed() iter.Seq2[graph.Node, graph.Node] { return t.changed.ranges }

// ForgetChanged empties Changed.
func (t *Tree) ForgetChanged() { t.changed.clear() }

// Update brings the tree in line with g and root. g.Changes must cover all that
// happened to g since the tree's last update.
func (t *Tree) Update(g *graph.Graph, root graph.Node, w *Workspace) Stats {
	s := t.begin(g, w)
	changes := g.Changes()
	if t.root == graph.None || changes.AllArcs {
		return s.solve(root)
	}
	var stats Stats
	if len(changes.Arcs) > 0 {
		if !s.repair(changes.Arcs, root != t.root) {
			return s.solve(root)
		}
		stats = Stats{Repair, s.touched}
	}
	if root != t.root {
		if !s.reroot(root) {
			return s.solve(root)
		}
		stats = Stats{RAuction, s.touched}
	}
	return stats
}

// Solve computes the tree afresh.
func (t *Tree) Solve(g *graph.Graph, root graph.Node, w *Workspace) Stats {
	s := t.begin(g, w)
	return s.solve(root)
}

// A Workspace is the scratch memory of one update at a time, for any tree. The
// zero value is ready.
type Workspace struct {
	heap       heap[offer]
	frontier   frontier
	exits      []entry[hop]
	warmth     warmth
	queue      []graph.Node
	offers     []offer
	raised     []graph.Node
	suspects   []graph.Node
	nextLabels []label
}

// An offer is an arc that may shorten the path to its head.
type offer struct {
	tail graph.Node
	link int32
}

// A search is one update under way. Its arcs point away from the root, so for a
// tree to the root they are the graph's reversed.
type search struct {
	*Tree
	*Workspace
	g         *graph.Graph
	out, in   *graph.Adjacency
	noThrough []bool
	touched   int
	work      int
}

func (t *Tree) begin(g *graph.Graph, w *Workspace) search {
	if old := len(t.labels); old < g.NumSlots() {
		t.labels = slices.Grow(t.labels, g.NumSlots()-old)
		for range g.NumSlots() - old {
			t.labels = append(t.labels, unreached)
		}
		t.changed.grow(g.NumSlots())
	}
	// No update takes a billion stamps.
	if t.stamp > 3<<30 {
		for n := range t.labels {
			t.labels[n].stamp = 0
		}
		t.stamp = 0
	}
	w.heap, w.suspects = w.heap[:0], w.suspects[:0]
	w.warmth.begin(len(t.labels))
	s := search{Tree: t, Workspace: w, g: g, out: g.Out(), in: g.In(), noThrough: g.NoThrough()}
	if t.toRoot {
		s.out, s.in = s.in, s.out
	}
	return s
}

func (t *Tree) newStamp() uint32 {
	t.stamp++
	return t.stamp
}

// relays reports whether paths may go on from n.
func (s *search) relays(n graph.Node) bool { return !s.noThrough[n] || n == s.root }

// room returns list with a length of at least n, for writing by index.
func room[T any](list []T, n int) []T {
	if n > cap(list) {
		list = slices.Grow(list[:cap(list)], n)
	}
	return list[:cap(list)]
}

// count turns a condition into a number. Appending by "write, then advance by
// count" has no branch to mispredict, which is where a scan's time would go.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
