package clique

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// Work is counted in arcs scanned.
const (
	firstWalk = 20_000_000
	walkShare = 3_000_000
)

// A phase says how a move is chosen.
type phase int

const (
	atRandom phase = iota
	byPenalty
	byDegree
)

// phases is one round of the search. Each entry ends at a clique that no move improves.
var phases = slices.Concat(slices.Repeat([]phase{atRandom}, 50), slices.Repeat([]phase{byPenalty}, 50), slices.Repeat([]phase{byDegree}, 100))

// A walk is GRASP with the phased local search of Pullan, "Phased local search for the
// maximum clique problem" (2006). It keeps no matrix, so a move costs about a node's degree.
type walk struct {
	*instance
	nodes  []int32
	member []bool
	// listed has each node's neighbours, or in a dense graph the others, which are fewer.
	listed [][]int32
	dense  bool
	// hits counts the members that list a node, and hitSum adds up their numbers. Sum
	// adds up all members. Together they name a node's one non-neighbour.
	hits, hitSum []int32
	sum          int32

	// leftAt is the descent in which a node was last swapped out, and penalty is how
	// many recent descents ended with it.
	leftAt, penalty []int
	descents, work  int
	adds, swaps     []int32
}

func newWalk(in *instance) *walk {
	n := len(in.IDs)
	return &walk{instance: in, member: make([]bool, n), listed: make([][]int32, n), dense: 4*len(in.Edges) > n*n,
		hits: make([]int32, n), hitSum: make([]int32, n), leftAt: make([]int, n), penalty: make([]int, n)}
}

// list makes a node's list at its first use.
func (w *walk) list(v int32) []int32 {
	if w.listed[v] != nil {
		return w.listed[v]
	}
	list := make([]int32, 0, len(w.Out(v)))
	for _, a := range w.Out(v) {
		list = append(list, w.Head(a))
	}
	if w.dense {
		joined := steiner.Mark(len(w.IDs), list)
		list = slices.Clone(slices.DeleteFunc(slices.Clone(w.order), func(u int32) bool { return joined[u] || u == v }))
	}
	w.listed[v] = list
	return list
}

// missing counts the members that another node is not joined to. If that is one, who names it.
func (w *walk) missing(v int32) (count, who int32) {
	if w.dense {
		return w.hits[v], w.hitSum[v]
	}
	return int32(len(w.nodes)) - w.hits[v], w.sum - w.hitSum[v]
}

func (w *walk) count(v, sign int32) {
	w.member[v], w.sum = sign > 0, w.sum+sign*v
	for _, u := range w.list(v) {
		w.hits[u] += sign
		w.hitSum[u] += sign * v
	}
	w.work += 1 + len(w.listed[v])
}

func (w *walk) add(v int32) {
	w.nodes = append(w.nodes, v)
	w.count(v, 1)
}

func (w *walk) remove(v int32) {
	w.nodes = slices.DeleteFunc(w.nodes, func(u int32) bool { return u == v })
	w.count(v, -1)
}

// run searches for about so much work.
func (w *walk) run(r *driver.Run[[]int32], work int) {
	for end := w.work + work; w.work < end; w.descents++ {
		if step := w.descents % (4 * len(phases)); step == 0 || phases[step%len(phases)] == byPenalty {
			w.construct(r.Rand)
		} else {
			w.force(w.pick(r.Rand))
		}
		w.descend(r, phases[w.descents%len(phases)])
		for _, v := range w.nodes {
			w.penalty[v] = max(w.penalty[v], w.descents/2) + 1
		}
		r.Pause()
	}
}

// pick returns a random end of a random edge, which favours high degrees.
func (w *walk) pick(random *rand.Rand) int32 { return w.Head(random.Int32N(w.NumArcs())) }

