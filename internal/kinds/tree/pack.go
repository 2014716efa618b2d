package tree

import (
	"strconv"

	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A packer writes a tree as the labels and anchors that package keyspace describes.
type packer struct {
	answer *Answer
	// layout is empty before the first Pack. It never goes back from wide to narrow.
	layout keyspace.Layout
	root   string
}

// NewPacker implements [view.Packed].
func (a *Answer) NewPacker() view.Packer { return &packer{answer: a} }

// Pack implements [view.Packer].
func (p *packer) Pack(sink view.Sink, g *graph.Graph, tree *view.Settled) {
	paths, spec := p.answer.Paths, tree.Spec.(*Spec)
	changed := p.layout == "" || p.root != spec.Root
	if p.layout == "" {
		sink.Header("direction", string(spec.Direction), "decimals", strconv.Itoa(g.Decimals()))
		sink.Array(keyspace.Anchors, view.Array{Len: 2, RecordBytes: keyspace.AnchorBytes(false), Fill: func(out []byte, _ int32) { clear(out) }})
	}
	if p.root != spec.Root {
		p.root = spec.Root
		sink.Header("root", spec.Root)
	}
	for range paths.Changed() {
		changed = true
		break
	}
	if !changed {
		return
	}
	if p.layout == "" {
		p.layout = keyspace.Wide
		sink.Header("layout", string(p.layout))
	}
	sink.Array(keyspace.Labels, view.Array{Len: g.NumSlots(), RecordBytes: p.layout.LabelBytes(), Changed: paths.Changed(), Fill: p.fillLabels})
	sink.Announce("root", spec.Root, "touched", strconv.Itoa(tree.Stats.Touched))
}

func (p *packer) fillLabels(out []byte, first graph.Node) {
	paths, size := p.answer.Paths, p.layout.LabelBytes()
	for n := first; len(out) > 0; n, out = n+1, out[size:] {
		label := keyspace.Label{Offset: paths.Dist(n), Parent: paths.Parent(n)}
		if label.Offset != graph.Inf {
			label.Anchor = 1
		}
		p.layout.PutLabel(out, label)
	}
}
