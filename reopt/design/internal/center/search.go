package center

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/design/internal/setcover"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/graph"
)

// baseEffort is what a set cover gets at first: a few milliseconds.
const baseEffort = 2_000_000

// A search finds the least radius. P sites reach all customers within a radius
// only if they reach any subset of them, which is a small set cover. The subset
// grows by the customers that each cover misses, until a cover misses none or
// there is no cover.
type search struct {
	*siting.Job
	rows rows
	// latest is the last cover found, from which the next local search starts.
	latest []int32

	territories siting.Territories
	paths       dijkstra.Search
	rowSites    []int32
	rowDists    []int64
}

// farthest returns a customer that is farthest from its site.
func farthest(p *siting.Problem, t *siting.Territories) graph.Node {
	worst := p.Customers[0]
	for _, v := range p.Customers {
		if t.Dist[v] > t.Dist[worst] {
			worst = v
		}
	}
	return worst
}

// complete makes a plan of at most P sites, and leaves its territories in t.
func complete(p *siting.Problem, t *siting.Territories, open, former []int32) siting.Plan {
	plan := p.Nearest(t, p.Complete(t, open, former, func() graph.Node { return farthest(p, t) }))
	if len(p.Customers) > 0 {
		plan.Cost = t.Dist[farthest(p, t)]
	}
	return plan
}

func (s *search) complete(open []int32) siting.Plan {
	s.Pause()
	return complete(s.Problem, &s.territories, open, s.Former)
}

// run searches until the best plan is proven, or the rows fill their memory. It
// starts with the customers that mattered to an earlier search, if there was one.
func (s *search) run() {
	s.narrow()
	if !s.Proven() {
		hard := s.Hints
		if len(hard) == 0 {
			s.grasp()
			s.narrow()
		}
		for _, hint := range hard {
			s.addRow(hint.Customer)
		}
		s.dropImplied()
		s.lowerRadius()
	}
	s.KeepFormer(func(required []int32) (siting.Plan, bool) {
		s.latest = s.Best.Open
		plan, verdict := s.decide(s.Best.Cost, required, baseEffort)
		return plan, verdict == setcover.Covered
	})
}

// narrow drops the arcs that are longer than the best radius.
func (s *search) narrow() {
	narrowed := *s.Problem
	narrowed.Network = s.Within(s.Best.Cost)
	s.Problem = &narrowed
}

// lowerRadius asks for a radius just below the best, with more effort each time
// that the question stays open. While covers come easily it takes longer strides.
func (s *search) lowerRadius() {
	s.latest = s.Best.Open
	stride, effort := int64(0), int64(baseEffort)
	for !s.Proven() {
		if s.rows.entries > maxEntries {
			s.dropImplied()
			if s.rows.entries > maxEntries*3/4 {
				return
			}
		}
		radius, allowed := s.Best.Cost-1-stride, effort
		if stride > 0 {
			allowed = baseEffort
		}
		_, verdict := s.decide(radius, nil, allowed)
		switch {
		case verdict == setcover.Covered:
			stride = max(2*stride, s.Best.Cost/256)
		case verdict == setcover.Impossible:
			s.Raise(s.rows.nextRadius(radius))
		case stride > 0:
			stride = 0
		default:
			s.raiseBound(effort / 8)
			effort = min(2*effort, 1<<50)
		}
		stride = min(stride, (s.Best.Cost-s.Bound)/2)
	}
}

// decide looks for a plan within radius that has the required sites.
func (s *search) decide(radius int64, required []int32, effort int64) (siting.Plan, setcover.Verdict) {
	for s.rows.entries <= maxEntries {
		in := s.instance(radius, required)
		cover, verdict := in.Search(s.latest, s.rows.weights, s.Rand, effort)
		if verdict == setcover.Undecided {
			cover, verdict = in.Prove(effort)
		}
		if verdict != setcover.Covered {
			return siting.Plan{}, verdict
		}
		// The less the cover strays from a good plan, the fewer customers it misses.
		cover = in.Favour(cover, s.Best.Open, required)
		cover = in.Favour(cover, s.Former, required)
		plan := s.complete(s.fill(cover))
		s.latest = plan.Open
		s.Offer(plan)
		if plan.Cost <= radius {
			return plan, setcover.Covered
		}
		s.addMissed(radius)
	}
	return siting.Plan{}, setcover.Undecided
}

// fill adds sites of the best plan to a cover that has fewer than P.
func (s *search) fill(cover []int32) []int32 {
	for _, j := range s.Best.Open {
		if len(cover) < s.P && !slices.Contains(cover, j) {
			cover = append(cover, j)
		}
	}
	return cover
}

// raiseBound bisects for the greatest radius that is quickly shown to be too small.
func (s *search) raiseBound(effort int64) {
	high := s.Best.Cost - 1
	for range 6 {
		radius := s.Bound + (high-s.Bound)/2
		if radius >= high {
			return
		}
		if _, verdict := s.instance(radius, nil).Prove(effort); verdict == setcover.Impossible {
			s.Raise(s.rows.nextRadius(radius))
		} else {
			high = radius
		}
	}
}
