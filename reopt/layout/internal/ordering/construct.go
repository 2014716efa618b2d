package ordering

import "slices"

// An insertion is an item's best place in a partial order, and what it costs.
type insertion struct {
	place int
	cost  float64
}

// construct builds an order by the paper's C3. From the old nodes alone, it
// keeps inserting, at its cheapest place, a random one of the items whose
// cheapest place is within a random share α of the range of such costs.
//
// With used, which counts how often each item took each place, it is C4: a
// place costs a random β more for each earlier use.
func (s *state) construct(used map[int32][]int32) {
	alpha, beta := s.rng.Float64(), s.rng.Float64()
	partial := s.oldOnly(s.order)
	waiting := slices.Concat(s.free...)
	best := make([]insertion, len(s.pos))
	changed := -1
	var shortlist []int
	for len(waiting) > 0 {
		least, most := float64(infinite), 0.0
		for _, v := range waiting {
			if l := int(s.layer[v]); changed < 0 || changed-1 <= l && l <= changed+1 {
				best[v] = s.bestInsertion(partial, v, beta, used[v])
			}
			s.addWork(2)
			if s.stopped {
				return
			}
			least, most = min(least, best[v].cost), max(most, best[v].cost)
		}
		shortlist = shortlist[:0]
		for i, v := range waiting {
			if best[v].cost <= least+alpha*(most-least) {
				shortlist = append(shortlist, i)
			}
		}
		i := shortlist[s.rng.IntN(len(shortlist))]
		v := waiting[i]
		waiting = slices.Delete(waiting, i, i+1)
		changed = int(s.layer[v])
		partial[changed] = slices.Insert(partial[changed], best[v].place, v)
		if used != nil {
			if used[v] == nil {
				used[v] = make([]int32, len(s.members[changed]))
			}
			used[v][best[v].place]++
		}
	}
	s.load(solution{partial, s.count(partial)})
}

// bestInsertion finds the allowed place in partial where v adds the fewest
// crossings, counting each earlier use of a place as beta more. Ties are drawn
// by lot, or constructions would keep repeating each other.
func (s *state) bestInsertion(partial Order, v int32, beta float64, used []int32) insertion {
	l := int(s.layer[v])
	row := partial[l]
	price := s.price[:len(row)+1] // first as differences between places
	clear(price)
	for side := range 2 {
		if len(s.on(side, v)) > 0 {
			s.addInsertionPrices(side, v, row, partial[beside(l, side)], price)
		}
	}
	first := 0
	if lastOld, inside := s.quota(row); s.kind[v] == New && lastOld >= 0 && inside >= s.maxShift {
		first = slices.Index(row, lastOld) + 1
	}
	best, ties := insertion{cost: infinite}, 0
	var crossings int64
	for p, step := range price {
		crossings += step
		cost := float64(crossings)
		if used != nil {
			cost += beta * float64(used[p])
		}
		if p < first || cost > best.cost {
			continue
		}
		if cost < best.cost {
			ties = 0
		}
		ties++
		if ties == 1 || s.rng.IntN(ties) == 0 {
			best = insertion{p, cost}
		}
	}
	s.addWork(4*len(row) + s.touching(l))
	return best
}

// addInsertionPrices counts v's segments to next, the partial row on one side:
// their crossings at the far left go to price[0], and the change on passing
// row[p] to price[p+1].
func (s *state) addInsertionPrices(side int, v int32, row, next []int32, price []int64) {
	for _, b := range next {
		s.rank[b] = 1 // present
	}
	ends := int32(0)
	for _, a := range s.on(side, v) {
		if s.rank[a] > 0 {
			s.rank[a] = 2 // present and joined to v
			ends++
		}
	}
	left := int32(0)
	for _, b := range next {
		s.balance[b] = left
		left += s.rank[b] - 1
	}
	for p, u := range row {
		for _, b := range s.on(side, u) {
			if s.rank[b] > 0 {
				right := ends - s.balance[b] - (s.rank[b] - 1)
				price[0] += int64(right)
				price[p+1] += int64(s.balance[b] - right)
			}
		}
	}
	for _, b := range next {
		s.rank[b] = 0
	}
}