// construct builds a new clique. It takes each node from those whose degree is within a
// random share of the highest.
func (w *walk) construct(random *rand.Rand) {
	for len(w.nodes) > 0 {
		w.remove(w.nodes[0])
	}
	w.add(w.pick(random))
	share := random.Float64()
	for w.listMoves(); len(w.adds) > 0; w.listMoves() {
		highest, lowest := w.degree(slices.MinFunc(w.adds, w.byDegree)), w.degree(slices.MaxFunc(w.adds, w.byDegree))
		least := highest - int64(share*float64(highest-lowest))
		allowed := slices.DeleteFunc(w.adds, func(v int32) bool { return w.degree(v) < least })
		w.add(allowed[random.IntN(len(allowed))])
	}
}

// force adds a node, and drops the members that it is not joined to.
func (w *walk) force(v int32) {
	if w.member[v] {
		return
	}
	dropped := slices.DeleteFunc(slices.Clone(w.list(v)), func(u int32) bool { return !w.member[u] })
	if kept := dropped; !w.dense {
		dropped = slices.DeleteFunc(slices.Clone(w.nodes), func(u int32) bool { return slices.Contains(kept, u) })
	}
	for _, u := range dropped {
		w.remove(u)
	}
	w.add(v)
}

// listMoves finds the nodes that are joined to all members, and to all but one.
func (w *walk) listMoves() {
	w.adds, w.swaps = w.adds[:0], w.swaps[:0]
	if w.dense {
		for v, missing := range w.hits {
			if missing <= 1 {
				w.note(int32(v), missing)
			}
		}
		w.work += len(w.hits)
		return
	}
	// Each is a neighbour of the first member, or else of the second.
	for i, member := range w.nodes[:min(len(w.nodes), 2)] {
		for _, v := range w.listed[member] {
			if missing, who := w.missing(v); missing <= 1 && (i == 0 || missing == 1 && who == w.nodes[0]) {
				w.note(v, missing)
			}
		}
		w.work += len(w.listed[member])
	}
}

func (w *walk) note(v, missing int32) {
	switch {
	case w.member[v]:
	case missing == 0:
		w.adds = append(w.adds, v)
	case w.leftAt[v] <= w.descents:
		w.swaps = append(w.swaps, v)
	}
}

// descend adds nodes while it can, and otherwise swaps one. No node is swapped in that
// was swapped out in this descent.
func (w *walk) descend(r *driver.Run[[]int32], p phase) {
	const mostSwaps = 100
	for swaps := 0; swaps < mostSwaps; {
		w.listMoves()
		if len(w.adds) > 0 {
			w.add(w.choose(r.Rand, p, w.adds))
			continue
		}
		w.offer(r)
		if len(w.swaps) == 0 {
			return
		}
		v := w.choose(r.Rand, p, w.swaps)
		_, out := w.missing(v)
		w.remove(out)
		w.add(v)
		w.leftAt[out] = w.descents + 1
		swaps++
	}
}

func (w *walk) choose(random *rand.Rand, p phase, moves []int32) int32 {
	best, ties := steiner.None, 0
	for _, v := range moves {
		order := 0
		switch {
		case best == steiner.None:
		case p == byPenalty:
			order = cmp.Compare(max(w.penalty[v], w.descents/2), max(w.penalty[best], w.descents/2))
		case p == byDegree:
			order = cmp.Compare(w.degree(best), w.degree(v))
		}
		if order < 0 {
			ties = 0
		}
		if order <= 0 {
			ties++
			if random.IntN(ties) == 0 {
				best = v
			}
		}
	}
	return best
}

func (w *walk) offer(r *driver.Run[[]int32]) {
	// Leaving out a member gains at most what this adds for it, which spares most sorts.
	size, most := int64(len(w.nodes)), int64(0)
	for _, v := range w.nodes {
		most += max(w.degree(v), 2*(size-1)) - (size - 1)
	}
	if -most < r.Cost() {
		clique, value := w.bestPrefix(w.nodes)
		r.Stage(model.LocalSearch)
		r.Offer(clique, -value)
	}
}
