package tree

import (
	"iter"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Label is a node's part of a tree, in the form that changes least: its
// distance is its anchor's plus Offset. Unlike distances and parents, anchors
// depend on the changes that led to the tree.
type Label struct {
	// Offset is never negative.
	Offset int64
	Parent graph.Node
	// Anchor is 0 for an unreachable node.
	Anchor int32
}

// An Anchor is a node from which some hundreds of its descendants are measured.
type Anchor struct {
	// Dist is graph.Inf for anchor 0, and for one that is not in use.
	Dist int64
	// Root is the nearest root's id, for RootByID. It is -1 where Dist is graph.Inf.
	Root int32
}

// Label returns n's label.
func (t *Tree) Label(n graph.Node) Label {
	l := t.labels[n]
	return Label{l.offset, l.parent, l.group}
}

// NumAnchors is one more than the highest Label.Anchor there can be at present.
// A fresh solve may lower it.
func (t *Tree) NumAnchors() int { return len(t.bases) }

// Anchor returns one anchor.
func (t *Tree) Anchor(a int32) Anchor { return Anchor{t.bases[a], t.groups[a].owner} }

// ChangedLabels yields, in rising order, the ranges [first, end) of slots whose
// Label may differ from when ForgetChanged was last called.
func (t *Tree) ChangedLabels() iter.Seq2[graph.Node, graph.Node] { return t.changedLabels.ranges }

// ChangedAnchors does the same for anchors.
func (t *Tree) ChangedAnchors() iter.Seq2[int32, int32] { return t.changedGroups.ranges }
