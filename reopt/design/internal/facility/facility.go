// Package facility is recoverable robust facility location, after
// Álvarez-Miranda, Fernández and Ljubić. Sites open and customers are assigned
// now. Then one of several futures comes true, and the plan is mended. The cost
// is today's plus the dearest mending.
//
// It departs from their Benders method: each future keeps its own variables for
// late sites, so no integer cuts are needed, and the only cuts price one customer
// in one future, in closed form.
package facility

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the facility model.
var Model = driver.Declare(driver.Declaration[settings, outcome]{
	Model: model.Model{Name: "facility", MaxArcs: maxArcs},
	Read:  read,
	New:   func(in driver.Input, s settings) driver.Instance[outcome] { return build(in.Graph, s) },
})

// A design is an instance with the names of its parts.
type design struct {
	*instance
	graph            *graph.Graph
	sites, customers []graph.Node
	// names are the futures'.
	names []string
	// unreachable customers have no link in some future, and are left out of that one.
	unreachable []graph.Node
	// decimals is how many the amounts have beyond the graph's.
	decimals int
	tooLarge bool

	// active marks the futures that have mattered to a search.
	active []bool
}

// An outcome is a plan, and beside it the best one without recovery.
type outcome struct {
	plan, baseline *plan
	baselineBound  int64
}

// Inherit takes over which futures matter.
func (d *design) Inherit(previous driver.Instance[outcome], _ int64) int64 {
	old := previous.(*design)
	d.active = make([]bool, len(d.names))
	for k, name := range d.names {
		at := slices.Index(old.names, name)
		d.active[k] = at >= 0 && at < len(old.active) && old.active[at]
	}
	return driver.NoBound
}

// First keeps what is left of the last first stage, and mends each future anew.
func (d *design) First(last model.Solution) (first outcome, cost, bound int64) {
	if d.tooLarge {
		return outcome{}, model.NoSolution, 0
	}
	if d.active == nil {
		d.active = make([]bool, len(d.futures))
	}
	if len(d.futures) == 0 {
		// With nobody to serve, the empty plan is optimal.
		last = model.Solution{}
	}
	first = d.recall(last)
	d.price(first.plan, func() {})
	rigid := d.withoutRecovery()
	rigid.price(first.baseline, func() {})
	if first.baseline.cost == inf {
		first.baseline = rigid.openNearest()
	}
	if first.baseline.cost < first.plan.cost {
		first.plan = first.baseline.clone()
		d.price(first.plan, func() {})
	}
	return first, first.plan.cost, 0
}

// openNearest is a priced plan that opens each demand's nearest site now.
func (in *instance) openNearest() *plan {
	p := in.emptyPlan()
	for _, f := range in.futures {
		for _, d := range f.demands {
			p.isOpen[d.options[0].site] = true
		}
	}
	in.price(p, func() {})
	return p
}

// searches returns a search for the design and one for the plan without recovery,
// and a function that hands their state to the driver.
func (d *design) searches(r *driver.Run[outcome]) (own, baseline *search, report func()) {
	now := r.Best()
	own = &search{instance: d.instance, best: now.plan, bound: r.Bound(), active: d.active, pause: r.Pause}
	baseline = &search{
		instance: d.withoutRecovery(), best: now.baseline, bound: now.baselineBound,
		active: make([]bool, len(d.futures)), pause: r.Pause,
	}
	report = func() {
		if now := (outcome{own.best, baseline.best, baseline.bound}); now != r.Best() {
			r.Replace(now, own.best.cost)
		}
		r.Raise(own.bound)
	}
	// The proof ends the search, so it waits until every mending is the cheapest.
	own.changed = func() {
		if !own.proven() {
			report()
		}
	}
	baseline.changed = own.changed
	return own, baseline, report
}

// Search proves the design, and only estimates the plan without recovery.
func (d *design) Search(r *driver.Run[outcome]) error {
	if d.tooLarge {
		return nil
	}
	own, baseline, report := d.searches(r)
	own.approach(2 * len(d.sites))
	if len(d.futures) > 1 {
		baseline.approach(len(d.sites))
	}
	if baseline.best.cost < own.best.cost {
		own.offer(own.polish(baseline.best.clone(), r.Pause))
	}
	err := own.prove(r)
	own.best = own.best.clone()
	for k := range d.futures {
		own.perfect(own.best, k, r.Pause)
	}
	report()
	return err
}

// Finish proves the plan without recovery, and so the gain.
func (d *design) Finish(r *driver.Run[outcome]) error {
	if d.tooLarge {
		return nil
	}
	_, baseline, report := d.searches(r)
	baseline.changed = report
	baseline.raise(r.Bound())
	if len(d.futures) == 1 {
		baseline.solveOnlyFuture()
	}
	return baseline.prove(r)
}
