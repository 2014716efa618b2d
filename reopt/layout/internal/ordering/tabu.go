package ordering

const (
	// tabuRange is the paper's tenure, as a share of the fewest new nodes in a layer.
	tabuRange = 0.75
	// tabuPatience is how many fruitless iterations end one tabu search.
	tabuPatience = 20
)

// tabu is the paper's tabu search, restarted from construction C4. In each
// iteration every item that is not tabu makes its best swap or slide, even a
// worsening one.
//
// It departs from the paper twice. The tenure is at least 1, and each
// iteration's order is scored after a descent, since forced moves in every layer
// at once keep a large drawing far from any local optimum.
func (r run) tabu() {
	fewest := len(r.pos)
	for _, free := range r.free {
		if len(free) > 0 {
			fewest = min(fewest, len(free))
		}
	}
	tenure := max(1, int(tabuRange*float64(fewest)))
	used := map[int32][]int32{}
	for idle := 0; idle < restartPatience && !r.finished(); idle++ {
		before := r.best.cost
		r.construct(used)
		r.tabuWalk(tenure)
		if r.best.cost < before {
			idle = 0
		}
	}
}

func (r run) tabuWalk(tenure int) {
	freeAt := make([]int, len(r.pos)) // the first iteration in which an item may move
	least := int64(infinite)
	for iteration, idle := 0, 0; idle < tabuPatience && !r.finished(); iteration++ {
		r.swapAndSlide()
		r.keep()
		idle++
		if r.cost < least {
			least, idle = r.cost, 0
		}
		for _, free := range r.free {
			for _, v := range free {
				if freeAt[v] <= iteration && !r.stopped && r.forceMove(v) {
					freeAt[v] = iteration + tenure + 1
				}
			}
		}
	}
}

// forceMove makes v's best swap or slide, and reports whether it had one.
func (s *state) forceMove(v int32) bool {
	u, change := s.bestSwap(v) // which also prices the slides
	from := int(s.pos[v])
	s.price[from] = infinite
	to := cheapest(s.price, s.leftmost(v), len(s.order[s.layer[v]])-1, from)
	switch {
	case change < s.price[to]:
		s.swap(v, u, change)
	case to != from:
		s.slide(v, to)
	default:
		return false
	}
	return true
}
