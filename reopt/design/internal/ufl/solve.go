package ufl

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/lagrange"
)

// Options steer Solve. All are optional.
type Options struct {
	// Start is a solution to improve on, with the required sites in it.
	Start []int32
	// Required sites must be open.
	Required []int32
	// Below, if positive, passes over solutions that cost as much or more.
	Below int64
	// Multipliers are those of an earlier Result for similar customers. A zero
	// stands for a customer that is new.
	Multipliers []float64
	// Nodes, if positive, limits the nodes of the branch and bound.
	Nodes int
	// Restarts is how often to disturb the best solution and descend again, if the
	// first node leaves a gap.
	Restarts int

	// Pause is called every so often.
	Pause func()
	// Found gets each better solution, and Bounded each better bound.
	Found   func(open []int32, cost int64)
	Bounded func(bound int64)
}

// A Result is the best solution found. It is optimal if Bound equals Cost. If
// there is none, Cost is Inf or Options.Below.
type Result struct {
	Open        []int32
	Cost, Bound int64
	// Multipliers are those of the first node, by customer.
	Multipliers []float64
}

// Solve runs a depth-first branch and bound on the sites, with Lagrangian bounds
// and local search from the relaxation's solutions.
func (in *Instance) Solve(o Options) Result {
	if o.Pause == nil {
		o.Pause = func() {}
	}
	s := &solver{
		Options: o, in: in, step: in.granularity(), best: Result{Cost: cmp.Or(o.Below, Inf)},
		descent: newDescent(in, o.Pause), relaxation: relaxation{in: in, pause: o.Pause},
	}
	s.descent.required = o.Required
	start := s.descent.run(o.Start)
	s.offer(start)
	choices := make([]choice, len(in.Opening))
	for _, j := range o.Required {
		choices[j] = opened
	}
	if s.branch(choices, s.firstMultipliers(start), 0) {
		s.best.Bound = s.best.Cost
	}
	return s.best
}

type solver struct {
	Options
	in         *Instance
	step       int64
	best       Result
	descent    *descent
	relaxation relaxation
	nodes      int
}

// firstMultipliers lets each new customer offer what it pays in a good solution.
func (s *solver) firstMultipliers(open []int32) []float64 {
	multipliers, isOpen := make([]float64, len(s.in.Customers)), s.in.Flags(open)
	copy(multipliers, s.Multipliers)
	for i, m := range multipliers {
		if m == 0 {
			_, cost := s.in.Customers[i].Serve(isOpen)
			multipliers[i] = float64(cost)
		}
	}
	return multipliers
}

func (s *solver) offer(open []int32) {
	cost := s.in.Cost(open)
	if cost >= s.best.Cost || slices.ContainsFunc(s.Required, func(j int32) bool { return !slices.Contains(open, j) }) {
		return
	}
	s.best.Open, s.best.Cost = slices.Clone(open), cost
	if s.Found != nil {
		s.Found(s.best.Open, cost)
	}
}

// target is the cost to beat, and enough the bound that shows that none does.
func (s *solver) target() (target, enough float64) {
	if float64(s.best.Cost) > s.descent.penalty {
		return 2 * s.descent.penalty, s.descent.penalty
	}
	highest := (s.best.Cost - 1) / s.step * s.step
	if s.best.Cost == 0 {
		return 0, math.Inf(-1)
	}
	return float64(highest + s.step), math.Nextafter(float64(highest), math.Inf(1))
}

// branch reports whether it has searched all solutions that agree with choices.
// It opens a site in a recursive call, and closes it by going round the loop.
func (s *solver) branch(choices []choice, multipliers []float64, depth int) bool {
	r := &s.relaxation
	for {
		if s.Nodes > 0 && s.nodes >= s.Nodes {
			return false
		}
		s.nodes++
		target, _ := s.target()
		if !r.load(choices, target) {
			return true
		}
		if len(r.sites) == 0 || r.wanted == 0 || r.wanted == len(r.sites) || len(r.customers) == 0 {
			s.offerLeaf()
			return true
		}
		bound, average := s.bound(multipliers, depth)
		_, enough := s.target()
		if bound > enough {
			return true
		}
		if depth == 0 {
			s.raise(bound)
		}
		if r.fix(choices, enough-bound) > len(r.sites)/8 {
			continue
		}
		site := r.branchingSite(choices, average)
		child := slices.Clone(choices)
		child[site] = opened
		if !s.branch(child, slices.Clone(multipliers), depth+1) {
			return false
		}
		choices[site] = closed
	}
}

// offerLeaf settles a node at which only the opening costs still matter.
func (s *solver) offerLeaf() {
	r := &s.relaxation
	for j, site := range r.sites {
		r.reducedCost[j] = float64(s.in.Opening[site])
	}
	s.offer(r.solution())
}

// bound solves the loaded relaxation, and looks for solutions near it.
func (s *solver) bound(multipliers []float64, depth int) (bound float64, average []float64) {
	r := &s.relaxation
	limits := lagrange.Limits{Window: 20, Progress: 0.1}
	if depth == 0 {
		limits = lagrange.Limits{Window: 50, Progress: 0.03}
	}
	for {
		before := s.best.Cost
		limits.Target, limits.Enough = s.target()
		bound, average = r.maximize(multipliers, limits)
		if s.nodes == 1 {
			s.best.Multipliers = slices.Clone(multipliers)
		}
		if bound > limits.Enough {
			return bound, average
		}
		s.offer(r.solution())
		if depth == 0 || s.nodes%16 == 0 {
			s.offer(s.descent.run(r.round(average)))
		}
		if s.nodes == 1 {
			s.raise(bound)
			s.restart()
		}
		if depth > 0 || s.best.Cost == before {
			return bound, average
		}
	}
}

// raise records a bound on all solutions that beat the best one.
func (s *solver) raise(bound float64) {
	steps := math.Ceil(min(bound, float64(s.best.Cost)) / float64(s.step) * (1 - 0x1p-50))
	rounded := min(int64(max(steps, 0))*s.step, s.best.Cost)
	if rounded > s.best.Bound {
		s.best.Bound = rounded
		if s.Bounded != nil {
			s.Bounded(rounded)
		}
	}
}

// restart uses up the restarts: each replaces a few sites at random and descends.
func (s *solver) restart() {
	if s.Restarts == 0 || len(s.best.Open) == 0 {
		return
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for ; s.Restarts > 0 && s.best.Bound < s.best.Cost; s.Restarts-- {
		open := slices.Clone(s.best.Open)
		for range 2 + rng.IntN(4) {
			if j := rng.Int32N(int32(len(s.in.Opening))); !slices.Contains(open, j) {
				open[rng.IntN(len(open))] = j
			}
		}
		s.offer(s.descent.run(open))
	}
}

// round opens the free sites that are most open on average.
func (r *relaxation) round(average []float64) []int32 {
	count, total := r.wanted, 0.0
	key := make([]float64, len(average))
	for j, share := range average {
		key[j], total = -share, total+share
	}
	if count < 0 {
		count = int(math.Round(total))
	}
	order, open := slices.Clone(r.order), slices.Clone(r.open)
	selectLeast(order, key, count)
	for _, j := range order[:count] {
		open = append(open, r.sites[j])
	}
	return open
}

// branchingSite is the free site that is nearest to being open by a little more
// than half.
func (r *relaxation) branchingSite(choices []choice, average []float64) int32 {
	best, least := int32(-1), math.Inf(1)
	for j, site := range r.sites {
		if distance := math.Abs(average[j] - 0.6); choices[site] == free && distance < least {
			best, least = site, distance
		}
	}
	return best
}
