package tree

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/reopt/graph"
)

// useGroupSize lets small graphs have many groups.
func useGroupSize(t *testing.T, size int32) {
	old := groupSize
	groupSize = size
	t.Cleanup(func() { groupSize = old })
}

// An answer is all that a tree says of one node.
type answer struct {
	dist   int64
	parent graph.Node
	root   string
}

func answerOf(tr *Tree, n graph.Node) answer {
	root, _ := tr.Nearest(n)
	return answer{tr.Dist(n), tr.Parent(n), root.Name}
}

// A mirror holds what two readers would who are sent only what changed: one the
// labels, anchors and roots, and one whole distances.
type mirror struct {
	labels  []Label
	anchors []Anchor
	names   []string
	answers []answer
}

func copyRanges[T any](list []T, size int, ranges func(func(first, end int32) bool), get func(int32) T) []T {
	list = append(list, make([]T, max(0, size-len(list)))...)
	for first, end := range ranges {
		for i := first; i < end; i++ {
			list[i] = get(i)
		}
	}
	return list
}

// follow takes in the changes, and checks that both readers agree with the tree.
func (m *mirror) follow(tr *Tree) error {
	m.labels = copyRanges(m.labels, len(tr.labels), tr.ChangedLabels(), tr.Label)
	m.anchors = copyRanges(m.anchors, tr.NumAnchors(), tr.ChangedAnchors(), tr.Anchor)
	m.names = copyRanges(m.names, tr.NumRootIDs(), tr.ChangedRoots(), func(id int32) string {
		name, _ := tr.RootByID(id)
		return name
	})
	m.answers = copyRanges(m.answers, len(tr.labels), tr.Changed(), func(n graph.Node) answer { return answerOf(tr, n) })
	tr.ForgetChanged()
	for n, l := range m.labels {
		anchor, want := m.anchors[l.Anchor], answerOf(tr, graph.Node(n))
		got := answer{dist: anchor.Dist + l.Offset, parent: l.Parent}
		if anchor.Root >= 0 {
			got.root = m.names[anchor.Root]
		}
		if got != want || m.answers[n] != want || l.Offset < 0 {
			return fmt.Errorf("slot %d is %v, but readers have %v (offset %d) and %v", n, want, got, l.Offset, m.answers[n])
		}
	}
	return nil
}

// checkGroups verifies what groups.go says of groups and borders.
func checkGroups(tr *Tree, g *graph.Graph) error {
	sizes, listed := make([]int32, len(tr.groups)), make([]bool, len(tr.labels))
	for id, gr := range tr.groups {
		for _, n := range gr.border {
			listed[n] = listed[n] || tr.labels[n].group == int32(id)
		}
	}
	for n, l := range tr.labels {
		sizes[l.group]++
		inside := l.parent != graph.None && tr.labels[l.parent].group == l.group
		if isAnchor := tr.groups[l.group].anchor == graph.Node(n); l.group != noGroup && isAnchor == inside {
			return fmt.Errorf("slot %d: anchor %t, parent in its group %t", n, isAnchor, inside)
		}
	}
	for id, gr := range tr.groups {
		if id != int(noGroup) && gr.size != sizes[id] {
			return fmt.Errorf("group %d has %d nodes and counts %d", id, sizes[id], gr.size)
		}
	}
	for arc := range g.Arcs() {
		for _, n := range []graph.Node{arc.From, arc.To} {
			if tr.labels[arc.From].group != tr.labels[arc.To].group && tr.labels[n].group != noGroup && !listed[n] {
				return fmt.Errorf("slot %d is missing from its border", n)
			}
		}
	}
	return nil
}

func (m *mirror) check(tr *Tree, g *graph.Graph, want oracle.Forest) error {
	got := oracle.Forest{Tree: oracle.Tree{Dist: map[string]int64{}, Parent: map[string]string{}}, Nearest: map[string]string{}}
	for n := range graph.Node(g.NumSlots()) {
		a := answerOf(tr, n)
		if a.dist != graph.Inf {
			got.Dist[g.ID(n)], got.Nearest[g.ID(n)] = a.dist, a.root
		}
		if a.parent != graph.None {
			got.Parent[g.ID(n)] = g.ID(a.parent)
		}
	}
	if !maps.Equal(got.Dist, want.Dist) || !maps.Equal(got.Parent, want.Parent) || !maps.Equal(got.Nearest, want.Nearest) {
		return fmt.Errorf("\n got %v\nwant %v", got, want)
	}
	if err := checkGroups(tr, g); err != nil {
		return err
	}
	return m.follow(tr)
}

// A rig changes a generated network that is large enough for budgets to matter.
type rig struct {
	g    *graph.Graph
	arcs []graph.Arc
	rand *rand.Rand
	tree *Tree
	w    Workspace
}

func newRig(t *testing.T, network netgen.Network) *rig {
	g, err := network.Graph()
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{g: g, arcs: slices.Collect(g.Arcs()), rand: rand.New(rand.NewPCG(1, 2)), tree: New(false)}
	r.update(0, 0)
	return r
}

func (r *rig) changeCosts(changes int) {
	for range changes {
		arc := r.arcs[r.rand.IntN(len(r.arcs))]
		_ = r.g.SetCost(arc.From, arc.To, arc.Key, arc.Cost*(1+r.rand.Int64N(4))/2) // the arc exists
		r.g.Commit()
	}
}

func (r *rig) update(changes int, root graph.Node) Stats {
	r.changeCosts(changes)
	stats := r.tree.Update(r.g, root, &r.w)
	r.g.ForgetChanges()
	return stats
}

func (r *rig) anyNode() graph.Node { return graph.Node(r.rand.IntN(r.g.NumSlots())) }

// nearNode is a few random hops from n.
func (r *rig) nearNode(n graph.Node) graph.Node {
	for range 3 {
		if links := r.g.Out().Of(n); len(links) > 0 {
			n = links[r.rand.IntN(len(links))].Other
		}
	}
	return n
}

func countRanges(ranges func(func(first, end int32) bool)) (total int) {
	for first, end := range ranges {
		total += int(end - first)
	}
	return total
}

// A testHierarchy is built whenever the graph has outgrown it, and used whatever that costs.
type testHierarchy struct {
	t     *testing.T
	g     *graph.Graph
	index cch.Index
}

func useHierarchy(t *testing.T, wanted bool, g *graph.Graph, w *Workspace) *testHierarchy {
	if !wanted {
		return nil
	}
	h := &testHierarchy{t, g, cch.Index{Shared: new(cch.Shared)}}
	w.UseHierarchy(func() *cch.Metric { return h.index.Current(g) })
	return h
}

func (h *testHierarchy) follow() {
	if h == nil {
		return
	}
	h.index.Follow(h.g)
	if h.g.Changes().Reshaped && h.index.Current(h.g) == nil {
		h.index.Close()
	}
	h.index.Build(h.g)
	h.index.Wait(h.t.Context())
}
