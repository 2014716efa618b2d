// Package ordering orders the layers of a drawing so that few edges cross,
// while old nodes keep their order and move a bounded number of places.
//
// This is the constrained incremental graph drawing problem of Napoletano,
// Martínez-Gavara, Festa, Pastore and Martí (EJOR 274, 2019), with bend points
// added. Old nodes keep their order, so none moves further than the last one
// of its layer does. The shift limit K therefore comes down to a quota: at most
// K new nodes stand before a layer's last old node. Those are called inside.
//
// Items may also belong to boxes, which [Graph.WithBoxes] describes.
package ordering

import "slices"

// Kind says how an item may move.
type Kind uint8

// The kinds of item.
const (
	Old    Kind = iota // a node that keeps its order among the old ones
	New                // a node that goes anywhere the quota allows
	Bend               // a point on an edge: it goes anywhere and takes no place
	Spacer             // like a bend, but on no edge: it stands for a box in a layer without its items
)

// IsNode reports whether an item of this kind is a node of the network.
func (k Kind) IsNode() bool { return k == Old || k == New }

// A Segment joins an item to one in the next layer.
type Segment struct{ Upper, Lower int32 }

// An Order lists each layer's items from left to right.
type Order [][]int32

// Clone returns a copy that shares nothing with o.
func (o Order) Clone() Order {
	items := slices.Concat(o...)
	clone := make(Order, len(o))
	for l, row := range o {
		clone[l], items = items[:len(row):len(row)], items[len(row):]
	}
	return clone
}

// The two sides of an item or layer.
const (
	above = iota
	below
)

// beside returns the layer on one side of l, which may not exist.
func beside(l, side int) int { return l - 1 + 2*side }

// A Graph is a layered graph whose segments all join neighbouring layers. It
// never changes once made.
type Graph struct {
	layer    []int32
	kind     []Kind
	maxShift int
	first    []int32 // v's neighbours on a side start at adjacent[first[2v+side]]
	adjacent []int32
	members  [][]int32 // each layer's items, by number
	slot     []int32   // an item's index in members
	segments []int     // how many leave each layer downwards

	box     []int32 // each item's box, or nil if there are none
	spans   []Span  // by box
	boxesIn []int   // how many boxes each layer has
}

// NewGraph makes a graph of the given number of layers, in which item v lies
// in layer[v]. It keeps layer and kind.
func NewGraph(layers int, layer []int32, kind []Kind, segments []Segment, maxShift int) *Graph {
	g := &Graph{
		layer: layer, kind: kind, maxShift: maxShift,
		first:    make([]int32, 2*len(layer)+1),
		adjacent: make([]int32, 2*len(segments)),
		members:  make([][]int32, layers),
		slot:     make([]int32, len(layer)),
		segments: make([]int, layers),
	}
	for v, l := range layer {
		g.slot[v] = int32(len(g.members[l]))
		g.members[l] = append(g.members[l], int32(v))
	}
	for _, s := range segments {
		g.first[2*s.Upper+below]++
		g.first[2*s.Lower+above]++
		g.segments[layer[s.Upper]]++
	}
	for i := 1; i < len(g.first); i++ {
		g.first[i] += g.first[i-1]
	}
	link := func(list, v int32) {
		g.first[list]--
		g.adjacent[g.first[list]] = v
	}
	for _, s := range slices.Backward(segments) {
		link(2*s.Upper+below, s.Lower)
		link(2*s.Lower+above, s.Upper)
	}
	return g
}

// Kind returns the kind of item v.
func (g *Graph) Kind(v int32) Kind { return g.kind[v] }

// Neighbours returns the items joined to v, those above it first.
func (g *Graph) Neighbours(v int32) []int32 { return g.adjacent[g.first[2*v]:g.first[2*v+2]] }

// Below returns the items of the next layer that are joined to v.
func (g *Graph) Below(v int32) []int32 { return g.on(below, v) }

// MaxShift returns how many places an old node may move.
func (g *Graph) MaxShift() int { return g.maxShift }

func (g *Graph) on(side int, v int32) []int32 {
	i := 2*int(v) + side
	return g.adjacent[g.first[i]:g.first[i+1]]
}

// touching is the number of segments with an end in layer l.
func (g *Graph) touching(l int) int {
	if l == 0 {
		return g.segments[0]
	}
	return g.segments[l-1] + g.segments[l]
}

// quota returns a row's last old node, or -1, and how many new nodes are inside.
func (g *Graph) quota(row []int32) (lastOld int32, inside int) {
	lastOld, seen := -1, 0
	for _, v := range row {
		switch g.kind[v] {
		case Old:
			lastOld, inside = v, seen
		case New:
			seen++
		}
	}
	return lastOld, inside
}

// Allows reports whether o, which has the old nodes in order, moves none of them
// too far and keeps the boxes whole.
func (g *Graph) Allows(o Order) bool {
	for l, row := range o {
		if g.overQuota(row) || !g.contiguous(row) || l > 0 && !g.sameBoxOrder(o[l-1], row) {
			return false
		}
	}
	return true
}

func (g *Graph) overQuota(row []int32) bool {
	_, inside := g.quota(row)
	return inside > g.maxShift
}

// Split returns a row's old nodes and its other items, each in order.
func (g *Graph) Split(row []int32) (old, free []int32) {
	for _, v := range row {
		if g.kind[v] == Old {
			old = append(old, v)
		} else {
			free = append(free, v)
		}
	}
	return old, free
}

// oldOnly returns o without its new nodes and bends.
func (g *Graph) oldOnly(o Order) Order {
	old := make(Order, len(o))
	for l, row := range o {
		old[l], _ = g.Split(row)
	}
	return old
}
