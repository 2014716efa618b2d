package prize

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// whole is a weight of 1.
const whole = 1 << 40

// weights turn the two sides into one sum: the Lagrangian relaxation of a limit.
type weights struct{ links, prizes int64 }

// weightsAt makes a unit of prize worth rate units of cost.
func weightsAt(rate float64) weights {
	return weights{max(int64(whole*min(1/rate, 1)), 1), max(int64(whole*min(rate, 1)), 1)}
}

// weigh rounds down.
func weigh(amount, weight int64) int64 {
	high, low := bits.Mul64(uint64(amount), uint64(weight))
	weighed, _ := bits.Div64(high, low, whole)
	return int64(weighed)
}

// An ascent bounds the trees of a shape by dual ascent, on the usual Steiner
// arborescence: each customer has a twin, which is reached from the customer for
// nothing or from the top for its prize.
type ascent struct {
	*search
	shape   *arbor.Shape
	twinned *steiner.Graph
	twins   []int32
	// lastStart is the highest rank at which a better tree can start.
	lastStart int32
}

// reduce raises the bound, and returns what is left for a better tree.
func (s *search) reduce() *arbor.Shape {
	a := &ascent{search: s, shape: arbor.NewShape(s.hung, s.top(), s.wanted), lastStart: int32(len(s.starts) - 1)}
	a.shape.Rank = s.rank
	for e := range int32(len(s.Edges)) {
		if s.variant == budget && s.links.alone(e) > s.limit {
			a.closeEdge(e)
		}
	}
	if s.root != steiner.None {
		a.require(s.root)
	}
	ids, edges := slices.Clone(s.hung.IDs), slices.Clone(s.hung.Edges)
	for _, v := range s.customers {
		twin := int32(len(ids))
		ids, a.twins = append(ids, ""), append(a.twins, twin)
		edges = append(edges, steiner.Edge{U: v, V: twin}, steiner.Edge{U: s.top(), V: twin})
		if s.variant == quota && s.prizes.alone(v) > s.limit {
			a.require(v)
		}
	}
	a.twinned = steiner.NewGraph(ids, edges)

	rate := s.rate()
	switch {
	case s.variant != unlimited && !s.run.Warm():
		rate = a.climb(rate)
	case s.variant == unlimited && s.floorsAreStale():
		a.survey()
	}
	a.applyFloors()
	for open := a.shape.OpenArcs(); ; {
		s.run.Raise(a.ascend(weightsAt(rate)))
		before := open
		if open = a.shape.OpenArcs(); 5*open >= 4*before || s.run.Warm() {
			break
		}
	}
	if a.worthProbing() {
		a.probeStarts(weightsAt(rate))
	}
	return a.shape
}

// survey sets the floors. Under the full toll most customers spend all of their prizes,
// which hides that they must be served, so a lower toll has the first try.
func (a *ascent) survey() {
	if a.lastStart > 0 {
		a.noteFloors(a.solve(weightsAt(1), true))
		if slices.ContainsFunc(a.customers, func(v int32) bool { return a.floors.skipping[v] >= a.best.Cost }) {
			return
		}
	}
	a.noteFloors(a.solve(weightsAt(1), false))
}

// rate estimates what a unit of prize is worth at the limit.
func (s *search) rate() float64 {
	const steps = 10
	if s.variant == unlimited {
		return 1
	}
	m := s.marketAt(s.best)
	_, _, rate := m.bracket(m.extend(s.best.Start, s.best.Edges), steps, s.run.Pause)
	return rate
}

// climb moves towards the rate that gives the highest bound.
func (a *ascent) climb(rate float64) float64 {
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
	for _, arc := range a.hung.Out(v) {
		a.closeEdge(arc >> 1)
	}
}

// require also closes the starts that the node outranks.
func (a *ascent) require(v int32) {
	a.shape.Required[v] = true
	for ; a.lastStart > a.rank[v]; a.lastStart-- {
		a.shape.Closed[2*a.hook(a.starts[a.lastStart])] = true
	}
}

