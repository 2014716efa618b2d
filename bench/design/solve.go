package main

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

const designName = "plan"

// slowestStop is the longest that a search has run past its deadline.
var slowestStop time.Duration

// A planner is a network with one design, and its solver.
type planner struct {
	network reopt.Network
	offset  int64
	solver  anytime.Solver
	edges   []design.Edge
}

func newPlanner(engine *highs.Engine) *planner { return &planner{solver: design.NewSolver(engine)} }

func (p *planner) apply(ops ...events.Op) error {
	for _, op := range ops {
		p.offset++
		if err := p.network.Apply(events.Event{Op: op}, reopt.Position{Offset: p.offset}); err != nil {
			return err
		}
	}
	return nil
}

// A version is a published design, and when it came.
type version struct {
	after            time.Duration
	cost, bound, gap float64
	proven           bool
}

type history []version

func (h history) last() version { return h[len(h)-1] }

// at is the version that a reader saw after some time.
func (h history) at(after time.Duration) version {
	later := slices.IndexFunc(h, func(v version) bool { return v.after > after })
	if later < 0 {
		return h.last()
	}
	return h[max(later-1, 0)]
}

// solve times everything from copying the problem to encoding the last design.
func (p *planner) solve(limit time.Duration) (h history, err error) {
	elapsed := stopwatch()
	var documents [][]byte
	publish := func(r anytime.Result) {
		h, documents = append(h, version{after: elapsed(), gap: r.Gap, proven: r.Status == anytime.Optimal}), append(documents, r.Document)
	}
	first, err := p.solver.Begin(context.Background(), p.network.Problem(p.network.Views()[0]))
	if err != nil {
		return nil, err
	}
	publish(first)
	for done := false; !done && elapsed() < limit; {
		deadline := min(elapsed()+cmp.Or(*slice, limit), limit)
		turn, cancel := until(elapsed, deadline)
		done, err = p.solver.Improve(turn, publish)
		cancel()
		if err != nil {
			return nil, err
		}
		slowestStop = max(slowestStop, elapsed()-deadline)
	}
	for i, document := range documents {
		var amounts struct {
			Cost, Bound float64
			Edges       []design.Edge
		}
		if err := json.Unmarshal(document, &amounts); err != nil {
			return nil, err
		}
		h[i].cost, h[i].bound, p.edges = amounts.Cost, amounts.Bound, amounts.Edges
	}
	return h, nil
}

func solveCold(engine *highs.Engine, ops []events.Op, limit time.Duration) (history, error) {
	p := newPlanner(engine)
	defer p.solver.Close()
	return p.solveAfter(limit, ops...)
}

func (p *planner) solveAfter(limit time.Duration, ops ...events.Op) (history, error) {
	if err := p.apply(ops...); err != nil {
		return nil, err
	}
	return p.solve(limit)
}

// uses reports whether the last design has a link.
func (p *planner) uses(arc *events.ArcAdd) bool {
	return slices.ContainsFunc(p.edges, func(e design.Edge) bool {
		return e.From == arc.From && e.To == arc.To || e.From == arc.To && e.To == arc.From
	})
}

// seconds is the time to the proof, or the limit if there was none.
func (h history) seconds(limit time.Duration) float64 {
	if !h.last().proven {
		return limit.Seconds()
	}
	return h.last().after.Seconds()
}

type sample []float64

func (s sample) mean() (mean float64) {
	for _, x := range s {
		mean += x / float64(len(s))
	}
	return mean
}

func (s sample) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}
