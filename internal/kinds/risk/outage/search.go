package outage

import (
	"cmp"
	"context"
	"slices"

	"github.com/reoptd/reoptd/internal/kinds/risk/trip"
	"github.com/reoptd/reoptd/reopt/graph"
)

// firstAllowance is how many steps the first search may take.
const firstAllowance = 256

// searchAll runs until the answer is proven, and yields after each step.
//
// A search for any better answer proves nothing until it ends. So it takes turns with
// one for a much better answer, whose failure is a bound and comes sooner. Each turn
// starts afresh with twice the steps, and with the routes that the earlier ones found.
func (s *Solver) searchAll(yield func(improved bool) bool) {
	// The bold search asks for one part in share of the gap less than the bound.
	share := int64(2)
	for allowance := firstAllowance; ; allowance *= 2 {
		if len(s.pool.routes) > 0 && s.pool.bytes > PoolBytes(s.trip.Graph.NumArcs())/8*7 {
			s.pool.keep(slices.Clone(s.pool.routes[len(s.pool.routes)/2:]))
		}
		if s.run(s.value(), allowance, yield) == stopped {
			return
		}
		for end := finished; end == finished; {
			end = s.run(s.boldGoal(share), allowance/4, yield)
			if end == stopped {
				return
			}
		}
		share = min(2*share, 64)
	}
}

// boldGoal is a value to beat, between the answer's and the bound.
func (s *Solver) boldGoal(share int64) int64 {
	switch {
	case s.question.Cheapest:
		return s.bound + max((s.price-s.bound)/share, 1)
	case s.bound == graph.Inf:
		return graph.Inf - 1
	}
	return s.bound - max((s.bound-s.worst.length)/share, 1)
}

// An ending is why a search is over.
type ending int

const (
	finished ending = iota
	outOfSteps
	// stopped is for good: the answer is proven, or the Solver was closed.
	stopped
)

// A search looks for zones that cost at most budget and make the trip at least target
// long. It is a depth-first search for a hitting set: some route is still too short, so
// one of the zones that hit it must be chosen. When no known route is too short, it
// searches the graph, and has either a new route or a better answer.
type search struct {
	*Solver
	target, budget int64
	picked         []int32
	steps          int
	yield          func(improved bool) bool
	end            ending
	// longest is at least the length, whatever is down, of each route that the search has
	// relied on and that is not closed.
	longest int64
	// group is how many more zones a new route is asked to avoid.
	group int
}

// run searches for an answer that beats goal.
func (s *Solver) run(goal int64, steps int, yield func(bool) bool) ending {
	r := &search{Solver: s, target: goal + 1, budget: s.question.Budget, steps: steps, yield: yield, group: 4}
	if s.question.Cheapest {
		r.target, r.budget = s.question.Threshold, goal-1
	}
	r.explore(nil, 0, nil)
	if r.end != finished {
		return r.end
	}
	if s.question.Cheapest {
		s.bound = min(max(s.bound, (r.budget+s.priceStep)/s.priceStep*s.priceStep), s.price)
	} else {
		s.bound = max(min(s.bound, r.target-1, r.longest), s.worst.length)
	}
	r.pause(true)
	return r.end
}

func (s *search) pause(improved bool) {
	s.steps--
	switch {
	case !s.yield(improved) || s.Done():
		s.end = stopped
	case s.steps <= 0 && !improved:
		s.end = outOfSteps
	}
}

// A short is a route, with its length under the picked zones, which is below the target.
type short struct {
	*route
	now int64
}

func (s *search) appendIfShort(shorts []short, r *route) []short {
	if r.length < s.target {
		if now := s.lengthWith(r, s.picked); now < s.target {
			return append(shorts, short{r, now})
		}
	}
	return shorts
}

