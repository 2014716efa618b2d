package ordering

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
)

// Each round draws its sweeps, its heat and the heat's fall on a log scale, as
// the barriers differ from drawing to drawing. Heat is in units of
// temperatureScale.
const (
	mostSweeps   = 12
	mostHeat     = 0.4
	heatRange    = 12
	steepestFall = 0.05

	restartSweeps = 4
	restartHeat   = 1
)

const (
	// kickShare is a round's work on kicks, as a multiple of that on cooling.
	kickShare = 4
	// kicksPerTarget fruitless kicks for each target end the work on one order.
	kicksPerTarget = 4
	// The search has stalled after a fruitless restart for each target, within bounds.
	leastPatience, mostPatience = 40, 100
	// It has also stalled after leastRestarts fruitless ones, if they took stallWork
	// and more work than all before them.
	leastRestarts, stallWork = 10, 100_000_000
	// sweepWindow is how far heatBathSweep looks in a layer too wide for a table.
	sweepWindow = 16
)

// An annealer runs the default method. It improves one local optimum, current,
// in rounds. A round anneals a copy by heat-bath sifting, takes from the result
// whichever layers help, and then kicks: it moves single items at random and
// descends. When rounds stop helping, the best order takes the layers of current
// that help it, and the search restarts from a random order.
type annealer struct {
	run
	current solution
	scale   float64
	// targets are the items to kick: new nodes, and one bend of each edge.
	targets []int32
	// freeBoxes are the boxes to kick: those without old nodes.
	freeBoxes []int32
}

func (r run) anneal() {
	if optimum, ok := r.enumerate(); ok {
		r.best, r.bound = optimum, optimum.cost
		return
	}
	r.firstDescent()
	a := annealer{run: r, current: r.snapshot(), scale: r.temperatureScale(), freeBoxes: r.boxesWithoutOldNodes()}
	for _, v := range slices.Concat(r.free...) {
		if r.kind[v] == New || r.kind[v] == Bend && r.kind[r.on(above, v)[0]] != Bend {
			a.targets = append(a.targets, v)
		}
	}
	patience := min(max(len(a.targets), leastPatience), mostPatience)
	improvedAt := r.work
	for idle := 0; idle < patience && !r.finished(); idle++ {
		if idle >= leastRestarts && r.work-improvedAt > max(stallWork, improvedAt) {
			return
		}
		before := r.best.cost
		a.improveCurrent()
		r.crossover(r.best, a.current)
		a.record()
		if r.best.cost < before {
			idle, improvedAt = 0, r.work
		}
		for _, box := range a.freeBoxes {
			a.moveBox(box, a.rng.Float64())
		}
		a.cool(restartSweeps, restartHeat, steepestFall)
		a.current = r.snapshot()
	}
}

// firstDescent finds the first local optimum. On a large drawing that takes
// seconds, so it keeps its progress as it goes.
func (r run) firstDescent() {
	kept := r.work
	checkpoint := func() {
		if r.work-kept > 100*int64(len(r.pos)) && r.keep() {
			kept = r.work
		}
	}
	for items := range slices.Chunk(slices.Concat(r.free...), 64) {
		r.siftAll(items)
		checkpoint()
	}
	for before := int64(infinite); r.cost < before && !r.stopped; r.keep() {
		before = r.cost
		for l := range r.free {
			r.improveLayer(l)
			checkpoint()
		}
	}
}

// improveCurrent runs rounds until several kicks for each target have failed.
func (a *annealer) improveCurrent() {
	for failed := 0; failed < kicksPerTarget*len(a.targets) && !a.finished(); {
		before, began := a.current.cost, a.work
		draw := func(limit float64) float64 { return math.Pow(limit, a.rng.Float64()) }
		a.cool(int(draw(mostSweeps)), mostHeat/draw(heatRange), draw(steepestFall))
		a.crossover(a.current, solution{a.order, a.cost})
		a.acceptOrRevert()
		for until := a.work + kickShare*(a.work-began); a.work < until && !a.finished(); failed++ {
			if i := a.rng.IntN(len(a.targets) + len(a.freeBoxes)); i < len(a.targets) {
				a.kick(a.targets[i])
			} else {
				a.kickBox(a.freeBoxes[i-len(a.targets)])
			}
			a.acceptOrRevert()
		}
		if a.current.cost < before {
			failed = 0
		}
		if a.record() {
			a.current = a.snapshot()
		}
	}
}

