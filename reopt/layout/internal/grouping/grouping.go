// Package grouping divides the groups of a drawing's nodes into boxes. A group
// gets one box, unless the old order or the shift limit keeps its nodes apart.
package grouping

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// None is the group of a node that has none.
const None = -1

// MaxExtent bounds the boxes' [Extent], and with it their spacers. Past it, every
// box is split at the layers where it has no node.
const MaxExtent = 100_000

// A Problem is one step's nodes.
type Problem struct {
	// Group and Layer are by node. Groups are numbered from 0.
	Group, Layer []int32
	// Old lists each layer's old nodes in order, and X has their coordinates.
	Old ordering.Order
	X   []int32
	// MaxShift is how many new nodes may stand before a layer's last old node.
	MaxShift int
}

// Boxes returns each node's box, or ordering.NoBox, numbered as
// [ordering.Graph.WithBoxes] needs.
func Boxes(p Problem) []int32 {
	box := slices.Repeat([]int32{ordering.NoBox}, len(p.Group))
	boxes := boxOldNodes(p, box)
	boxNewNodes(p, box, boxes)
	if Extent(box, p.Layer) > MaxExtent {
		splitAtGaps(box, p.Layer)
	}
	return box
}

// Extent sums the layers that each box spans after its first.
func Extent(box, layer []int32) (layers int) {
	for _, span := range Spans(box, layer) {
		layers += int(span.Last - span.First)
	}
	return layers
}

// Spans returns the first and last layer of each box.
func Spans(box, layer []int32) (spans []ordering.Span) {
	for v, b := range box {
		for int(b) >= len(spans) {
			spans = append(spans, ordering.Span{First: 1 << 30, Last: -1})
		}
		if b != ordering.NoBox {
			spans[b] = ordering.Span{First: min(spans[b].First, layer[v]), Last: max(spans[b].Last, layer[v])}
		}
	}
	return spans
}

// boxNewNodes puts each new node in a box of its group that has old nodes, if the
// quota allows. A group's other new nodes get a new box.
func boxNewNodes(p Problem, box []int32, oldBoxes int32) {
	type place struct{ group, layer int32 }
	inLayer, anywhere := map[place]int32{}, map[int32]int32{}
	// A new node of a box below firstOutside must stand before the last old node.
	firstOutside := make([]int32, len(p.Old))
	for l, row := range p.Old {
		for i, v := range row {
			if box[v] == ordering.NoBox {
				continue
			}
			inLayer[place{p.Group[v], int32(l)}], anywhere[p.Group[v]] = box[v], box[v]
			firstOutside[l] = box[v]
			if i < len(row)-1 {
				firstOutside[l]++
			}
		}
	}
	inside, newBoxes := make([]int, len(p.Old)), map[int32]int32{}
	for v, group := range p.Group {
		if group == None || box[v] != ordering.NoBox {
			continue
		}
		l := p.Layer[v]
		b, fits := inLayer[place{group, l}]
		if !fits {
			b, fits = anywhere[group]
		}
		if fits && b < firstOutside[l] {
			inside[l]++
			fits = inside[l] <= p.MaxShift
		}
		if !fits {
			if _, ok := newBoxes[group]; !ok {
				newBoxes[group] = oldBoxes + int32(len(newBoxes))
			}
			b = newBoxes[group]
		}
		box[v] = b
	}
}

// splitAtGaps splits each box wherever a layer has none of its nodes.
func splitAtGaps(box, layer []int32) {
	type part struct{ box, layer int32 }
	number := map[part]int32{}
	for v, b := range box {
		if b != ordering.NoBox {
			number[part{b, layer[v]}] = 0
		}
	}
	parts := slices.SortedFunc(maps.Keys(number), func(a, b part) int {
		return cmp.Or(cmp.Compare(a.box, b.box), cmp.Compare(a.layer, b.layer))
	})
	last := int32(-1)
	for _, p := range parts {
		if _, continues := number[part{p.box, p.layer - 1}]; !continues {
			last++
		}
		number[p] = last
	}
	for v, b := range box {
		if b != ordering.NoBox {
			box[v] = number[part{b, layer[v]}]
		}
	}
}
