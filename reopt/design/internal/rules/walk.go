package rules

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A walk is a local search that flips one variable at a time. A clause that stays unmet
// gains weight, which leads the search out of dead ends and local optima.
type walk struct {
	*formula
	value []bool
	total int64
	// holding counts each clause's true literals, and holder is the XOR of their
	// variables, which names the variable where there is only one.
	holding, holder []int32
	weight          []int64
	// score is the weight that flipping a variable would meet, less what it would break.
	score     []int64
	flippedAt []int
	flips     int
	unmet, on indexSet
}

// An indexSet lists some numbers below a limit.
type indexSet struct{ items, place []int32 }

func (s *indexSet) add(i int32) { s.place[i], s.items = int32(len(s.items)), append(s.items, i) }

func (s *indexSet) remove(i int32) {
	last := s.items[len(s.items)-1]
	s.items[s.place[i]], s.place[last] = last, s.place[i]
	s.items = s.items[:len(s.items)-1]
}

// newWalk takes over start.
func newWalk(f *formula, start []bool) *walk {
	n, m := len(f.cost), len(f.clauses)
	w := &walk{formula: f, value: start, total: f.price(start), holding: make([]int32, m), holder: make([]int32, m),
		weight: slices.Repeat([]int64{1}, m), score: make([]int64, n), flippedAt: make([]int, n),
		unmet: indexSet{place: make([]int32, m)}, on: indexSet{place: make([]int32, n)}}
	for v, is := range start {
		if is {
			w.on.add(int32(v))
		}
	}
	for c, clause := range f.clauses {
		for _, l := range clause {
			if start[l.variable()] == l.positive() {
				w.holding[c]++
				w.holder[c] ^= l.variable()
			}
		}
		if w.holding[c] == 0 {
			w.unmet.add(int32(c))
		}
		w.credit(int32(c), 1)
	}
	return w
}

// credit adds a clause's part to the scores, as if it had the given weight.
func (w *walk) credit(c int32, weight int64) {
	switch w.holding[c] {
	case 0:
		for _, l := range w.clauses[c] {
			w.score[l.variable()] += weight
		}
	case 1:
		w.score[w.holder[c]] -= weight
	}
}

func (w *walk) flip(v int32) {
	w.flips++
	w.value[v], w.flippedAt[v] = !w.value[v], w.flips
	made := chosen(v)
	if w.value[v] {
		w.total += w.cost[v]
		w.on.add(v)
	} else {
		made, w.total = made.not(), w.total-w.cost[v]
		w.on.remove(v)
	}
	for _, c := range w.with[made] {
		w.recount(c, v, 1)
	}
	for _, c := range w.with[made.not()] {
		w.recount(c, v, -1)
	}
}

func (w *walk) recount(c, v, change int32) {
	if w.holding[c] == 0 {
		w.unmet.remove(c)
	}
	w.credit(c, -w.weight[c])
	w.holding[c] += change
	w.holder[c] ^= v
	w.credit(c, w.weight[c])
	if w.holding[c] == 0 {
		w.unmet.add(c)
	}
}

// better compares two flips by their score for each unit of cost, and then by their age.
func (w *walk) better(u, v int32) bool {
	a, b := float64(w.score[u])*float64(w.cost[v]+1), float64(w.score[v])*float64(w.cost[u]+1)
	return a > b || a == b && w.flippedAt[u] < w.flippedAt[v]
}

// meet flips the best variable of an unmet clause, if possible not one that was just flipped.
func (w *walk) meet(c int32) {
	const tenure = 2
	recent := func(v int32) bool { return w.flippedAt[v] > max(0, w.flips-tenure) }
	best := w.clauses[c][0].variable()
	for _, l := range w.clauses[c][1:] {
		if v := l.variable(); recent(best) && !recent(v) || recent(best) == recent(v) && w.better(v, best) {
			best = v
		}
	}
	w.flip(best)
}

// trim drops the chosen variables that no clause needs, the dearest first.
func (w *walk) trim() {
	for again := true; again; {
		again = false
		spare := slices.DeleteFunc(slices.Clone(w.on.items), func(v int32) bool { return w.score[v] < 0 })
		slices.SortFunc(spare, func(u, v int32) int { return cmp.Compare(w.cost[v], w.cost[u]) })
		for _, v := range spare {
			if w.score[v] == 0 {
				w.flip(v)
				again = true
			}
		}
	}
}

// repair meets the clauses greedily. It returns nil if that takes too many flips.
func (w *walk) repair() []bool {
	for range 100 + 2*len(w.cost) {
		if len(w.unmet.items) == 0 {
			w.trim()
			return w.value
		}
		c := w.unmet.items[w.flips%len(w.unmet.items)]
		w.weight[c]++
		w.credit(c, 1)
		w.meet(c)
	}
	return nil
}

// improve makes so many steps, and returns the best solution that it met, or nil. Once
// it has one it keeps the total below that one's cost, and so meets only better ones.
func (w *walk) improve(steps int, random *rand.Rand, pause func()) (best []bool) {
	const sample = 50
	var limit int64
	for step := range steps {
		if step%64 == 0 {
			pause()
		}
		if len(w.unmet.items) == 0 {
			w.trim()
			if best == nil || w.total < limit {
				best, limit = slices.Clone(w.value), w.total
			}
			if limit == 0 {
				break
			}
		} else {
			w.meet(w.unmet.items[random.IntN(len(w.unmet.items))])
		}
		for last := w.flips; best != nil && w.total >= limit; {
			drop := w.on.items[random.IntN(len(w.on.items))]
			for i := range min(sample, len(w.on.items)) {
				if len(w.on.items) > sample {
					i = random.IntN(len(w.on.items))
				}
				if v := w.on.items[i]; w.flippedAt[v] != last && (w.flippedAt[drop] == last || w.better(v, drop)) {
					drop = v
				}
			}
			w.flip(drop)
		}
		for _, c := range w.unmet.items[:min(sample, len(w.unmet.items))] {
			w.weight[c]++
			w.credit(c, 1)
		}
	}
	return best
}
