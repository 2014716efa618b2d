// Package delay finds the route that is shortest when any Γ of its arcs take their
// deviation more.
//
// By Bertsimas and Sim (2003) its length is the least, over thresholds θ, of Γθ plus
// the shortest route at costs c + max(d − θ, 0), and θ need only be 0 or a deviation.
// Rather than try them all, this package bisects the thresholds. For θ from a to b,
// each route's total is at least a linear function that is exact at b and counts only
// the arcs with d ≥ b. So one search, with θ = a and those arcs, bounds the whole range.
package delay

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
	"github.com/reoptd/reoptd/internal/kinds/risk/trip"
	"github.com/reoptd/reoptd/reopt/graph"
)

// An Answer is the best route so far. Its routes are nil if the trip is cut.
type Answer struct {
	// Base and BaseRoute are the shortest route when nothing is late.
	Base      int64
	BaseRoute []graph.Node
	// Value is Route's length at its worst, and Nominal when nothing is late.
	Value, Nominal int64
	Route          []graph.Node
	// Late lists the steps of Route that are late in its worst case.
	Late []int
	// Bound is at most the optimum.
	Bound int64
}

// A Solver is for one trip, which must have Deviations, and one Γ.
type Solver struct {
	Answer
	trip  *trip.Trip
	gamma int64
	// thresholds has 0 and the deviations, in order. It is nil until needed.
	thresholds []int64
	open       pqueue.Queue[int64, span]
}

// A span is the thresholds with indexes from low up to high, which has been tried.
type span struct{ low, high int }

// New has a first answer.
func New(t *trip.Trip, gamma int) *Solver {
	s := &Solver{trip: t, gamma: int64(gamma)}
	s.restart()
	return s
}

// Follow takes note of what the trip's Follow returned.
func (s *Solver) Follow(c *trip.Changes) {
	if c.Reshaped {
		s.thresholds = nil
	}
	if c.MayBeat(s.Value) || c.Reshaped && !s.Done() || touches(c, s.BaseRoute) || touches(c, s.Route) {
		s.restart()
	}
}

func touches(c *trip.Changes, route []graph.Node) bool {
	steps := make(map[[2]graph.Node]bool, len(route))
	for i := 1; i < len(route); i++ {
		steps[[2]graph.Node{route[i-1], route[i]}] = true
	}
	return slices.ContainsFunc(c.Pairs, func(p trip.Change) bool { return steps[[2]graph.Node{p.From, p.To}] })
}

// restart begins with the shortest route and the last answer's.
func (s *Solver) restart() {
	last := s.Route
	s.open.Clear()
	base, arcs := s.trip.Shortest(trip.NoExtra, graph.Inf)
	s.Answer = Answer{Base: base, Value: graph.Inf, Nominal: graph.Inf, Bound: base}
	if base == graph.Inf {
		return
	}
	s.BaseRoute = s.trip.Nodes(arcs)
	s.consider(arcs)
	if last != nil && s.trip.Length(last) < s.Value {
		g := s.trip.Graph
		arcs = arcs[:0]
		for i := 1; i < len(last); i++ {
			arcs = append(arcs, g.Out().Cheapest(last[i-1], last[i], g.In()))
		}
		s.consider(arcs)
	}
	if s.Done() {
		return
	}
	if s.thresholds == nil {
		s.thresholds = append(slices.DeleteFunc(slices.Clone(s.trip.Deviations), func(d int64) bool { return d == 0 }), 0)
		slices.Sort(s.thresholds)
		s.thresholds = slices.Clone(slices.Compact(s.thresholds))
	}
	// At the largest threshold the costs are as they are, so that one has been tried.
	s.open.Push(base, span{0, len(s.thresholds) - 1})
}

// consider keeps a route if its worst case is the best so far.
func (s *Solver) consider(arcs []int32) {
	deviations := s.trip.Deviations
	var nominal int64
	var late []int
	for step, arc := range arcs {
		nominal += s.trip.Graph.Out().Links[arc].Cost
		if deviations[arc] > 0 {
			late = append(late, step)
		}
	}
	slices.SortStableFunc(late, func(a, b int) int { return cmp.Compare(deviations[arcs[b]], deviations[arcs[a]]) })
	late = late[:min(int64(len(late)), s.gamma)]
	value := nominal
	for _, step := range late {
		value = trip.Add(value, deviations[arcs[step]])
	}
	if value < s.Value {
		slices.Sort(late)
		s.Value, s.Nominal, s.Route, s.Late = value, nominal, s.trip.Nodes(arcs), late
	}
}

// Done reports whether the answer is proven.
func (s *Solver) Done() bool { return s.Bound >= s.Value }

// Step splits the span with the least bound, by three searches at most. It reports
// whether the answer has improved.
func (s *Solver) Step() bool {
	before := s.Value
	bound, whole := s.open.Pop()
	middle := (whole.low + whole.high) / 2
	s.try(span{middle, middle})
	for _, part := range [...]span{{whole.low, middle}, {middle + 1, whole.high}} {
		// With a single threshold left, the search tries it exactly.
		if part.low < part.high {
			if least := s.try(part); least < s.Value && part.high-part.low > 1 {
				s.open.Push(max(least, bound), part)
			}
		}
	}
	s.Bound = s.Value
	if s.open.Len() > 0 {
		least, _ := s.open.Min()
		s.Bound = min(least, s.Value)
	}
	return s.Value < before
}

// try returns a bound on the routes of a span that beat the answer, and considers
// the route that gives it.
func (s *Solver) try(p span) int64 {
	low, high, deviations := s.thresholds[p.low], s.thresholds[p.high], s.trip.Deviations
	fixed := trip.Times(low, s.gamma)
	length, arcs := s.trip.Shortest(func(arc int32) int64 {
		if deviations[arc] < high {
			return 0
		}
		return deviations[arc] - low
	}, s.Value-fixed)
	if length < graph.Inf {
		s.consider(arcs)
	}
	return trip.Add(fixed, length)
}