// cool runs heat-bath sweeps at a heat that falls by a factor over them, and
// then descends to a local optimum.
func (a *annealer) cool(sweeps int, heat, fall float64) {
	for i := 0; i < sweeps && !a.stopped; i++ {
		a.heatBathSweep(a.scale * heat * math.Pow(fall, float64(i)/float64(max(sweeps-1, 1))))
	}
	for a.descend() {
	}
}

// crossover makes the present order a local optimum no worse than either parent.
func (s *state) crossover(first, second solution) {
	if child := s.recombine(first, second); !s.stopped {
		s.load(child)
	}
	for s.cost < first.cost && s.descend() {
	}
}

// acceptOrRevert keeps the present order as current if it is no worse, and else
// goes back to current.
func (a *annealer) acceptOrRevert() {
	if a.cost > a.current.cost {
		a.load(a.current)
	} else {
		for l, row := range a.order {
			copy(a.current.order[l], row)
		}
		a.current.cost = a.cost
		a.addWork(len(a.pos) / 8)
	}
	a.markConverged()
}

// record keeps the present order if it is the best so far.
func (a *annealer) record() bool {
	if a.cost < a.best.cost {
		a.undoNeutralMoves()
	}
	return a.keep()
}

// temperatureScale is the mean spread of a free item's prices, which is about
// the height of the barriers between local optima.
func (s *state) temperatureScale() float64 {
	var spread int64
	for _, free := range s.free {
		for _, v := range free {
			if s.stopped {
				return 1
			}
			lo, hi := s.window(v, 0)
			s.gains(v, lo, hi, s.price)
			accumulate(s.price, int(s.pos[v]), lo, hi)
			spread += slices.Max(s.price[lo:hi+1]) - slices.Min(s.price[lo:hi+1])
		}
	}
	return max(1, float64(spread)/float64(s.freeItems()))
}

// window is the range of places from lo on that heatBathSweep considers for v.
func (s *state) window(v int32, lo int) (int, int) {
	l := s.layer[v]
	hi := len(s.order[l]) - 1
	if s.tables[l].wanted {
		return lo, hi
	}
	return max(lo, int(s.pos[v])-sweepWindow), min(hi, int(s.pos[v])+sweepWindow)
}

// gumbel is a table of Gumbel noise. The place with the least price less
// temperature × noise is a sample of the Boltzmann distribution, at no cost in
// exponentials.
var gumbel = sync.OnceValue(func() *[1 << 12]float64 {
	var noise [1 << 12]float64
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range noise {
		noise[i] = -math.Log(rng.ExpFloat64())
	}
	return &noise
})

// heatBathSweep redraws every free item's place at a temperature.
func (s *state) heatBathSweep(temperature float64) {
	noise := gumbel()
	var insideNodes []int32
	for l, free := range s.free {
		for _, v := range free {
			if s.stopped {
				return
			}
			lo := s.leftmost(v)
			if lo > 0 && s.maxShift > 0 {
				insideNodes = s.insideNodes(l, insideNodes[:0])
				limit := int64(math.Ceil(temperature * s.rng.ExpFloat64()))
				if s.exchange(v, insideNodes[s.rng.IntN(len(insideNodes))], limit) {
					continue
				}
			}
			lo, hi := s.window(v, lo)
			s.prices(v, lo, hi)
			offset := uint(s.rng.Uint32())
			to, least := lo, math.Inf(1)
			for p := lo; p <= hi; p++ {
				if e := float64(s.price[p]) - temperature*noise[(offset+uint(p))%uint(len(noise))]; e < least {
					to, least = p, e
				}
			}
			s.slide(v, to)
		}
	}
}

// undoNeutralMoves takes, of each item's best places, the one that agrees most
// with the first order. Readers should not see edges move for no gain.
func (r run) undoNeutralMoves() {
	rank := make([]int32, len(r.pos))
	for _, row := range r.first {
		for p, v := range row {
			rank[v] = int32(p)
		}
	}
	for pass, moved := 0, true; moved && pass < 4; pass++ {
		moved = false
		for l, free := range r.free {
			for _, v := range free {
				if r.stopped {
					return
				}
				row, from := r.order[l], int(r.pos[v])
				lo, hi := r.leftmost(v), len(row)-1
				r.prices(v, lo, hi)
				for p := lo; p <= hi; p++ {
					r.other[p] = int64(cmp.Compare(rank[row[p]], rank[v]))
				}
				accumulate(r.other, from, lo, hi)
				for p := lo; p <= hi; p++ {
					r.other[p] += r.price[p] * int64(2*len(row))
				}
				to := cheapest(r.other, lo, hi, from)
				moved = moved || to != from
				r.slide(v, to)
			}
		}
	}
}
