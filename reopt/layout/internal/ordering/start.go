package ordering

import (
	"cmp"
	"context"
	"slices"
)

// Start's work: a fixed amount, and more for each item that it has to place.
// A first drawing gets the most, since the next event may freeze it.
const (
	startWork        = 300_000
	startWorkPerItem = 3_000
	startWorkLimit   = 20_000_000
)

// Start quickly completes kept, the part of a drawing that carries over, to a
// valid order. Kept holds every old node and any bends and spacers, and its
// items keep their order as far as the boxes allow. The rest go to their
// barycentres and are then sifted.
func Start(ctx context.Context, g *Graph, kept Order) (Order, int64, error) {
	loose := make([]bool, len(g.layer))
	order, added := g.appendMissing(kept, loose)
	budget := min(startWork+startWorkPerItem*int64(len(added)), startWorkLimit)
	// Boxes are gathered afterwards, from where their items would be without them.
	s := newBoundedState(ctx, g.withoutBoxes(), order, budget)

	touched := make([]bool, len(order))
	for _, v := range added {
		touched[g.layer[v]] = true
	}
	key := make([]float64, len(g.layer))
	best := solution{order, s.total(order)}
	for sweep := 0; sweep < min(2+len(added)/8, 24) && len(added) > 0 && (sweep < 2 || !s.stopped); sweep++ {
		for i := range order {
			l, side := i, sweep%2
			if side == below {
				l = len(order) - 1 - i
			}
			if touched[l] {
				s.sortByBarycentre(l, side, loose, key)
			}
		}
		// The first sweep wins a tie: it puts a node near its neighbours.
		s.cost = s.count(s.order)
		if s.cost < best.cost || sweep == 0 && s.cost == best.cost {
			best = s.snapshot()
		}
	}
	s.load(best)
	s.siftRepeatedly(added)
	if g.box != nil {
		s = newBoundedState(ctx, g, s.order, budget)
		s.startBoxes(loose)
	}
	return s.order, s.cost, ctx.Err()
}

// newBoundedState returns a state that stops after so much work, or when ctx ends.
func newBoundedState(ctx context.Context, g *Graph, o Order, work int64) (s *state) {
	s = newState(g, o, func() bool { return s.work < work && ctx.Err() == nil })
	return s
}

// siftRepeatedly sifts items until that saves no more.
func (s *state) siftRepeatedly(items []int32) {
	for improved := true; improved && !s.stopped; {
		improved = s.siftAll(items)
	}
}

// siftAll sifts each item and reroutes each long edge that starts at one.
func (s *state) siftAll(items []int32) (improved bool) {
	for _, v := range items {
		if s.stopped {
			break
		}
		if s.startsChain(v) && s.reroute(v) || s.sift(v) {
			improved = true
		}
	}
	return improved
}

// appendMissing puts the items that kept lacks at the ends of their layers, and
// marks them loose. They come depth first, which draws a tree without a
// crossing and keeps components apart.
func (g *Graph) appendMissing(kept Order, loose []bool) (order Order, added []int32) {
	order = make(Order, len(g.members))
	placed := make([]bool, len(g.layer))
	for l, row := range kept {
		order[l] = append(make([]int32, 0, len(g.members[l])), row...)
		for _, v := range row {
			placed[v] = true
		}
	}
	var stack []int32
	for _, roots := range g.members {
		for _, root := range roots {
			for stack = append(stack, root); len(stack) > 0; {
				v := stack[len(stack)-1]
				stack = stack[:len(stack)-1]
				if placed[v] {
					continue
				}
				placed[v], loose[v] = true, true
				order[g.layer[v]] = append(order[g.layer[v]], v)
				added = append(added, v)
				for _, u := range slices.Backward(g.Neighbours(v)) {
					stack = append(stack, u)
				}
			}
		}
	}
	return order, added
}

// share is v's place as a share of its layer's width.
func (s *state) share(v int32) float64 {
	return (float64(s.pos[v]) + 0.5) / float64(len(s.order[s.layer[v]]))
}

// sortByBarycentre moves layer l's loose items to the mean place of their
// neighbours on one side, with places taken as shares of a layer's width.
func (s *state) sortByBarycentre(l, side int, loose []bool, key []float64) {
	row := s.order[l]
	for _, v := range row {
		key[v] = s.share(v)
		if ends := s.on(side, v); loose[v] && len(ends) > 0 {
			sum := 0.0
			for _, a := range ends {
				sum += s.share(a)
			}
			key[v] = sum / float64(len(ends))
		}
	}
	slices.SortFunc(row, func(a, b int32) int {
		if key[a] != key[b] {
			return cmp.Compare(key[a], key[b])
		}
		return cmp.Compare(s.pos[a], s.pos[b])
	})
	s.enforceQuota(row)
	s.index(l)
	s.addWork(20*len(row) + s.touching(l))
}

// enforceQuota moves the new nodes that exceed the quota to just after the last
// old node.
func (g *Graph) enforceQuota(row []int32) {
	lastOld, inside := g.quota(row)
	if inside <= g.maxShift {
		return
	}
	var late []int32
	stay, seen := row[:0], 0
	for _, v := range row[:slices.Index(row, lastOld)+1] {
		if g.kind[v] == New {
			seen++
			if seen > g.maxShift {
				late = append(late, v)
				continue
			}
		}
		stay = append(stay, v)
	}
	copy(row[len(stay):], late)
}
