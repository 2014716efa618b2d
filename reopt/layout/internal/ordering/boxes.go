package ordering

import (
	"math"
	"slices"
)

// NoBox is the box of an item that has none.
const NoBox = -1

// forbidden is a price above any real one, and small enough to scale by a
// layer's width.
const forbidden = 1 << 38

// A Span is a range of layers, both ends included.
type Span struct{ First, Last int32 }

func (s Span) has(l int32) bool { return s.First <= l && l <= s.Last }

// WithBoxes returns g with item v in box[v]. In a valid order, a box's items are
// contiguous in each layer, and two boxes are in the same order in all layers
// that they share, so each can be drawn as a rectangle.
//
// A box must have an item in every layer of its span. Boxes with old nodes must
// be numbered from left to right, in a way that some valid order agrees with.
func (g *Graph) WithBoxes(box []int32, spans []Span) *Graph {
	boxed := *g
	boxed.box, boxed.spans, boxed.boxesIn = box, spans, make([]int, len(g.members))
	for _, span := range spans {
		for l := span.First; l <= span.Last; l++ {
			boxed.boxesIn[l]++
		}
	}
	return &boxed
}

func (g *Graph) withoutBoxes() *Graph {
	plain := *g
	plain.box, plain.spans, plain.boxesIn = nil, nil, nil
	return &plain
}

// Box returns the box of item v, or NoBox.
func (g *Graph) Box(v int32) int32 {
	if g.box == nil {
		return NoBox
	}
	return g.box[v]
}

// Spans returns the layers of each box. Do not write to it.
func (g *Graph) Spans() []Span { return g.spans }

func (g *Graph) hasBoxes(l int32) bool { return g.box != nil && g.boxesIn[l] > 0 }

// boxRuns lists the box of each run of neighbouring items that share one.
func (g *Graph) boxRuns(row []int32) (boxes []int32) {
	for p, v := range row {
		if g.box[v] != NoBox && (p == 0 || g.box[row[p-1]] != g.box[v]) {
			boxes = append(boxes, g.box[v])
		}
	}
	return boxes
}

// contiguous reports whether each box of a whole row is one run.
func (g *Graph) contiguous(row []int32) bool {
	return g.box == nil || len(row) == 0 || len(g.boxRuns(row)) == g.boxesIn[g.layer[row[0]]]
}

// sameBoxOrder reports whether two neighbouring rows agree on the boxes they share.
func (g *Graph) sameBoxOrder(a, b []int32) bool {
	if g.box == nil || len(a) == 0 || len(b) == 0 {
		return true
	}
	shared := func(row, other []int32) []int32 {
		return slices.DeleteFunc(g.boxRuns(row), func(box int32) bool { return !g.spans[box].has(g.layer[other[0]]) })
	}
	return slices.Equal(shared(a, b), shared(b, a))
}

// keepsBoxes reports whether row could replace layer l without breaking a box.
func (s *state) keepsBoxes(l int, row []int32) bool {
	return s.contiguous(row) && s.sameBoxOrder(s.order[max(l-1, 0)], row) && s.sameBoxOrder(row, s.order[min(l+1, len(s.order)-1)])
}

// forbidPlaces adds forbidden to the price of each place from lo to hi where v
// would break a box.
func (s *state) forbidPlaces(v int32, lo, hi int, price []int64) {
	l := s.layer[v]
	if !s.hasBoxes(l) {
		return
	}
	row, from, own := s.order[l], int(s.pos[v]), s.box[v]
	boxAt := func(p int) int32 {
		if p < 0 || p >= len(row) {
			return NoBox
		}
		return s.box[row[p]]
	}
	accompanied := own != NoBox && (boxAt(from-1) == own || boxAt(from+1) == own)
	// blocks reports whether v can go no further than an item of this box.
	blocks := func(other int32) bool {
		if own == NoBox || accompanied {
			return accompanied && other != own
		}
		bothIn := func(l int32) bool { return s.spans[own].has(l) && s.spans[other].has(l) }
		return other != NoBox && (bothIn(l-1) || bothIn(l+1))
	}
	for _, direction := range [...]int{-1, 1} {
		blocked := false
		for p := from + direction; lo <= p && p <= hi; p += direction {
			passed := boxAt(p)
			blocked = blocked || blocks(passed)
			if blocked || passed != NoBox && passed != own && passed == boxAt(p+direction) {
				price[p] += forbidden
			}
		}
	}
	s.addWork(hi - lo)
}

func (g *Graph) boxesWithoutOldNodes() (boxes []int32) {
	for box, old := range g.hasOldNodes() {
		if !old {
			boxes = append(boxes, int32(box))
		}
	}
	return boxes
}

// hasOldNodes says of each box whether it has an old node.
func (g *Graph) hasOldNodes() []bool {
	old := make([]bool, len(g.spans))
	for v, box := range g.box {
		if box != NoBox && g.kind[v] == Old {
			old[box] = true
		}
	}
	return old
}

// centres returns the mean share of each box's items, spacers aside.
func (s *state) centres() []float64 {
	sums, counts := make([]float64, len(s.spans)), make([]float64, len(s.spans))
	for v, box := range s.box {
		if box != NoBox && s.kind[v] != Spacer {
			sums[box] += s.share(int32(v))
			counts[box]++
		}
	}
	for box := range sums {
		sums[box] /= math.Max(counts[box], 1)
	}
	s.addWork(len(s.box))
	return sums
}
