package ordering

import (
	"cmp"
	"slices"
)

// The paper's settings for path relinking.
const (
	eliteSize      = 20
	eliteDiversity = 0.2
)

// restartPatience is how many fruitless constructions end GRASP or tabu search.
const restartPatience = 1_000

// grasp is the paper's GRASP3 with forward path relinking: construction C3,
// then swaps, then slides. The paper relinks its elite set after a fixed number
// of constructions. With no end known in advance, this relinks each new local
// optimum with a random elite order.
func (r run) grasp() {
	var elite []solution
	for idle := 0; idle < restartPatience && !r.finished(); idle++ {
		before := r.best.cost
		r.construct(nil)
		r.swapAndSlide()
		r.keep()
		found := r.snapshot()
		if len(elite) > 0 {
			r.relink(found, elite[r.rng.IntN(len(elite))])
			r.swapAndSlide()
			r.keep()
			elite = admit(elite, r.snapshot())
		}
		elite = admit(elite, found)
		if r.best.cost < before {
			idle = 0
		}
	}
}

// swapAndSlide is the paper's local search.
func (s *state) swapAndSlide() {
	for _, improve := range []func(int32) bool{s.improveBySwap, s.sift} {
		for improved := true; improved; {
			improved = false
			for _, free := range s.free {
				for _, v := range free {
					if s.stopped {
						return
					}
					improved = improve(v) || improved
				}
			}
		}
	}
}

func (s *state) improveBySwap(v int32) bool {
	u, change := s.bestSwap(v)
	if change < 0 {
		s.swap(v, u, change)
	}
	return change < 0
}

// bestSwap finds the item of v's kind and layer that v best changes places with.
// Such a swap never affects the quota. The change is infinite if there is none.
func (s *state) bestSwap(v int32) (best int32, change int64) {
	l, from := s.layer[v], int(s.pos[v])
	s.prices(v, 0, len(s.order[l])-1)
	change = infinite
	for _, u := range s.free[l] {
		if u == v || s.kind[u] != s.kind[v] || s.stopped {
			continue
		}
		// v slides to u's place, then u back over the items that were between.
		to := int(s.pos[u])
		lo, hi := min(from, to), max(from, to)
		s.gains(u, lo, hi, s.other)
		s.other[from] = 0
		accumulate(s.other, to, lo, hi)
		if c := s.price[to] + s.other[from]; c < change {
			best, change = u, c
		}
	}
	return best, change
}

func (s *state) swap(v, u int32, change int64) {
	pv, pu := int(s.pos[v]), int(s.pos[u])
	s.move(v, pu)
	s.move(u, pv)
	s.cost += change
}

// relink walks from the worse of two orders to the better, each step copying
// the layer that costs least, and leaves the state at the best order between.
func (s *state) relink(a, b solution) {
	if a.cost < b.cost {
		a, b = b, a
	}
	path := solution{slices.Clone(a.order), a.cost}
	change := map[int]int64{}
	price := func(l int) {
		if l >= 0 && l < len(path.order) && !slices.Equal(path.order[l], b.order[l]) {
			change[l] = s.around(path.order, l, b.order[l]) - s.around(path.order, l, path.order[l])
		}
	}
	for l := range path.order {
		price(l)
	}
	best := solution{a.order, infinite}
	for len(change) > 1 && !s.stopped {
		next := -1
		for l, c := range change {
			if next < 0 || cmp.Or(cmp.Compare(c, change[next]), cmp.Compare(l, next)) < 0 {
				next = l
			}
		}
		path.order[next] = b.order[next]
		path.cost += change[next]
		delete(change, next)
		price(next - 1)
		price(next + 1)
		s.addWork(10 * len(path.order))
		if path.cost < best.cost {
			best = solution{slices.Clone(path.order), path.cost}
		}
	}
	if best.cost < infinite {
		s.load(best)
	}
}

// around counts the crossings on both sides of row, as layer l of o.
func (s *state) around(o Order, l int, row []int32) (crossings int64) {
	if l > 0 {
		crossings += s.cross(o[l-1], row)
	}
	if l+1 < len(o) {
		crossings += s.cross(row, o[l+1])
	}
	return crossings
}

// admit adds an order to the elite, kept best first, if it is the best so far
// or differs enough from all of them. The worst makes room.
func admit(elite []solution, candidate solution) []solution {
	similar := func(e solution) bool { return difference(e.order, candidate.order) <= eliteDiversity }
	if len(elite) > 0 && candidate.cost >= elite[0].cost && slices.ContainsFunc(elite, similar) {
		return elite
	}
	i, _ := slices.BinarySearchFunc(elite, candidate.cost, func(e solution, cost int64) int {
		return cmp.Compare(e.cost, cost)
	})
	elite = slices.Insert(elite, i, candidate)
	return elite[:min(len(elite), eliteSize)]
}

// difference is the share of places that hold different items.
func difference(a, b Order) float64 {
	differ, places := 0, 0
	for l, row := range a {
		places += len(row)
		for p, v := range row {
			if b[l][p] != v {
				differ++
			}
		}
	}
	return float64(differ) / float64(places)
}