// explore tries every way to add to the picked zones. shorts has the short routes among
// the first seen of the pool, and rivals the zones that might replace the last pick.
func (s *search) explore(shorts []short, seen int, rivals []int32) {
	var ruledOut []int32
	defer func() {
		for _, zone := range ruledOut {
			s.zones[zone].excluded = false
		}
	}()
	price := s.priceOf(s.picked)
	for target := s.target; s.end == finished && price <= s.budget; s.pause(false) {
		if target != s.target {
			target, shorts, seen = s.target, nil, 0
		}
		for ; seen < len(s.pool.routes); seen++ {
			shorts = s.appendIfShort(shorts, s.pool.routes[seen])
		}
		if len(shorts) == 0 {
			if r := s.findShort(rivals); r != nil && seen == len(s.pool.routes) {
				shorts = s.appendIfShort(shorts, r) // the pool had no room for it
			}
			if s.end != finished {
				return
			}
			continue
		}
		choices := s.choices(shorts, s.budget-price)
		if len(choices) == 0 {
			return
		}
		zone := choices[0]
		s.zones[zone].excluded, ruledOut = true, append(ruledOut, zone)
		s.picked = append(s.picked, zone)
		s.explore(s.stillShort(shorts, zone), seen, choices[1:])
		s.picked = s.picked[:len(s.picked)-1]
		if s.end != finished {
			return
		}
	}
}

func (s *search) stillShort(shorts []short, picked int32) (still []short) {
	for _, r := range shorts {
		switch gain := r.gain(picked); {
		case gain == 0:
			still = append(still, r)
		case gain < graph.Inf:
			still = s.appendIfShort(still, r.route)
		}
	}
	return still
}

// findShort searches the graph for a short route. If there is none, the picked zones are
// a better answer. It first asks for a route that avoids some rivals too, since that one
// route then rules them all out.
func (s *search) findShort(rivals []int32) *route {
	if group := min(s.group, len(rivals)); group > 0 {
		if o := s.shortest(slices.Concat(s.picked, rivals[:group]), s.target); o.route != nil {
			s.group = max(s.group, 2*group)
			return o.route
		}
		s.group = max(group/2, 1)
	}
	o := s.shortest(s.picked, graph.Inf)
	if o.length < s.target {
		return o.route
	}
	s.offer(s.picked, o)
	s.trim(context.Background())
	if s.question.Cheapest {
		s.budget = s.price - 1
	} else {
		s.target = min(s.worst.length+1, graph.Inf)
	}
	s.pause(true)
	return nil
}

// choices lists zones of which one at least must be picked, those that hit most short
// routes for their price first. It is empty if what is left of the budget cannot be enough.
func (s *search) choices(shorts []short, left int64) []int32 {
	picks := int64(len(s.zones))
	if s.leastPrice > 0 {
		picks = min(picks, left/s.leastPrice)
	}
	// Each route needs a zone that makes up its share of what the route falls short by.
	options := make([][]int32, len(shorts))
	var all, counted []int32
	for i, r := range shorts {
		first, most := len(all), r.length
		for _, h := range r.hits {
			z := &s.zones[h.zone]
			if h.gain < graph.Inf {
				most = trip.Add(most, h.gain)
			}
			if !z.excluded && z.price <= left && picks > 0 && (h.gain == graph.Inf || trip.Times(h.gain, picks) >= s.target-r.now) {
				if z.routes == 0 {
					counted = append(counted, h.zone)
				}
				z.routes++
				all = append(all, h.zone)
			}
		}
		options[i], s.longest = all[first:], max(s.longest, most)
	}
	defer func() {
		for _, zone := range counted {
			s.zones[zone].routes, s.zones[zone].spent = 0, 0
		}
	}()
	slices.SortFunc(options, func(a, b []int32) int { return cmp.Compare(len(a), len(b)) })
	if !s.mayAfford(options, left) {
		return nil
	}
	choices := slices.Clone(options[0])
	if picks == 1 {
		choices = slices.DeleteFunc(choices, func(zone int32) bool { return int(s.zones[zone].routes) < len(shorts) })
	}
	slices.SortStableFunc(choices, func(a, b int32) int {
		x, y := &s.zones[a], &s.zones[b]
		return cmp.Compare(float64(y.routes)*float64(x.price), float64(x.routes)*float64(y.price))
	})
	return choices
}

// mayAfford is false only if taking one zone of each list costs more than left. It
// charges each list what its zones have yet to be charged, which is dual ascent.
func (s *search) mayAfford(options [][]int32, left int64) bool {
	for _, zones := range options {
		charge := graph.Inf
		for _, zone := range zones {
			charge = min(charge, s.zones[zone].price-s.zones[zone].spent)
		}
		left -= charge
		if left < 0 {
			return false
		}
		for _, zone := range zones {
			s.zones[zone].spent += charge
		}
	}
	return true
}
