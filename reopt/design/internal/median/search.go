package median

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

const (
	// Past manyLinks, groups of customers are solved first.
	manyLinks = 700_000
	// restarts is the effort of the local search before the branch and bound.
	restarts = 10
)

// A search finds the least weighted total. It lists the sites near each customer,
// and leaves the rest to package ufl. Where those lists would be long it first,
// or only, solves for groups of customers, and then polishes on the network.
type search struct {
	*siting.Job
	objective
	pricer *pricer
	// multipliers are the Lagrangian ones by customer, if there are any yet.
	multipliers []float64

	paths   dijkstra.Search
	scratch ufl.Customer
}

func (s *search) complete(open []int32) siting.Plan {
	s.Pause()
	return s.pricer.complete(open, s.Former, s.Rand)
}

func (s *search) run() {
	if s.Proven() && s.Kept(s.Best.Open) == min(s.P, len(s.Former)) {
		return
	}
	if len(s.Hints) > 0 {
		s.multipliers = make([]float64, len(s.Customers))
		for _, hint := range s.Hints {
			i, _ := slices.BinarySearch(s.Customers, hint.Customer)
			s.multipliers[i] = float64(hint.Value)
		}
	}
	perCustomer := s.linksPerCustomer(s.horizon(0))
	links := perCustomer * len(s.Customers)
	if links > manyLinks && s.table == nil && !s.Proven() {
		s.approximate(perCustomer, links > maxLinks)
		links = s.linksPerCustomer(s.horizon(0)) * len(s.Customers)
	}
	if links <= maxLinks {
		s.prove()
	}
}

// approximate solves for groups. If that is all that fits, it takes ever smaller
// ones, and ends with a thorough polish.
func (s *search) approximate(perCustomer int, thorough bool) {
	// This gains within a fraction of a second, and so before a stream of changes ends the search.
	s.polish(2)
	most := min(maxLinks/perCustomer, len(s.Customers)/2)
	for count := min(max(100, 10*s.P), most); count > 0; count = min(3*count, most) {
		if in := s.instance(s.cluster(count), s.horizon(0)); in != nil {
			result := in.Solve(ufl.Options{Start: s.Best.Open, Nodes: 1, Pause: s.Pause})
			s.Raise(result.Bound)
			s.Offer(s.complete(result.Open))
		}
		s.polish(4)
		if count == most || !thorough {
			break
		}
	}
	if thorough {
		s.polish(32)
	}
}

// prove solves with ever wider horizons, until they make no difference.
func (s *search) prove() {
	for stage := 0; stage <= lastStage; stage++ {
		in := s.exactInstance(s.horizon(stage))
		if in == nil {
			return
		}
		if !s.Proven() {
			s.solve(in, 1, restarts)
		}
		// A wider horizon gives a better bound, if it fits.
		if !s.Proven() && stage == 0 && s.atHorizon(in) {
			continue
		}
		if s.table != nil {
			// Whatever the sites, their places leave a gap that only a MIP closes.
			return
		}
		if !s.Proven() {
			s.solve(in, 0, 0)
		}
		if s.Proven() {
			s.KeepFormer(func(required []int32) (siting.Plan, bool) { return s.equalWith(in, required) })
			return
		}
	}
}

func (s *search) solve(in *ufl.Instance, nodes, restarts int) {
	options := ufl.Options{
		Start: s.Best.Open, Below: s.Best.Cost, Multipliers: s.multipliers, Nodes: nodes, Restarts: restarts,
		Pause: s.Pause, Bounded: s.Raise, Found: func(open []int32, _ int64) { s.Offer(s.complete(open)) },
	}
	result := in.Solve(options)
	s.Raise(result.Bound)
	if result.Multipliers != nil {
		s.multipliers, s.Hints = result.Multipliers, nil
		for i, v := range s.Customers {
			s.Hints = append(s.Hints, siting.Hint{Customer: v, Value: int64(s.multipliers[i])})
		}
	}
}

// atHorizon reports whether more than a few customers offer all that their
// horizon lets them.
func (s *search) atHorizon(in *ufl.Instance) bool {
	count, links := 0, 0
	for i, offer := range s.multipliers {
		links += len(in.Customers[i].Sites)
		if fallback := in.Customers[i].Fallback; fallback > 0 && offer >= float64(fallback) {
			count++
		}
	}
	return count > len(s.multipliers)/100 && links < maxLinks/4
}

// equalWith looks briefly for a plan with the required sites at the best cost.
func (s *search) equalWith(in *ufl.Instance, required []int32) (siting.Plan, bool) {
	start := slices.Clone(required)
	for _, j := range s.Best.Open {
		if len(start) < s.P && !slices.Contains(start, j) {
			start = append(start, j)
		}
	}
	var equal siting.Plan
	in.Solve(ufl.Options{
		Start: start, Required: required, Below: s.Best.Cost + 1, Multipliers: s.multipliers, Nodes: 30, Pause: s.Pause,
		Found: func(open []int32, _ int64) {
			if plan := s.complete(open); plan.Cost == s.Best.Cost {
				equal = plan
			}
		},
	})
	return equal, equal.Open != nil
}
