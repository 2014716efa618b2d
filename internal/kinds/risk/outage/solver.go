// Package outage finds the zones whose failure lengthens a trip most, or the cheapest
// that lengthen it enough. This is shortest-path interdiction, which is NP-hard.
//
// As in Israeli and Wood (2002), it generates routes and looks for zones that hit them
// all, but by a search of its own (search.go) in place of an integer program. The routes
// are also the proof, so an event matters only if it raises a cost on one of them, or
// makes a shortcut for an answer.
package outage

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/kinds/risk/trip"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Question is what to find.
type Question struct {
	// Disks are the zones, unless LinkPrice is set: then each link is one, at that price.
	Disks     []Disk
	LinkPrice int64
	// If Cheapest, the zones must make the trip at least Threshold long. Otherwise they
	// make it as long as they can, for at most Budget.
	Cheapest          bool
	Budget, Threshold int64
}

// A Solver is for one trip and one Question.
type Solver struct {
	trip     *trip.Trip
	question Question
	coverage coverage
	// links is coverage where each link is a zone, and else nil.
	links *linkCoverage
	zones []zone
	// priceStep divides every price, and leastPrice is the least.
	priceStep, leastPrice int64
	pool                  pool
	outages

	base outcome
	// alone has the trip without each zone that hits the base route.
	alone map[int32]outcome
	// chosen is the best set of zones so far, and worst the trip without them. If no set
	// is known to reach the threshold, price is graph.Inf.
	chosen []int32
	price  int64
	worst  outcome
	// bound is on the price from below if Cheapest, and else on the length from above.
	bound int64
	// cutKnown says that fewestLinks has run since a link last opened or closed.
	cutKnown bool

	// resume and stop control the search, which is a coroutine so that it can pause
	// anywhere. They are nil if none has begun.
	resume func() (improved, ok bool)
	stop   func()
}

type zone struct {
	price, delay int64
	// excluded marks a zone that is chosen or ruled out at this point of the search.
	excluded bool
	// These are scratch space, and zero between uses.
	routes      int32
	gain, spent int64
}

