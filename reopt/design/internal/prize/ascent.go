package prize

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// unitWeight is a weight of 1, in fixed point.
const unitWeight = 1 << 40

// weights turn the edge costs and the lost prizes into one sum. That is the Lagrangian
// relaxation of a budget or a quota.
type weights struct{ links, prizes int64 }

// weightsAt makes a unit of prize worth rate units of cost.
func weightsAt(rate float64) weights {
	return weights{max(int64(unitWeight*min(1/rate, 1)), 1), max(int64(unitWeight*min(rate, 1)), 1)}
}

// weigh multiplies an amount by a weight, and rounds down.
func weigh(amount, weight int64) int64 {
	high, low := bits.Mul64(uint64(amount), uint64(weight))
	weighed, _ := bits.Div64(high, low, unitWeight)
	return int64(weighed)
}

// An ascent bounds the trees of a shape by dual ascent. It uses the reduction to a
// Steiner arborescence: each customer gets a dummy terminal, which is reached from the
// customer for nothing, or from the super-root at the cost of the customer's prize.
type ascent struct {
	*search
	shape       *arbor.Shape
	withDummies *steiner.Graph
	dummies     []int32
	// lastStart is the highest rank at which a better tree can start.
	lastStart int32
}

// reduce raises the bound, and returns what is left for a better tree.
func (s *search) reduce() *arbor.Shape {
	a := &ascent{search: s, shape: arbor.NewShape(s.withSuperRoot, s.superRoot(), s.wanted), lastStart: int32(len(s.starts) - 1)}
	a.shape.Rank = s.rank
	for e := range int32(len(s.Edges)) {
		if s.variant == budget && s.links.worstAlone(e) > s.limit {
			a.closeEdge(e)
		}
	}
	if s.root != steiner.None {
		a.require(s.root)
	}
	ids, edges := slices.Clone(s.withSuperRoot.IDs), slices.Clone(s.withSuperRoot.Edges)
	for _, v := range s.customers {
		dummy := int32(len(ids))
		ids, a.dummies = append(ids, ""), append(a.dummies, dummy)
		edges = append(edges, steiner.Edge{U: v, V: dummy}, steiner.Edge{U: s.superRoot(), V: dummy})
		if s.variant == quota && s.prizes.worstAlone(v) > s.limit {
			a.require(v)
		}
	}
	a.withDummies = steiner.NewGraph(ids, edges)

	rate := s.rate()
	switch {
	case s.variant != unlimited && !s.run.Warm():
		rate = a.searchRate(rate)
	case s.variant == unlimited && s.boundsAreStale():
		a.computeBounds()
	}
	a.applyBounds()
	for open := a.shape.OpenArcs(); ; {
		s.run.Raise(a.ascend(weightsAt(rate)))
		before := open
		open = a.shape.OpenArcs()
		if 5*open >= 4*before || s.run.Warm() {
			break
		}
	}
	if a.worthProbing() {
		a.probeStarts(weightsAt(rate))
	}
	return a.shape
}

// computeBounds sets the conditional bounds. With the full cost on the root arcs, the
// ascent uses up most prizes, which hides that those customers must be served. So it
// first tries a lower cost.
func (a *ascent) computeBounds() {
	if a.lastStart > 0 {
		a.noteBounds(a.solve(weightsAt(1), true))
		if slices.ContainsFunc(a.customers, func(v int32) bool { return a.bounds.withoutNode[v] >= a.best.Cost }) {
			return
		}
	}
	a.noteBounds(a.solve(weightsAt(1), false))
}

// rate estimates what a unit of prize is worth at the limit.
func (s *search) rate() float64 {
	const steps = 10
	if s.variant == unlimited {
		return 1
	}
	m := s.linearizeAt(s.best)
	_, _, rate := m.bisectRate(m.extend(s.best.Start, s.best.Edges), steps, s.run.Pause)
	return rate
}

// searchRate adjusts the Lagrangian multiplier towards the highest bound.
func (a *ascent) searchRate(rate float64) float64 {
	const tries = 6
	highest, factor := a.ascend(weightsAt(rate)), 1.3
	for range tries {
		if bound := a.ascend(weightsAt(rate * factor)); bound > highest {
			highest, rate = bound, rate*factor
		} else {
			factor = 1 / (1 + (factor-1)*0.7)
		}
	}
	a.run.Raise(highest)
	return rate
}

func (a *ascent) closeEdge(e int32) { a.shape.Closed[2*e], a.shape.Closed[2*e+1] = true, true }

func (a *ascent) closeNode(v int32) {
	for _, arc := range a.withSuperRoot.Out(v) {
		a.closeEdge(arc >> 1)
	}
}

// require puts a node into every tree. Such a tree cannot start at a customer of a
// later rank, so their root arcs close.
func (a *ascent) require(v int32) {
	a.shape.Required[v] = true
	for ; a.lastStart > a.rank[v]; a.lastStart-- {
		a.shape.Closed[2*a.rootEdge(a.starts[a.lastStart])] = true
	}
}

