package web

import (
	"math"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// mappedKind is the kind of view that /api/map sends along with a network's map.
const mappedKind = "tree"

// The page colours a tree by bands of distance. A change shifts the distances of
// whole subtrees but moves few nodes to another band, which keeps updates small.
const (
	bands = 16
	// recosted is set on a band if the link to the parent stayed and changed cost.
	recosted = 0x80
)

// labels are a tree at one moment, by slot.
type labels struct {
	root     graph.Node
	roots    []namedRoot
	limit    events.Decimal
	toRoot   bool
	decimals int
	dists    []int64
	parents  []graph.Node
}

type namedRoot struct {
	Name string     `json:"name"`
	Node graph.Node `json:"node"`
}

func copyLabels(reused labels, g *graph.Graph, t *reopt.Tree) labels {
	slots, paths := g.NumSlots(), t.Paths()
	roots := []namedRoot{}
	for id := range int32(paths.NumRootIDs()) {
		if name, node := paths.RootByID(id); node != graph.None {
			roots = append(roots, namedRoot{name, node})
		}
	}
	l := labels{
		paths.Root(), roots, t.Limit(), paths.ToRoot(), g.Decimals(),
		slices.Grow(reused.dists[:0], slots)[:slots], slices.Grow(reused.parents[:0], slots)[:slots],
	}
	for n := range graph.Node(slots) {
		l.dists[n], l.parents[n] = paths.Dist(n), paths.Parent(n)
	}
	return l
}

// A treeCopy follows a tree for as long as its graph keeps its shape.
type treeCopy struct {
	labels
	treeFacts
	first int64
	// band is the width of one, in the graph's units.
	band  int64
	marks []uint8
	// changed has the version that last changed each node's parent or mark.
	changed []int64
}

// treeFacts are what a page learns of a tree besides its nodes.
type treeFacts struct {
	Version int64      `json:"version"`
	Root    graph.Node `json:"root"`
	// Roots is sorted by name. Root is graph.None if they have names.
	Roots   []namedRoot    `json:"roots"`
	Limit   events.Decimal `json:"limit"`
	ToRoot  bool           `json:"toRoot"`
	Reached int            `json:"reached"`
	// Shifted counts the distances that this version changed.
	Shifted  int     `json:"shifted"`
	Farthest float64 `json:"farthest"`
	// Span is the distance that all bands together cover.
	Span float64 `json:"span"`
}

// advance takes the tree's next state, and returns labels to reuse.
func (t *treeCopy) advance(next labels) (spare labels) {
	old, isFirst := t.labels, t.first == 0
	slices.SortFunc(next.roots, func(a, b namedRoot) int { return strings.Compare(a.Name, b.Name) })
	if !isFirst && slices.Equal(old.roots, next.roots) && old.limit == next.limit && old.toRoot == next.toRoot && slices.Equal(old.dists, next.dists) && slices.Equal(old.parents, next.parents) {
		return next
	}
	t.labels, t.treeFacts = next, treeFacts{Version: newVersion(), Root: next.root, Roots: next.roots, Limit: next.limit, ToRoot: next.toRoot}
	if isFirst {
		old, t.first = next, t.Version
		t.marks, t.changed = make([]uint8, len(next.dists)), make([]int64, len(next.dists))
	}
	t.measure()
	for n, dist := range next.dists {
		parent, mark := next.parents[n], uint8(min(dist/t.band, bands-1))
		if dist != old.dists[n] {
			t.Shifted++
		}
		if parent != graph.None && parent == old.parents[n] && dist-next.dists[parent] != old.dists[n]-old.dists[parent] {
			mark |= recosted
		}
		if mark != t.marks[n]&^recosted || parent != old.parents[n] {
			t.marks[n], t.changed[n] = mark, t.Version
		}
	}
	if isFirst {
		return labels{}
	}
	return old
}

// measure sizes the bands by the mean distance, which a few remote nodes do not
// move. They change only when they fit badly, since that recolours every node.
func (t *treeCopy) measure() {
	var farthest int64
	var sum float64
	for _, dist := range t.dists {
		if dist != graph.Inf {
			t.Reached, farthest, sum = t.Reached+1, max(farthest, dist), sum+float64(dist)
		}
	}
	ideal := max(1, math.Ceil(min(float64(farthest), 2.5*sum/float64(max(1, t.Reached)))/bands))
	if ratio := float64(t.band) / ideal; ratio < 0.8 || ratio > 1.25 {
		t.band = int64(ideal)
	}
	unit := math.Pow10(t.decimals)
	t.Farthest, t.Span = float64(farthest)/unit, bands*float64(t.band)/unit
}

// since lists the nodes that a page at a version has wrong. It reports false if
// the page is better off with all of them.
func (t *treeCopy) since(version int64) (nodes []graph.Node, ok bool) {
	if version < t.first || version > t.Version {
		return nil, false
	}
	for n, changed := range t.changed {
		if changed > version {
			nodes = append(nodes, graph.Node(n))
		}
	}
	return nodes, len(nodes) <= len(t.changed)/2
}
