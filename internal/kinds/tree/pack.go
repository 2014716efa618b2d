package tree

import (
	"strconv"

	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// A packer writes a tree as the labels and anchors that package keyspace describes.
// Its fields are what the store holds.
type packer struct {
	answer *Answer
	// layout is empty before the first Pack. It never goes back from wide to narrow.
	layout keyspace.Layout
	roots  immutable.Map[Place]
	// names holds each root's name by its number, or "".
	names []string
}

// NewPacker implements [view.Packed].
func (a *Answer) NewPacker() view.Packer { return &packer{answer: a} }

// Pack implements [view.Packer].
func (p *packer) Pack(sink view.Sink, g *graph.Graph, settled *view.Settled) {
	paths, spec, first := p.answer.Paths, settled.Spec.(*Spec), p.layout == ""
	if first {
		header := []string{"direction", string(spec.Direction), "decimals", strconv.Itoa(g.Decimals())}
		if limit := spec.limitText(g); limit != "" {
			header = append(header, "limit", string(limit))
		}
		sink.Header(header...)
	}
	moved := p.packRoots(sink, spec, first)
	if !first && !moved && isEmpty(paths.ChangedLabels()) && isEmpty(paths.ChangedAnchors()) {
		return
	}
	if layout := p.layoutFor(g); layout != p.layout {
		p.layout = layout
		sink.Header("layout", string(layout))
	}
	sink.Array(keyspace.Labels, view.Array{
		Len: g.NumSlots(), RecordBytes: p.layout.LabelBytes(), Changed: paths.ChangedLabels(), Fill: p.fillLabels,
	})
	size := keyspace.AnchorBytes(spec.Many)
	sink.Array(keyspace.Anchors, view.Array{
		Len: paths.NumAnchors(), RecordBytes: size, Changed: paths.ChangedAnchors(),
		Fill: func(out []byte, first int32) { fillAnchors(out, size, paths, first) },
	})
	if touched := strconv.Itoa(settled.Stats.Touched); spec.Many {
		sink.Announce("roots", strconv.Itoa(spec.Roots.Len()), "touched", touched)
	} else {
		sink.Announce("root", spec.Root(), "touched", touched)
	}
}

func isEmpty(ranges func(yield func(first, end int32) bool)) bool {
	for range ranges {
		return false
	}
	return true
}

// packRoots writes the roots that came, moved or went, and reports whether any did.
func (p *packer) packRoots(sink view.Sink, spec *Spec, first bool) (moved bool) {
	var gone, placed []string
	immutable.Diff(p.roots, spec.Roots, func(name string) {
		before, _ := p.roots.Get(name)
		if now, stays := spec.Roots.Get(name); !stays {
			gone = append(gone, name)
		} else if now.Node != before.Node {
			placed = append(placed, name, now.Node)
		}
	})
	p.roots, moved = spec.Roots, len(gone)+len(placed) > 0
	if spec.Many {
		sink.Table(keyspace.Roots, spec.Roots.Len(), gone, placed)
		p.packNames(sink, spec.Roots.Len(), first)
	} else if moved {
		sink.Header("root", spec.Root())
	}
	return moved
}

// packNames keeps the table from the numbers that anchors hold to the roots' names.
func (p *packer) packNames(sink view.Sink, size int, first bool) {
	paths := p.answer.Paths
	p.names = append(p.names, make([]string, paths.NumRootIDs()-len(p.names))...)
	var gone, named []string
	update := func(from, end int32) bool {
		for id := from; id < end; id++ {
			name, _ := paths.RootByID(id)
			switch name {
			case p.names[id]:
			case "":
				gone = append(gone, strconv.Itoa(int(id)))
			default:
				named = append(named, strconv.Itoa(int(id)), name)
			}
			p.names[id] = name
		}
		return true
	}
	if first {
		update(0, int32(len(p.names)))
	} else {
		paths.ChangedRoots()(update)
	}
	sink.Table(keyspace.RootNames, size, gone, named)
}

// layoutFor picks the narrow layout for as long as every label fits in it.
func (p *packer) layoutFor(g *graph.Graph) keyspace.Layout {
	paths := p.answer.Paths
	if p.layout == keyspace.Wide || max(g.NumSlots(), paths.NumAnchors()) >= keyspace.NarrowSlots {
		return keyspace.Wide
	}
	unchecked := paths.ChangedLabels()
	if p.layout == "" {
		unchecked = func(yield func(first, end graph.Node) bool) { yield(0, graph.Node(g.NumSlots())) }
	}
	for first, end := range unchecked {
		for n := first; n < end; n++ {
			if paths.Label(n).Offset >= keyspace.NarrowOffset {
				return keyspace.Wide
			}
		}
	}
	return keyspace.Narrow
}

func (p *packer) fillLabels(out []byte, first graph.Node) {
	paths, size := p.answer.Paths, p.layout.LabelBytes()
	for n := first; len(out) > 0; n, out = n+1, out[size:] {
		p.layout.PutLabel(out, keyspace.Label(paths.Label(n)))
	}
}

func fillAnchors(out []byte, size int, paths *tree.Tree, first int32) {
	for id := first; len(out) > 0; id, out = id+1, out[size:] {
		anchor := paths.Anchor(id)
		if anchor.Dist == graph.Inf {
			anchor = tree.Anchor{}
		}
		keyspace.PutAnchor(out[:size], keyspace.Anchor(anchor))
	}
}
