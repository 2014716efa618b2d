// Package placement gives the items of an ordered layered graph their x
// coordinates. Items of the old drawing stay where they were if there is room.
package placement

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// Unanchored is the anchor of an item that the old drawing does not have.
const Unanchored = math.MinInt32

// A spacing is the room that a node and a bend each take on either side.
type spacing struct{ node, bend int32 }

func (s spacing) of(kind ordering.Kind) int32 {
	if kind.IsNode() {
		return s.node
	}
	return s.bend
}

// Items are spaced loosely where possible. The slack lets a later arrival in
// by moving only the nodes next to it.
var (
	roomy = spacing{node: 20, bend: 6}
	tight = spacing{node: 14, bend: 2}
)

// The weights of anchors. One node outweighs all the bends of a layer, and one
// bend any likely number of unanchored items.
const (
	nodeAnchorWeight = 1 << 40
	bendAnchorWeight = 1 << 16
)

// strayLimit is how far a bend may be pushed from its anchor before it counts as
// rerouted, and follows its edge instead.
const strayLimit = 24

// sweepWork bounds the items visited by each kind of sweep of a first drawing.
const sweepWork = 150_000

type placer struct {
	g      *ordering.Graph
	order  ordering.Order
	x      []int32
	anchor []int32
	placed []bool

	targets []target
	near    []int32
	fitter
}

// Place returns each item's x. anchor holds the old drawing's.
func Place(g *ordering.Graph, order ordering.Order, anchor []int32) []int32 {
	p := placer{
		g: g, order: order, anchor: slices.Clone(anchor),
		x: make([]int32, len(anchor)), placed: make([]bool, len(anchor)),
	}
	if slices.ContainsFunc(anchor, func(x int32) bool { return x != Unanchored }) {
		p.placeAroundAnchors()
	} else if len(anchor) > 0 {
		p.placeFresh()
	}
	if len(g.Spans()) > 0 {
		p.placeBoxes()
	}
	return p.x
}

// placeFresh places a drawing with no anchors. Least-squares sweeps spread it
// evenly, and least-distance sweeps then straighten its edges.
func (p *placer) placeFresh() {
	sweeps := min(max(sweepWork/len(p.x), 2), 40)
	for i := range sweeps + min(sweeps, 6) {
		for l := range p.order {
			if i%2 == 1 {
				l = len(p.order) - 1 - l
			}
			p.fitRow(p.order[l], i < sweeps)
		}
	}
	left := slices.Min(p.x)
	for v := range p.x {
		p.x[v] -= left
	}
}

// placeAroundAnchors places a drawing around its anchors.
func (p *placer) placeAroundAnchors() {
	for v, x := range p.anchor {
		if x != Unanchored {
			p.x[v], p.placed[v] = x, true
		}
	}
	var unsettled [][]int32
	for _, row := range p.order {
		p.fitRow(row, false)
		loose := false
		for _, v := range row {
			if a := p.anchor[v]; a != Unanchored && p.g.Kind(v) == ordering.Bend && max(p.x[v]-a, a-p.x[v]) > strayLimit {
				p.anchor[v] = Unanchored
			}
			loose = loose || p.anchor[v] == Unanchored
		}
		if loose {
			unsettled = append(unsettled, row)
		}
	}
	for range 3 {
		slices.Reverse(unsettled)
		for _, row := range unsettled {
			p.fitRow(row, false)
		}
	}
}

// fitRow places one layer as near as it can to where its items want to be.
func (p *placer) fitRow(row []int32, squares bool) {
	p.targets = p.targets[:0]
	for _, v := range row {
		p.targets = append(p.targets, p.targetOf(v, squares))
	}
	p.space(row)
	if squares {
		p.leastSquares(p.targets)
	} else {
		p.leastDistance(p.targets)
	}
	for i, v := range row {
		p.x[v], p.placed[v] = p.targets[i].x, true
	}
}

// targetOf says where v wants to be: at its anchor, or else at the mean or median
// of its neighbours. Bends pull harder, so that long edges run straight.
func (p *placer) targetOf(v int32, mean bool) target {
	isBend := p.g.Kind(v) == ordering.Bend
	switch {
	case p.anchor[v] != Unanchored && isBend:
		return target{x: p.anchor[v], weight: bendAnchorWeight}
	case p.anchor[v] != Unanchored:
		return target{x: p.anchor[v], weight: nodeAnchorWeight}
	}
	p.near = p.near[:0]
	var sum, weight int64
	for _, u := range p.g.Neighbours(v) {
		if !p.placed[u] {
			continue
		}
		pull := int64(1)
		if isBend && p.g.Kind(u) == ordering.Bend {
			pull = 4
		}
		sum, weight = sum+pull*int64(p.x[u]), weight+pull
		for range pull {
			p.near = append(p.near, p.x[u])
		}
	}
	if weight == 0 {
		return target{}
	}
	if mean {
		return target{x: int32(math.Round(float64(sum) / float64(weight))), weight: weight}
	}
	slices.Sort(p.near)
	return target{x: (p.near[(weight-1)/2] + p.near[weight/2]) / 2, weight: weight}
}

// space sets the targets' offsets. Each stretch between two anchored items is
// roomy if that fits and tight if not.
func (p *placer) space(row []int32) {
	gap := func(s spacing, i int) int32 { return s.of(p.g.Kind(row[i-1])) + s.of(p.g.Kind(row[i])) }
	for from := 0; from < len(row)-1; {
		to, need := from+1, gap(roomy, from+1)
		for ; to < len(row)-1 && p.anchor[row[to]] == Unanchored; to++ {
			need += gap(roomy, to+1)
		}
		s, left, right := roomy, p.anchor[row[from]], p.anchor[row[to]]
		if left != Unanchored && right != Unanchored && (right-left < need || to == from+1) {
			s = tight
		}
		for ; from < to; from++ {
			p.targets[from+1].offset = p.targets[from].offset + gap(s, from+1)
		}
	}
}
