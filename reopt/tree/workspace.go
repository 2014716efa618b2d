package tree

import (
	"slices"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Workspace is the scratch memory of one update at a time, for any tree. The
// zero value is ready.
type Workspace struct {
	heap       heap[offer]
	frontier   frontier
	prefetcher prefetcher
	queue      []graph.Node

	// departures and arrivals are the moves of roots that a repair must follow.
	departures []departure
	arrivals   []graph.Node
	offers     []offer
	deferred   []offer
	raised     []graph.Node
	// suspects are the nodes whose parent the tie rule may change.
	suspects []graph.Node
	// stamps marks nodes for the tie rule. A new stamp unmarks them all at once.
	stamps []uint32
	stamp  uint32

	branch   []graph.Node
	inBranch bitset
	// below are the groups that wait for a shift, and altered those to look over
	// at the end of the update.
	below, altered []int32

	flatLabels []label
	exits      []entry[hop]
	grouping   grouping

	upperTies []graph.Node
	hierarchy func() *cch.Metric
	sweeper   cch.Sweep
}

// WorkspaceBytes estimates the memory of a Workspace for a graph of so many slots.
func WorkspaceBytes(slots int) int64 { return 76 * int64(slots) }

// An offer is an arc that may shorten the path to its head. With no tail, it is
// the root that stands on the node whose slot is link.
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
	// flat is set while a fresh solve works on labels that have no groups.
	flat bool
	// spoiled is set once a repair has been given up halfway.
	spoiled bool
	// swept is the hierarchy's answer, once askedForMetric.
	swept          *cch.Metric
	askedForMetric bool
}

func (t *Tree) begin(g *graph.Graph, w *Workspace) search {
	slots := g.NumSlots()
	if old := len(t.labels); old < slots {
		t.labels = slices.Grow(t.labels, slots-old)
		for range slots - old {
			t.labels = append(t.labels, unreached)
		}
		t.changedLabels.grow(slots)
	}
	if len(t.bases) == 0 {
		t.clearGroups()
	}
	// No update takes a billion stamps.
	if w.stamp > 3<<30 {
		clear(w.stamps)
		w.stamp = 0
	}
	slots = len(t.labels)
	w.stamps, w.inBranch = room(w.stamps, slots), room(w.inBranch, (slots+63)/64)
	w.departures, w.arrivals = w.departures[:0], w.arrivals[:0]
	s := search{Tree: t, Workspace: w, g: g, out: g.Out(), in: g.In(), noThrough: g.NoThrough()}
	if t.toRoot {
		s.out, s.in = s.in, s.out
	}
	s.dropRepair()
	return s
}

// dropRepair forgets what a repair that was given up has left behind.
func (w *Workspace) dropRepair() {
	w.heap, w.suspects, w.deferred = w.heap[:0], w.suspects[:0], w.deferred[:0]
	w.raised, w.below, w.altered = w.raised[:0], w.below[:0], w.altered[:0]
}

func (w *Workspace) newStamp() uint32 {
	w.stamp++
	return w.stamp
}

// relays reports whether paths may go on from n.
func (s *search) relays(n graph.Node) bool { return !s.noThrough[n] || s.roots.has(n) }

// room returns list with a length of at least n, for writing by index.
func room[T any](list []T, n int) []T {
	if n > cap(list) {
		list = slices.Grow(list[:cap(list)], n-cap(list))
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