// New returns a Solver whose first answer Update computes.
func New(t *trip.Trip, q Question) *Solver {
	s := &Solver{trip: t, question: q, priceStep: q.LinkPrice, leastPrice: q.LinkPrice}
	if q.LinkPrice > 0 {
		s.links = &linkCoverage{numbers: map[Link]int32{}}
		s.coverage = s.links
	} else {
		disks := &diskCoverage{}
		s.coverage, s.leastPrice = disks, graph.Inf
		for _, d := range q.Disks {
			disks.circles = append(disks.circles, geo.NewCircle(t.Graph.Geographic(), d.Centre, d.Radius))
			s.zones = append(s.zones, zone{price: d.Price, delay: d.Delay})
			s.priceStep, s.leastPrice = gcd(s.priceStep, d.Price), min(s.leastPrice, d.Price)
		}
	}
	s.priceStep = max(s.priceStep, 1)
	s.reshape()
	s.forgetBound()
	return s
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (s *Solver) reshape() {
	g := s.trip.Graph
	s.coverage.reset(g)
	s.outages = outages{extra: make([]int64, len(g.Out().Links))}
	s.pool.used = append(s.pool.used, make([]bool, g.NumSlots()-len(s.pool.used))...)
}

func (s *Solver) forgetBound() {
	s.bound, s.cutKnown = graph.Inf, false
	if s.question.Cheapest {
		s.bound = 0
	}
}

// Suggest gives the first Update an earlier answer to try: disks by their indexes, or links.
func (s *Solver) Suggest(disks []int32, links []Link) {
	s.chosen = disks
	if s.links != nil {
		s.chosen = nil
		for _, link := range links {
			s.chosen = append(s.chosen, s.zonesBetween(link[0], link[1])[0])
		}
	}
	slices.Sort(s.chosen)
	s.chosen = slices.Compact(s.chosen)
}

// Update makes the answer valid, after New with nil and otherwise with what the trip's
// Follow returned. If ctx ends, it fails and the Solver is of no more use.
func (s *Solver) Update(ctx context.Context, c *trip.Changes) error {
	known := func(outcome) (outcome, bool) { return outcome{}, false }
	if c != nil {
		known = s.follow(c)
	}
	base, baseKnown := known(s.base)
	if !baseKnown {
		base = s.shortest(nil, graph.Inf)
	}
	s.base = base
	if err := s.updateAlone(ctx, known); err != nil {
		return err
	}
	before := s.value()
	s.startAnswer(ctx, known)
	if s.value() != before {
		s.Close()
	}
	return ctx.Err()
}

// follow prices the routes anew if need be. The function that it returns brings an
// outcome from before the changes up to date, if that takes no search.
func (s *Solver) follow(c *trip.Changes) func(outcome) (outcome, bool) {
	if c.Reshaped {
		s.reshape()
	}
	touched, rise := false, int64(0)
	for _, pair := range c.Pairs {
		if s.pool.used[pair.From] && s.pool.used[pair.To] {
			touched, rise = true, trip.Add(rise, max(pair.After-pair.Before, 0))
			if pair.After == graph.Inf {
				rise = graph.Inf
			}
		}
	}
	switch {
	case rise == graph.Inf:
		s.forgetBound()
	case !s.question.Cheapest:
		s.bound = trip.Add(s.bound, rise)
	case rise > 0 && s.question.Threshold < graph.Inf:
		s.bound = 0
	}
	s.cutKnown = s.cutKnown && c.Opening == graph.Inf
	if !touched {
		return func(o outcome) (outcome, bool) { return o, !c.MayBeat(o.length) }
	}
	s.Close()
	moved := s.reprice()
	return func(o outcome) (outcome, bool) {
		by := moved[o.route]
		o.length += min(by, 0)
		return o, by <= 0 && !c.MayBeat(o.length)
	}
}

// reprice returns by how much each route's length has changed.
func (s *Solver) reprice() map[*route]int64 {
	moved := map[*route]int64{}
	routes := append(slices.Clip(s.pool.routes), s.base.route, s.worst.route)
	for o := range maps.Values(s.alone) {
		routes = append(routes, o.route)
	}
	for _, r := range routes {
		if _, done := moved[r]; r != nil && !done {
			length := s.trip.Length(r.nodes)
			moved[r], r.length = length-r.length, length
		}
	}
	s.pool.keep(slices.DeleteFunc(s.pool.routes, func(r *route) bool { return r.length == graph.Inf }))
	return moved
}

func (s *Solver) updateAlone(ctx context.Context, known func(outcome) (outcome, bool)) error {
	before := s.alone
	s.alone = map[int32]outcome{}
	if s.base.route == nil {
		return nil
	}
	for _, h := range s.base.route.hits {
		old, had := before[h.zone]
		o, valid := known(old)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case had && valid:
			s.alone[h.zone] = o
		case s.links != nil:
			return s.sweepLinks(ctx)
		default:
			s.alone[h.zone] = s.shortest([]int32{h.zone}, graph.Inf)
		}
	}
	return nil
}

func (s *Solver) sweepLinks(ctx context.Context) error {
	nodes := s.base.route.nodes
	var last outcome
	for i, detour := range s.trip.Detours(nodes) {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case detour == nil:
			last = outcome{length: graph.Inf}
		case last.route == nil || !slices.Equal(last.route.nodes, detour):
			r := s.routeOf(detour)
			last = outcome{r.length, r}
		}
		s.alone[s.zonesBetween(nodes[i], nodes[i+1])[0]] = last
	}
	return nil
}

// value is the best answer's length, or its price if Cheapest.
func (s *Solver) value() int64 {
	if s.question.Cheapest {
		return s.price
	}
	return s.worst.length
}

// Done reports whether the answer is proven.
func (s *Solver) Done() bool {
	if s.question.Cheapest {
		return s.price <= s.bound
	}
	return s.worst.length >= s.bound
}

// Step does a little of the search, and reports whether the answer or its bound has
// improved. The Solver must not be Done.
func (s *Solver) Step() bool {
	if s.resume == nil {
		s.resume, s.stop = iter.Pull(s.searchAll)
	}
	improved, _ := s.resume()
	return improved
}

// Close ends the search under way. A later Step begins another, with the routes found.
func (s *Solver) Close() {
	if s.stop != nil {
		s.stop()
	}
	s.resume, s.stop = nil, nil
}