// solve returns a bound on the weighed sum, or steiner.Far, and the reduced costs.
func (a *ascent) solve(w weights, lowRootCost bool) (dual int64, reduced steiner.Reduced) {
	reduced, rootArcs, rootCost := a.prices(w, lowRootCost)
	// A required node is a terminal itself, and needs no dummy.
	var demands []int32
	for v := range a.NumNodes() {
		if a.shape.Required[v] {
			demands = append(demands, v)
		}
	}
	for i, v := range a.customers {
		if !a.shape.Required[v] {
			demands = append(demands, a.dummies[i])
		}
	}
	a.shape.ForgetAscentCuts()
	dual = steiner.Ascend(a.withDummies, a.superRoot(), steiner.Demands(0, demands), reduced, func(_ int, set []int32) {
		if set[0] > a.superRoot() {
			set = set[1:]
		}
		if rootCost == 0 || 4*len(set) < len(a.IDs) {
			a.shape.KeepAscentCut(set)
		}
	}, a.run.Pause)
	if dual >= steiner.Far || len(rootArcs) == 0 {
		return steiner.Far, reduced
	}
	// A tree has just one root arc, so their cost can fall until one has no slack left.
	unpaid := reduced[slices.MinFunc(rootArcs, func(h, k int32) int { return cmp.Compare(reduced[h], reduced[k]) })]
	for _, h := range rootArcs {
		reduced[h] -= unpaid
	}
	return dual - (rootCost - unpaid), reduced
}

// ascend returns a bound. By the reduced costs it also closes the arcs that no better
// tree has, and requires the customers that every better tree serves.
func (a *ascent) ascend(w weights) int64 {
	dual, reduced := a.solve(w, false)
	if dual == steiner.Far {
		return steiner.Far
	}
	bound, room := a.unweigh(dual, w)

	excludable := steiner.Excludable(a.withDummies, a.superRoot(), a.dummies, reduced, room)
	a.shape.Reduce(reduced, excludable)
	for i, v := range a.customers {
		if excludable[a.penaltyArc(i)] {
			a.require(v)
		}
	}
	return bound
}

// penaltyArc is the arc from the super-root to a customer's dummy terminal.
func (a *ascent) penaltyArc(customer int) int32 {
	return a.withSuperRoot.NumArcs() + 4*int32(customer) + 2
}

// prices returns the weighed costs by arc under one choice of deviations, and the
// open root arcs, from the super-root to a start. If there are several, each costs the
// sum of all prizes, so that a tree takes only one. With lowRootCost it is half of what
// the best plan gains over serving nobody. Any cost gives a valid bound.
func (a *ascent) prices(w weights, lowRootCost bool) (reduced steiner.Reduced, rootArcs []int32, rootCost int64) {
	linkDeviates, prizeDeviates := a.chooseDeviations()
	reduced = slices.Repeat(steiner.Reduced{steiner.Far}, int(a.withDummies.NumArcs()))
	for arc, closed := range a.shape.Closed {
		switch e := arc >> 1; {
		case closed:
		case e >= len(a.Edges):
			rootArcs = append(rootArcs, int32(arc))
		case linkDeviates[a.Head(int32(arc))]:
			reduced[arc] = weigh(a.links.worstAlone(int32(e)), w.links)
		default:
			reduced[arc] = weigh(a.links.nominal[e], w.links)
		}
	}
	for i, v := range a.customers {
		prize := a.prizes.nominal[v]
		if prizeDeviates[v] {
			prize = a.prizes.worstAlone(v)
		}
		reduced[a.penaltyArc(i)-2], reduced[a.penaltyArc(i)] = 0, weigh(prize, w.prizes)
		if len(rootArcs) > 1 {
			rootCost += reduced[a.penaltyArc(i)]
		}
	}
	if lowRootCost {
		rootCost = max(rootCost-a.best.Cost, 0) / 2
	}
	for _, h := range rootArcs {
		reduced[h] = rootCost
	}
	return reduced, rootArcs, rootCost
}

// chooseDeviations marks Γ nodes whose entering edge deviates, and Γ whose prize does.
// A tree enters a node once at most, so no tree meets more than Γ of either, and these
// costs never exceed its worst case. For the best plan they equal it.
func (a *ascent) chooseDeviations() (link, prize []bool) {
	_, parent := a.best.Orient(a.Graph)
	pick := func(gamma int, deviation func(v int32) (charged, otherwise int64)) []bool {
		type candidate struct {
			node               int32
			charged, otherwise int64
		}
		candidates := make([]candidate, len(a.IDs))
		for v := range a.NumNodes() {
			candidates[v].node = v
			candidates[v].charged, candidates[v].otherwise = deviation(v)
		}
		slices.SortFunc(candidates, func(c, d candidate) int {
			return cmp.Or(cmp.Compare(d.charged, c.charged), cmp.Compare(d.otherwise, c.otherwise))
		})
		picked := make([]bool, len(a.IDs))
		for _, c := range candidates[:min(gamma, len(candidates))] {
			picked[c.node] = true
		}
		return picked
	}
	link = pick(a.links.gamma, func(v int32) (int64, int64) {
		if parent[v] != steiner.None {
			return a.links.deviation[parent[v]>>1], 0
		}
		return 0, a.prizes.nominal[v]
	})
	prize = pick(a.prizes.gamma, func(v int32) (int64, int64) {
		if a.best.has[v] {
			return 0, a.prizes.deviation[v]
		}
		return a.prizes.deviation[v], 0
	})
	return link, prize
}

// unweigh turns a bound on the weighed sum into one on the objective. room is how
// far a better tree's weighed sum can be above it.
func (s *search) unweigh(dual int64, w weights) (bound, room int64) {
	own, limited := s.variant.split(w.links, w.prizes)
	if s.variant == unlimited {
		own = unitWeight
	}
	product := func(x, y int64) *big.Int { return new(big.Int).Mul(big.NewInt(x), big.NewInt(y)) }
	left := product(dual, unitWeight)
	left.Sub(left, product(s.limit, limited))
	spare := product(s.best.Cost-1, own)
	spare.Sub(spare, left)
	if spare.Sign() < 0 {
		return s.best.Cost, -1
	}
	if left.Sign() > 0 {
		bound = left.Div(left, big.NewInt(own)).Int64()
	}
	return bound, spare.Div(spare, big.NewInt(unitWeight)).Int64()
}
