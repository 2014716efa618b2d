package ordering

import (
	"cmp"
	"context"
	"slices"
)

// startBoxMoves is how many places Start tries for each new box.
const startBoxMoves = 6

// startBoxes turns an order that ignores the boxes into a valid one, and improves
// it. Loose items are those that the old drawing lacked.
func (s *state) startBoxes(loose []bool) {
	centres, hasOld := s.centres(), s.hasOldNodes()
	// New boxes start after the old ones, where the quota cannot stand in their way.
	boxes := s.sortedBoxes(func(box int32) float64 {
		if hasOld[box] {
			return -1
		}
		return centres[box]
	})
	rank := inverse(boxes)
	for l := range s.order {
		s.setRow(l, s.gather(s.order[l], rank, func(v int32) float64 {
			if s.kind[v] == Spacer && loose[v] {
				return centres[s.box[v]]
			}
			return s.share(v)
		}))
	}
	s.cost = s.count(s.order)
	s.prepare()
	for s.descend() {
	}
	best, newBoxes := s.snapshot(), s.boxesWithoutOldNodes()
	for i := 0; i < startBoxMoves*len(newBoxes) && !s.stopped; i++ {
		s.kickBox(newBoxes[i%len(newBoxes)])
		if s.cost < best.cost {
			best = s.snapshot()
		}
		s.load(best)
		s.markConverged()
	}
}

// sortedBoxes lists the boxes by a key, and then by number.
func (g *Graph) sortedBoxes(key func(box int32) float64) []int32 {
	boxes := make([]int32, len(g.spans))
	for i := range boxes {
		boxes[i] = int32(i)
	}
	slices.SortStableFunc(boxes, func(a, b int32) int { return cmp.Compare(key(a), key(b)) })
	return boxes
}

func inverse(permutation []int32) []int {
	index := make([]int, len(permutation))
	for i, v := range permutation {
		index[v] = i
	}
	return index
}

// kickBox moves a box to a random place, and descends.
func (s *state) kickBox(box int32) {
	s.moveBox(box, s.rng.Float64())
	for s.descend() {
	}
}

// moveBox moves a box without old nodes to a share of the width in all its
// layers, if the quota allows.
func (s *state) moveBox(box int32, share float64) {
	if s.stopped {
		return
	}
	centres := s.centres()
	boxes := slices.DeleteFunc(s.boxesLeftToRight(centres), func(other int32) bool { return other == box })
	place := 0
	for _, other := range boxes {
		if centres[other] < share {
			place++
		}
	}
	rank, span := inverse(slices.Insert(boxes, place, box)), s.spans[box]
	moved := slices.Clone(s.order)
	for l := span.First; l <= span.Last; l++ {
		moved[l] = s.gather(s.order[l], rank, func(v int32) float64 {
			if s.box[v] == box {
				return share
			}
			return s.share(v)
		})
		if s.overQuota(moved[l]) {
			return
		}
	}
	from, to := max(int(span.First)-1, 0), min(int(span.Last)+2, len(moved))
	s.load(solution{moved, s.cost + s.count(moved[from:to]) - s.count(s.order[from:to])})
}

// boxesLeftToRight lists the boxes in an order that every layer agrees with, and
// otherwise by their centres.
func (s *state) boxesLeftToRight(centres []float64) (boxes []int32) {
	leftOf := make([][]int32, len(s.spans))
	for _, row := range s.order {
		runs := s.boxRuns(row)
		for i := 1; i < len(runs); i++ {
			leftOf[runs[i]] = append(leftOf[runs[i]], runs[i-1])
		}
	}
	seen := make([]bool, len(s.spans))
	var visit func(candidates []int32)
	visit = func(candidates []int32) {
		for _, box := range candidates {
			if !seen[box] {
				seen[box] = true
				visit(leftOf[box])
				boxes = append(boxes, box)
			}
		}
	}
	visit(s.sortedBoxes(func(box int32) float64 { return centres[box] }))
	s.addWork(2*len(s.box) + 50*len(s.spans))
	return boxes
}

// A block is what gather moves as one: a box's items in a row, or an item of no box.
type block struct {
	items []int32
	rank  int     // the box's, or -1
	key   float64 // where it should be, as a share of the width
	fixed bool    // it has an old node, and key is the first one's
}

