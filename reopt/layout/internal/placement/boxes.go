package placement

import "github.com/reoptd/reoptd/reopt/layout/internal/ordering"

// The room between a box's sides and the centres of its items. The left side has
// the group's name.
const (
	LeftPadding  = 30
	RightPadding = 18
)

// boxMargin is the room outside a box's sides.
const boxMargin = 5

// What a unit of length costs in a drawing with boxes. Each tier outweighs the
// likely sum of those below it.
const (
	segmentCost     = 2
	bendSegmentCost = 8 // between two bends, so that long edges run straight
	boxWidthCost    = 6
	crowdingCost    = 1 << 8
	bendAnchorCost  = 1 << 12
	nodeAnchorCost  = 1 << 28
)

// separationWork bounds the constraints that placing the boxes may visit.
const separationWork = 3_000_000

// placeBoxes moves the items so that every box is a rectangle with nothing else
// in it. Its sides tie the layers together, so they are all placed at once.
func (p *placer) placeBoxes() {
	items := int32(len(p.x))
	left := func(box int32) int32 { return items + 2*box }
	right := func(box int32) int32 { return items + 2*box + 1 }
	s := newSeparation(len(p.x) + 2*len(p.g.Spans()))
	for box := range int32(len(p.g.Spans())) {
		s.prefer(right(box), left(box), 0, boxWidthCost)
	}
	for _, row := range p.order {
		// The variable at the left, with the room that it needs and that it likes.
		last, needs, likes := int32(-1), int32(0), int32(0)
		next := func(v, need, like int32) {
			if last >= 0 {
				s.require(last, v, needs+need)
			}
			if last >= 0 && likes+like > needs+need {
				s.prefer(last, v, likes+like, crowdingCost)
			}
			last, needs, likes = v, need, like
		}
		for i, v := range row {
			box := p.g.Box(v)
			if box != ordering.NoBox && (i == 0 || p.g.Box(row[i-1]) != box) {
				next(left(box), boxMargin, 2*boxMargin)
				s.require(left(box), v, LeftPadding)
				last = -1
			}
			next(v, tight.of(p.g.Kind(v)), roomy.of(p.g.Kind(v)))
			if box != ordering.NoBox && (i == len(row)-1 || p.g.Box(row[i+1]) != box) {
				s.require(v, right(box), RightPadding)
				last, needs, likes = right(box), boxMargin, 2*boxMargin
			}
		}
	}
	for v := range items {
		s.x[v] = int64(p.x[v])
		p.addCosts(s, v)
	}
	s.solve(separationWork)
	for v := range items {
		if p.anchor[v] == Unanchored {
			s.centre(v)
		}
		p.x[v] = int32(s.x[v])
	}
}

// addCosts ties v to its anchor and to its neighbours below.
func (p *placer) addCosts(s *separation, v int32) {
	isNode := p.g.Kind(v).IsNode()
	switch {
	case p.anchor[v] == Unanchored:
	case isNode:
		s.attract(s.origin, v, p.anchor[v], nodeAnchorCost)
	case p.g.Kind(v) == ordering.Bend && p.g.Box(v) == ordering.NoBox:
		s.attract(s.origin, v, p.anchor[v], bendAnchorCost)
	}
	for _, u := range p.g.Below(v) {
		if isNode || p.g.Kind(u).IsNode() {
			s.attract(v, u, 0, segmentCost)
		} else {
			s.attract(v, u, 0, bendSegmentCost)
		}
	}
}
