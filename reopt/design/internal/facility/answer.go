package facility

import (
	"encoding/json"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A note of a solution is three strings: one of these kinds, a site and a customer.
const (
	assignedNote = "assigned"
	// A baseline note names a site of the plan without recovery, and no customer.
	baselineNote = "baseline"
)

// futureJSON is one future's mending.
type futureJSON struct {
	Cost json.Number `json:"cost"`
	// Open are the sites that open late, and Lost those of the first stage that it closes.
	Open []string `json:"open"`
	Lost []string `json:"lost"`
	// Assigned has the customers who had no site, and Reassigned those who lost their link.
	Assigned   map[string]string `json:"assigned"`
	Reassigned map[string]string `json:"reassigned"`
}

func (d *design) siteID(j int32) string     { return d.graph.ID(d.sites[j]) }
func (d *design) customerID(i int32) string { return d.graph.ID(d.customers[i]) }

// openIDs lists the first stage's sites that pass a test.
func (d *design) openIDs(p *plan, keep func(site int32) bool) []string {
	var nodes []graph.Node
	for j, node := range d.sites {
		if p.isOpen[j] && keep(int32(j)) {
			nodes = append(nodes, node)
		}
	}
	return model.IDs(d.graph, nodes)
}

// Answer gives the first stage, each future's mending and the gain of recovery.
func (d *design) Answer(o outcome, a *model.Answer) {
	a.Decimals += d.decimals
	a.Open, a.Assigned = []string{}, map[string]string{}
	if d.tooLarge {
		a.Set("reason", "a price times its factor has more than 15 digits, or all together more than 18; give them fewer")
		return
	}
	p, all := o.plan, func(int32) bool { return true }
	a.Open, a.Unreachable = d.openIDs(p, all), model.IDs(d.graph, d.unreachable)
	for i, site := range p.assigned {
		if site != none {
			customer := d.customerID(int32(i))
			a.Assigned[customer], a.Notes = d.siteID(site), append(a.Notes, assignedNote, d.siteID(site), customer)
		}
	}
	futures := make(map[string]futureJSON, len(d.futures))
	for k, name := range d.names {
		futures[name] = d.describe(p, k, a)
	}
	a.Set("upfront", a.Amount(p.upfront))
	if k := p.worst(); k >= 0 {
		a.Set("worst", d.names[k])
	}
	a.Set("futures", futures)

	rigid := d.openIDs(o.baseline, all)
	for _, site := range rigid {
		a.Notes = append(a.Notes, baselineNote, site, "")
	}
	a.Set("without_recovery", struct {
		model.Estimate
		Open []string `json:"open"`
	}{a.Estimate(o.baseline.cost, max(o.baselineBound, min(a.Bound, o.baseline.cost))), rigid})
	a.Set("gain", float64(max(o.baseline.cost-p.cost, 0))/float64(max(o.baseline.cost, 1)))
}

func (d *design) describe(p *plan, k int, a *model.Answer) futureJSON {
	f, m := &d.futures[k], p.mendings[k]
	var late []graph.Node
	for _, j := range m.opened {
		late = append(late, d.sites[f.usable[j]])
	}
	closed := func(site int32) bool { return !slices.Contains(f.usable, site) }
	result := futureJSON{a.Amount(m.cost), model.IDs(d.graph, late), d.openIDs(p, closed), map[string]string{}, map[string]string{}}
	for n, o := range f.nearest(p, m) {
		demand := &f.demands[n]
		if site := p.assigned[demand.customer]; site == none {
			result.Assigned[d.customerID(demand.customer)] = d.siteID(o.site)
		} else if _, lost := f.factor(demand, site); lost {
			result.Reassigned[d.customerID(demand.customer)] = d.siteID(o.site)
		}
	}
	return result
}

// recall makes unpriced plans of what is still possible of a solution.
func (d *design) recall(last model.Solution) outcome {
	sites, customers := map[string]int32{}, map[string]int32{}
	for j := range int32(len(d.sites)) {
		sites[d.siteID(j)] = j
	}
	for i := range int32(len(d.customers)) {
		customers[d.customerID(i)] = i
	}
	o := outcome{plan: d.emptyPlan(), baseline: d.emptyPlan()}
	for _, id := range last.Open {
		if j, ok := sites[id]; ok {
			o.plan.isOpen[j] = true
		}
	}
	for note := range slices.Chunk(last.Notes[:len(last.Notes)/3*3], 3) {
		j, isSite := sites[note[1]]
		i, isCustomer := customers[note[2]]
		switch {
		case isSite && note[0] == baselineNote:
			o.baseline.isOpen[j] = true
		case isSite && isCustomer && d.linkCost(i, j) < inf:
			o.plan.assigned[i] = j
		}
	}
	return o
}
