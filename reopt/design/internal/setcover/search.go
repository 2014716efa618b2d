package setcover

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Search looks for a cover near start by a weighting local search. It swaps in a
// set that covers a random uncovered element, and lets elements that stay
// uncovered weigh more and more, which drives it out of local optima.
//
// weights has an entry for each element, at least 1. They are raised in place,
// and tell a later search which elements are hard. effort is the number of
// matrix entries that may be read.
func (in *Instance) Search(start []int32, weights []int64, rng *rand.Rand, effort int64) ([]int32, Verdict) {
	m := in.reduced
	if in.spare < 0 || m.uncoverable() || in.spare == 0 && len(m.rows) > 0 {
		return nil, Impossible
	}
	w := newWalk(m, weights, rng)
	for _, j := range in.standIns(start) {
		w.add(j)
	}
	for len(w.cover) > in.spare {
		w.remove(w.leastNeeded())
	}
	for len(w.uncovered) > 0 && effort > 0 {
		effort -= w.move(in.spare)
		if w.steps%64 == 0 {
			in.pause()
		}
	}
	for i, e := range m.element {
		weights[e] = w.weight[i]
	}
	if len(w.uncovered) > 0 {
		return nil, Undecided
	}
	cover := slices.Clone(in.taken)
	for _, j := range w.cover {
		cover = append(cover, m.set[j])
	}
	return cover, Covered
}

// standIns finds for each set the column of the reduced matrix that shares the
// most rows with it.
func (in *Instance) standIns(sets []int32) (columns []int32) {
	m := in.reduced
	shared := make([]int32, len(m.columns))
	for _, set := range sets {
		best, kept := slices.BinarySearch(m.set, set)
		if !kept {
			if len(shared) == 0 || slices.Contains(in.taken, set) {
				continue
			}
			clear(shared)
			for _, e := range in.full.columns[set] {
				if i, ok := slices.BinarySearch(m.element, e); ok {
					for _, j := range m.rows[i] {
						shared[j]++
					}
				}
			}
			best = slices.Index(shared, slices.Max(shared))
		}
		columns = append(columns, int32(best))
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// A walk is the state of the local search.
type walk struct {
	m      *matrix
	rng    *rand.Rand
	weight []int64
	// count and owners are as in coverage.
	count, owners []int32
	cover         []int32
	uncovered     []int32
	position      []int32 // of a row in uncovered
	// loss is the weight of the rows that only this column of the cover covers.
	loss []int64
	// moved is the step at which a column last came or went.
	moved []int64
	steps int64

	relief  []int64 // scratch, by column
	touched []int32
}

func newWalk(m *matrix, weights []int64, rng *rand.Rand) *walk {
	rows, columns := len(m.rows), len(m.columns)
	w := &walk{
		m: m, rng: rng, weight: make([]int64, rows), count: make([]int32, rows), owners: make([]int32, rows),
		uncovered: identity(rows), position: identity(rows),
		loss: make([]int64, columns), moved: make([]int64, columns), relief: make([]int64, columns), steps: 4,
	}
	for i, e := range m.element {
		w.weight[i] = weights[e]
	}
	return w
}

func (w *walk) add(j int32) {
	w.cover = append(w.cover, j)
	for _, i := range w.m.columns[j] {
		switch w.count[i] {
		case 0:
			w.loss[j] += w.weight[i]
			last := w.uncovered[len(w.uncovered)-1]
			w.uncovered[w.position[i]], w.position[last] = last, w.position[i]
			w.uncovered = w.uncovered[:len(w.uncovered)-1]
		case 1:
			w.loss[w.owners[i]] -= w.weight[i]
		}
		w.count[i]++
		w.owners[i] ^= j
	}
}

func (w *walk) remove(j int32) {
	last := len(w.cover) - 1
	w.cover[slices.Index(w.cover, j)] = w.cover[last]
	w.cover, w.loss[j] = w.cover[:last], 0
	for _, i := range w.m.columns[j] {
		w.count[i]--
		w.owners[i] ^= j
		switch w.count[i] {
		case 0:
			w.position[i] = int32(len(w.uncovered))
			w.uncovered = append(w.uncovered, i)
		case 1:
			w.loss[w.owners[i]] += w.weight[i]
		}
	}
}

// tabu keeps the last step from being undone at once.
func (w *walk) tabu(j int32) bool { return w.moved[j] >= w.steps-1 }

// leastNeeded is the column of the cover with the least loss, and the oldest of
// those. It is tabu only if all are.
func (w *walk) leastNeeded() int32 {
	best := w.cover[0]
	for _, j := range w.cover[1:] {
		if !w.tabu(j) && (w.tabu(best) || w.loss[j] < w.loss[best] || w.loss[j] == w.loss[best] && w.moved[j] < w.moved[best]) {
			best = j
		}
	}
	return best
}

// move makes the best swap that covers a random uncovered row, or only adds a
// column while there are fewer than limit. It returns the work done.
func (w *walk) move(limit int) (work int64) {
	w.steps++
	row := w.m.rows[w.uncovered[w.rng.IntN(len(w.uncovered))]]
	full, fallback := len(w.cover) == limit, int32(-1)
	if full {
		fallback = w.leastNeeded()
	}
	in, out, best := row[0], fallback, int64(math.MinInt64)
	for _, j := range row {
		if w.tabu(j) {
			continue
		}
		work += int64(len(w.m.columns[j]))
		gain, partner := w.price(j, fallback)
		if gain > best || gain == best && w.moved[j] < w.moved[in] {
			in, out, best = j, partner, gain
		}
	}
	w.add(in)
	w.moved[in] = w.steps
	if full {
		w.remove(out)
		w.moved[out] = w.steps
		if best <= 0 {
			for _, i := range w.uncovered {
				w.weight[i]++
			}
		}
	}
	return work + int64(len(w.cover)+len(w.uncovered)) + 32
}

// price returns the weight that adding column j gains when the best partner
// leaves. Only columns that share a row with j can beat fallback, the column
// with the least loss. If that is negative, none has to leave.
func (w *walk) price(j, fallback int32) (gain int64, partner int32) {
	touched := w.touched[:0]
	for _, i := range w.m.columns[j] {
		switch w.count[i] {
		case 0:
			gain += w.weight[i]
		case 1:
			owner := w.owners[i]
			if w.relief[owner] == 0 {
				touched = append(touched, owner)
			}
			w.relief[owner] += w.weight[i]
		}
	}
	partner, least := fallback, int64(0)
	if fallback >= 0 {
		least = w.loss[fallback] - w.relief[fallback]
	}
	for _, k := range touched {
		loss := w.loss[k] - w.relief[k]
		if fallback >= 0 && !w.tabu(k) && (loss < least || loss == least && w.moved[k] < w.moved[partner]) {
			partner, least = k, loss
		}
		w.relief[k] = 0
	}
	w.touched = touched
	return gain - least, partner
}