// gather returns row with each box contiguous, the boxes by rank, and everything
// as near to its key as that allows. It meets the quota if any such row does.
// The keys and ranks of old nodes must agree with their order.
func (s *state) gather(row []int32, rank []int, key func(v int32) float64) []int32 {
	singles, boxes := s.blocks(row, rank, key)
	orderKeys(boxes)
	blocks := slices.Concat(singles, boxes)
	slices.SortStableFunc(blocks, func(a, b *block) int { return cmp.Compare(a.key, b.key) })
	s.addWork(40 * len(row))
	gathered := flatten(blocks)
	if s.overQuota(gathered) {
		return flatten(s.moveOutside(blocks))
	}
	return gathered
}

// blocks divides a row into blocks, with those of boxes sorted by rank.
func (s *state) blocks(row []int32, rank []int, key func(v int32) float64) (singles, boxes []*block) {
	byBox := map[int32]*block{}
	for _, v := range row {
		box := s.box[v]
		b := byBox[box]
		switch {
		case box == NoBox:
			b = &block{rank: -1}
			singles = append(singles, b)
		case b == nil:
			b = &block{rank: rank[box]}
			byBox[box], boxes = b, append(boxes, b)
		}
		b.items = append(b.items, v)
		switch {
		case b.fixed:
		case s.kind[v] == Old:
			b.key, b.fixed = key(v), true
		default:
			b.key += (key(v) - b.key) / float64(len(b.items)) // the running mean
		}
	}
	slices.SortFunc(boxes, func(a, b *block) int { return cmp.Compare(a.rank, b.rank) })
	return singles, boxes
}

// orderKeys changes the keys of blocks that are not fixed, so that none decreases.
func orderKeys(blocks []*block) {
	var keys []float64
	for _, b := range blocks {
		if !b.fixed {
			keys = append(keys, b.key)
		}
	}
	slices.Sort(keys)
	least, most := 0.0, 1.0
	for _, b := range blocks {
		if !b.fixed {
			b.key, keys = max(keys[0], least), keys[1:]
		}
		least = b.key
	}
	for _, b := range slices.Backward(blocks) {
		if !b.fixed {
			b.key = min(b.key, most)
		}
		most = b.key
	}
}

// moveOutside puts every new node after the last old one, unless its box or the
// order of the boxes holds it back.
func (s *state) moveOutside(blocks []*block) []*block {
	last, lastRank := 0, -1
	for i, b := range blocks {
		if b.fixed {
			last, lastRank = i, max(lastRank, b.rank)
		}
	}
	lateness := func(v int32) int {
		if s.kind[v] == New {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(blocks[last].items, func(u, v int32) int { return lateness(u) - lateness(v) })
	var inside, outside []*block
	for _, b := range blocks[:last+1] {
		if b.rank > lastRank || b.rank < 0 && s.kind[b.items[0]] == New {
			outside = append(outside, b)
		} else {
			inside = append(inside, b)
		}
	}
	return slices.Concat(inside, outside, blocks[last+1:])
}

func flatten(blocks []*block) (row []int32) {
	for _, b := range blocks {
		row = append(row, b.items...)
	}
	return row
}

// AlignSpacers returns o with the spacers of new boxes where the fewest edges run
// across their boxes. Spacers are on no edge, so the crossings stay the same.
//
// It joins each box's layers by a path, and routes that like a long edge.
func (g *Graph) AlignSpacers(o Order) Order {
	hasOld := g.hasOldNodes()
	kind := slices.Repeat([]Kind{Old}, len(g.kind))
	var spacers []int32
	for v, box := range g.box {
		if g.kind[v] == Spacer && !hasOld[box] {
			kind[v], spacers = Bend, append(spacers, int32(v))
		}
	}
	if len(spacers) == 0 {
		return o
	}
	var segments []Segment
	above := make([]int32, len(g.spans))
	for l, row := range o {
		for p, v := range row {
			for _, u := range g.Below(v) {
				segments = append(segments, Segment{v, u})
			}
			box := g.box[v]
			if box == NoBox || p > 0 && g.box[row[p-1]] == box {
				continue
			}
			if int32(l) > g.spans[box].First {
				segments = append(segments, Segment{above[box], v})
			}
			above[box] = v
		}
	}
	joined := NewGraph(len(o), g.layer, kind, segments, 0).WithBoxes(g.box, g.spans)
	s := newBoundedState(context.Background(), joined, o, startWork+20*int64(len(kind)))
	s.siftRepeatedly(spacers)
	return s.order
}
