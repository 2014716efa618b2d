package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/layout/internal/grouping"
	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/placement"
)

func (s *step) hasGroups() bool {
	return slices.ContainsFunc(s.nodes, func(n node) bool { return n.group != "" })
}

// narrowGroups brings each group's new nodes into few layers.
func (s *step) narrowGroups() {
	if !s.hasGroups() {
		return
	}
	var groups [][]int32
	number, movable := map[string]int{}, make([]bool, len(s.nodes))
	for v, n := range s.nodes {
		if n.group == "" {
			continue
		}
		if _, known := number[n.group]; !known {
			number[n.group], groups = len(groups), append(groups, nil)
		}
		groups[number[n.group]] = append(groups[number[n.group]], int32(v))
		movable[v] = s.kind[v] == ordering.New && n.declared == layering.Free
	}
	layering.Gather(s.layer, s.edges, groups, movable)
}

// joinGroups moves each new node without edges from layer 0, where it would only
// stretch its box, to the first layer that the rest of its group has.
func (s *step) joinGroups() {
	if !s.hasGroups() {
		return
	}
	alone := make([]bool, len(s.nodes))
	for v, n := range s.nodes {
		alone[v] = s.kind[v] == ordering.New && n.declared == layering.Free
	}
	for _, e := range s.edges {
		if e.From != e.To {
			alone[e.From], alone[e.To] = false, false
		}
	}
	first := map[string]int32{}
	for v, n := range s.nodes {
		if l, known := first[n.group]; n.group != "" && !alone[v] && (!known || s.layer[v] < l) {
			first[n.group] = s.layer[v]
		}
	}
	for v, n := range s.nodes {
		if alone[v] {
			s.layer[v] = first[n.group]
		}
	}
}

// assignBoxes sets the nodes' boxes.
func (s *step) assignBoxes(c carryOver, maxShift int) {
	if !s.hasGroups() {
		return
	}
	p := grouping.Problem{
		Group: make([]int32, len(s.nodes)), X: make([]int32, len(s.nodes)),
		Layer: s.layer, Old: c.keptOrder(c.newNodes(), s.layer), MaxShift: maxShift,
	}
	numbers := map[string]int32{"": grouping.None}
	for v, n := range s.nodes {
		if _, ok := numbers[n.group]; !ok {
			numbers[n.group] = int32(len(numbers) - 1)
		}
		p.Group[v] = numbers[n.group]
		if w := c.was[v]; w >= 0 {
			p.X[v] = c.old.x[w]
		}
	}
	s.box = grouping.Boxes(p)
}

// fillBoxes puts in each box the bends of the edges within it, and a spacer in any
// layer where it would have no item. It returns the boxes' spans.
func (s *step) fillBoxes() []ordering.Span {
	if s.box == nil {
		return nil
	}
	spans := grouping.Spans(s.box, s.layer)
	for i, e := range s.edges {
		for v := s.firstBend[i]; v < s.firstBend[i+1]; v++ {
			box := s.box[e.From]
			if box != s.box[e.To] || box != ordering.NoBox && s.layer[v] > spans[box].Last {
				box = ordering.NoBox
			}
			s.box = append(s.box, box)
		}
	}
	filled := make([][]bool, len(spans))
	for box, span := range spans {
		filled[box] = make([]bool, span.Last-span.First+1)
	}
	for v, box := range s.box {
		if box != ordering.NoBox {
			filled[box][s.layer[v]-spans[box].First] = true
		}
	}
	for box, span := range spans {
		for l := span.First; l <= span.Last; l++ {
			if !filled[box][l-span.First] {
				s.layer, s.kind, s.box = append(s.layer, l), append(s.kind, ordering.Spacer), append(s.box, int32(box))
			}
		}
	}
	return spans
}

// keepBoxesInPlace adds to kept the new items of old boxes, at their boxes' old
// coordinates. Anywhere else they would push old nodes aside for no gain.
func (s *step) keepBoxesInPlace(kept ordering.Order) {
	if s.box == nil {
		return
	}
	sums, counts := make([]int64, len(s.graph.Spans())), make([]int64, len(s.graph.Spans()))
	for v, box := range s.box[:len(s.nodes)] {
		if box != ordering.NoBox && s.anchor[v] != placement.Unanchored {
			sums[box] += int64(s.anchor[v])
			counts[box]++
		}
	}
	x := slices.Clone(s.anchor)
	for v, box := range s.box {
		if box != ordering.NoBox && counts[box] > 0 && x[v] == placement.Unanchored {
			x[v], kept[s.layer[v]] = int32(sums[box]/counts[box]), append(kept[s.layer[v]], int32(v))
		}
	}
	for _, row := range kept {
		slices.SortStableFunc(row, func(u, v int32) int { return cmp.Compare(x[u], x[v]) })
	}
}

// boxGroups returns each box's group.
func (s *step) boxGroups() []string {
	groups := make([]string, len(s.graph.Spans()))
	for v, n := range s.nodes {
		if box := s.graph.Box(int32(v)); box != ordering.NoBox {
			groups[box] = n.group
		}
	}
	return groups
}

// boxes returns the rectangles around the boxes' items.
func (s *step) boxes() []Box {
	boxes, groups := make([]Box, len(s.graph.Spans())), s.boxGroups()
	for i, span := range s.graph.Spans() {
		boxes[i] = Box{groups[i], [2]int{math.MaxInt, math.MinInt}, [2]int{int(span.First) * layerPitch, int(span.Last) * layerPitch}}
	}
	for v, box := range s.box {
		if box != ordering.NoBox && s.kind[v] != ordering.Spacer {
			sides := &boxes[box].X
			*sides = [2]int{min(sides[0], int(s.x[v])-placement.LeftPadding), max(sides[1], int(s.x[v])+placement.RightPadding)}
		}
	}
	return boxes
}