// solve returns a bound on the weighed sum, or steiner.Far, and the reduced costs.
func (a *ascent) solve(w weights, lowToll bool) (dual int64, reduced steiner.Reduced) {
	reduced, hooks, toll := a.prices(w, lowToll)
	// A required node needs no twin, and the moats that reach it can stop there.
	var demands []int32
	for v := range a.NumNodes() {
		if a.shape.Required[v] {
			demands = append(demands, v)
		}
	}
	for i, v := range a.customers {
		if !a.shape.Required[v] {
			demands = append(demands, a.twins[i])
		}
	}
	a.shape.ForgetMoats()
	dual = steiner.Ascend(a.twinned, a.top(), steiner.Demands(0, demands), reduced, func(_ int, set []int32) {
		if set[0] > a.top() {
			set = set[1:]
		}
		if toll == 0 || 4*len(set) < len(a.IDs) {
			a.shape.KeepMoat(set)
		}
	}, a.run.Pause)
	if dual >= steiner.Far || len(hooks) == 0 {
		return steiner.Far, reduced
	}
	// A tree pays the toll just once, so it can fall until some hook has none left.
	unpaid := reduced[slices.MinFunc(hooks, func(h, k int32) int { return cmp.Compare(reduced[h], reduced[k]) })]
	for _, h := range hooks {
		reduced[h] -= unpaid
	}
	return dual - (toll - unpaid), reduced
}

// ascend closes arcs and requires customers. It returns a bound.
func (a *ascent) ascend(w weights) int64 {
	dual, reduced := a.solve(w, false)
	if dual == steiner.Far {
		return steiner.Far
	}
	bound, room := a.unweigh(dual, w)

	hopeless := steiner.Hopeless(a.twinned, a.top(), a.twins, reduced, room)
	a.shape.Reduce(reduced, hopeless)
	for i, v := range a.customers {
		if hopeless[a.forfeit(i)] {
			a.require(v)
		}
	}
	return bound
}

// forfeit is the arc from the top to a customer's twin.
func (a *ascent) forfeit(customer int) int32 { return a.hung.NumArcs() + 4*int32(customer) + 2 }

// prices returns the weighed costs by arc under one choice of deviations, and the
// open arcs from the top to a start. If there are several, each has a toll that is
// higher than the ascent can pay, so that a tree takes only one. The low toll is half
// of what the best plan earns. Any toll gives a valid bound.
func (a *ascent) prices(w weights, lowToll bool) (reduced steiner.Reduced, hooks []int32, toll int64) {
	linkDeviates, prizeDeviates := a.deviants()
	reduced = slices.Repeat(steiner.Reduced{steiner.Far}, int(a.twinned.NumArcs()))
	for arc, closed := range a.shape.Closed {
		switch e := arc >> 1; {
		case closed:
		case e >= len(a.Edges):
			hooks = append(hooks, int32(arc))
		case linkDeviates[a.Head(int32(arc))]:
			reduced[arc] = weigh(a.links.alone(int32(e)), w.links)
		default:
			reduced[arc] = weigh(a.links.nominal[e], w.links)
		}
	}
	for i, v := range a.customers {
		prize := a.prizes.nominal[v]
		if prizeDeviates[v] {
			prize = a.prizes.alone(v)
		}
		reduced[a.forfeit(i)-2], reduced[a.forfeit(i)] = 0, weigh(prize, w.prizes)
		if len(hooks) > 1 {
			toll += reduced[a.forfeit(i)]
		}
	}
	if lowToll {
		toll = max(toll-a.best.Cost, 0) / 2
	}
	for _, h := range hooks {
		reduced[h] = toll
	}
	return reduced, hooks, toll
}

// deviants marks Γ nodes whose entering edge deviates, and Γ whose prize does. A
// tree enters a node once at most, so that is a choice for any tree. It is the worst
// for the best plan.
func (a *ascent) deviants() (link, prize []bool) {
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
		own = whole
	}
	product := func(x, y int64) *big.Int { return new(big.Int).Mul(big.NewInt(x), big.NewInt(y)) }
	left := product(dual, whole)
	left.Sub(left, product(s.limit, limited))
	spare := product(s.best.Cost-1, own)
	if spare.Sub(spare, left); spare.Sign() < 0 {
		return s.best.Cost, -1
	}
	if left.Sign() > 0 {
		bound = left.Div(left, big.NewInt(own)).Int64()
	}
	return bound, spare.Div(spare, big.NewInt(whole)).Int64()
}
