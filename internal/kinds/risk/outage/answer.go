package outage

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An Answer is the best set of zones so far. A route is nil where the trip is cut.
type Answer struct {
	Base      int64
	BaseRoute []graph.Node
	// Zones are down, for Price in all, and Route is the trip then. If no set reaches
	// the threshold, there are no Zones, and Price is graph.Inf.
	Zones         []int32
	Price, Length int64
	Route         []graph.Node
	// Bound is on Price from below if the question is for the cheapest zones, and else on
	// Length from above.
	Bound int64
	// Alone has the trip's length with one zone down, where that is not Base.
	Alone map[int32]int64
}

// Answer shares nothing that the Solver will change.
func (s *Solver) Answer() Answer {
	a := Answer{
		Base: s.base.length, BaseRoute: s.base.nodes(), Zones: slices.Clone(s.chosen), Price: s.price,
		Length: s.worst.length, Route: s.worst.nodes(), Bound: s.bound, Alone: map[int32]int64{},
	}
	for zone, o := range s.alone {
		if o.length != a.Base {
			a.Alone[zone] = o.length
		}
	}
	return a
}

// Link returns the link that a zone stands for, if the question has no disks.
func (s *Solver) Link(zone int32) Link { return s.links.links[zone] }

func (o outcome) nodes() []graph.Node {
	if o.route == nil {
		return nil
	}
	return o.route.nodes
}

func (s *Solver) priceOf(zones []int32) (price int64) {
	for _, zone := range zones {
		price += s.zones[zone].price
	}
	return price
}

// offer keeps a set of zones if it answers the question better than the last.
func (s *Solver) offer(zones []int32, o outcome) bool {
	price, q := s.priceOf(zones), &s.question
	better := price <= q.Budget && o.length > s.worst.length
	if q.Cheapest {
		better = o.length >= q.Threshold && price < s.price
	}
	if better {
		s.chosen, s.price, s.worst = slices.Clone(zones), price, o
	}
	return better
}

// trim leaves out the chosen zones that make no difference, the dearest first.
func (s *Solver) trim(ctx context.Context) {
	needed := s.worst.length
	if s.question.Cheapest {
		needed = s.question.Threshold
	}
	slices.SortStableFunc(s.chosen, func(a, b int32) int { return cmp.Compare(s.zones[a].price, s.zones[b].price) })
	for i := len(s.chosen) - 1; i >= 0 && ctx.Err() == nil; i-- {
		others := slices.Delete(slices.Clone(s.chosen), i, i+1)
		if slices.ContainsFunc(s.pool.routes, func(r *route) bool { return r.length < needed && s.lengthWith(r, others) < needed }) {
			continue
		}
		if o := s.shortest(others, graph.Inf); o.length >= needed {
			s.chosen, s.price, s.worst = others, s.priceOf(others), o
		}
	}
}

// startAnswer takes the best of what needs little or no search. Among equals it prefers
// fewer zones, and then the last answer.
func (s *Solver) startAnswer(ctx context.Context, known func(outcome) (outcome, bool)) {
	last, lastWorst := s.chosen, s.worst
	s.chosen, s.price, s.worst = nil, 0, s.base
	if s.question.Cheapest && s.base.length < s.question.Threshold {
		s.price = graph.Inf
	}
	singles := slices.Sorted(maps.Keys(s.alone))
	if len(last) == 1 {
		singles = slices.Insert(singles, 0, last[0])
	}
	for _, zone := range singles {
		if o, hits := s.alone[zone]; hits {
			s.offer([]int32{zone}, o)
		}
	}
	if len(last) > 1 {
		o, valid := known(lastWorst)
		if !valid {
			o = s.shortest(last, graph.Inf)
		}
		if s.offer(last, o) && (!valid || s.links != nil && s.anyGone(last)) {
			s.trim(ctx)
		}
	}
	s.tightenBound()
	if s.links != nil && !s.cutKnown && !s.Done() {
		s.offerCut(ctx)
	}
	if s.price == graph.Inf && !s.Done() {
		s.offerCover(ctx)
	}
	if s.Done() {
		s.bound = s.value()
	}
}

// anyGone reports whether a link has lost all its arcs, and so perhaps its nodes.
func (s *Solver) anyGone(zones []int32) bool {
	return slices.ContainsFunc(zones, func(zone int32) bool { return len(s.coverage.arcs(zone)) == 0 })
}

// tightenBound uses the fact that every single zone has been tried.
func (s *Solver) tightenBound() {
	switch q := &s.question; {
	case q.Cheapest:
		s.bound = max(s.bound, min(s.price, 2*min(s.leastPrice, graph.Inf/2)))
	case q.Budget/2 < s.leastPrice || s.base.route == nil || len(s.alone) == 0:
		s.bound = s.worst.length
	}
}

func (s *Solver) offerCut(ctx context.Context) {
	s.cutKnown = true
	most := s.question.Budget / s.question.LinkPrice
	if s.question.Cheapest {
		most = int64(s.trip.Graph.NumArcs())
	}
	if s.trip.From == s.trip.To {
		return
	}
	if cut, found := s.fewestLinks(ctx, most); found {
		if s.offer(cut, outcome{length: graph.Inf}) && s.question.Cheapest && s.question.Threshold < graph.Inf {
			s.trim(ctx)
		}
		if s.question.Cheapest && s.question.Threshold == graph.Inf {
			s.bound = s.price
		}
	}
}

// offerCover takes down all that hits the shortest route, until that is long enough.
// If nothing more hits it before then, no set of zones can reach the threshold.
func (s *Solver) offerCover(ctx context.Context) {
	var zones []int32
	down := map[int32]bool{}
	for o := s.base; ctx.Err() == nil; o = s.shortest(zones, graph.Inf) {
		if s.offer(zones, o) {
			s.trim(ctx)
			return
		}
		before := len(zones)
		for _, h := range o.route.hits {
			if !down[h.zone] {
				zones, down[h.zone] = append(zones, h.zone), true
			}
		}
		if len(zones) == before {
			s.bound = graph.Inf
			return
		}
	}
}
