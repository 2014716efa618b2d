package facility

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

// A plan is a first stage, and a mending for each future.
type plan struct {
	isOpen []bool
	// assigned is by customer: an open site, or none.
	assigned []int32
	mendings []mending
	// upfront is the cost of the first stage, and cost adds the dearest mending.
	upfront, cost int64
}

// A mending is what a future adds to the first stage.
type mending struct {
	// opened are indexes in the future's usable. The slice is never changed.
	opened []int32
	cost   int64
	// settled says that a search for a cheaper one is not worth while.
	settled bool
}

// emptyPlan does nothing now. It has yet to be priced.
func (in *instance) emptyPlan() *plan {
	return &plan{
		isOpen:   make([]bool, len(in.opening)),
		assigned: slices.Repeat([]int32{none}, len(in.links)),
		mendings: make([]mending, len(in.futures)),
	}
}

func (p *plan) clone() *plan {
	return &plan{slices.Clone(p.isOpen), slices.Clone(p.assigned), slices.Clone(p.mendings), p.upfront, p.cost}
}

// worst is the index of the dearest mending, or -1 if there is no future.
func (p *plan) worst() int {
	worst := -1
	for k, m := range p.mendings {
		if worst < 0 || m.cost > p.mendings[worst].cost {
			worst = k
		}
	}
	return worst
}

func (p *plan) total() {
	p.cost = p.upfront
	if k := p.worst(); k >= 0 {
		p.cost = ufl.Add(p.upfront, p.mendings[k].cost)
	}
}

// price mends each future by a local search from its present mending, and sets
// the costs. It first withdraws assignments to sites that are not open.
func (in *instance) price(p *plan, pause func()) {
	p.upfront = 0
	for j, cost := range in.opening {
		if p.isOpen[j] {
			p.upfront += cost
		}
	}
	for i, site := range p.assigned {
		if site != none && p.isOpen[site] {
			p.upfront += in.linkCost(int32(i), site)
		} else {
			p.assigned[i] = none
		}
	}
	for k := range in.futures {
		f := &in.futures[k]
		rest, paid := f.remainder(p)
		start := slices.DeleteFunc(slices.Clone(p.mendings[k].opened), func(j int32) bool { return p.isOpen[f.usable[j]] })
		m := mending{cost: paid, settled: len(rest.Customers) == 0}
		if !m.settled {
			m.opened = rest.Descend(start, pause)
			m.cost = ufl.Add(paid, rest.Cost(m.opened))
		}
		p.mendings[k] = m
	}
	p.total()
}

// remainder is the facility location problem that a first stage leaves in this
// future, and the cost that no choice of further sites changes.
func (f *future) remainder(p *plan) (rest *ufl.Instance, paid int64) {
	for j, penalty := range f.penalty {
		if p.isOpen[j] {
			paid += penalty
		}
	}
	rest = &ufl.Instance{Opening: f.late}
	var sites []int32
	var costs []int64
	for k := range f.demands {
		d := &f.demands[k]
		factor, pays := f.factor(d, p.assigned[d.customer])
		if !pays {
			continue
		}
		first, fallback := len(sites), inf
		for _, o := range d.options {
			if p.isOpen[o.site] {
				fallback = factor * o.length
				break
			}
			if f.late[o.local] < inf {
				sites, costs = append(sites, o.local), append(costs, factor*o.length)
			}
		}
		if len(sites) == first {
			paid = ufl.Add(paid, fallback)
		} else {
			rest.Customers = append(rest.Customers, ufl.Customer{Sites: sites[first:], Costs: costs[first:], Fallback: fallback})
		}
	}
	return rest, paid
}

// mendingNodes limits the branch and bound for one mending. Few need a second node.
const mendingNodes = 200

// perfect looks for the cheapest mending of one future.
func (in *instance) perfect(p *plan, k int, pause func()) {
	if m := &p.mendings[k]; !m.settled {
		rest, paid := in.futures[k].remainder(p)
		result := rest.Solve(ufl.Options{Start: m.opened, Nodes: mendingNodes, Pause: pause})
		*m = mending{result.Open, ufl.Add(paid, result.Cost), true}
		p.total()
	}
}

// perfectWorst does so for each future that decides the plan's cost.
func (in *instance) perfectWorst(p *plan, pause func()) {
	for k := p.worst(); k >= 0 && !p.mendings[k].settled; k = p.worst() {
		in.perfect(p, k, pause)
	}
}

// nearest returns each demand's shortest link to a site that is open after a
// mending. The plan must be feasible.
func (f *future) nearest(p *plan, m mending) []option {
	isLate := make([]bool, len(f.usable))
	for _, j := range m.opened {
		isLate[j] = true
	}
	nearest := make([]option, len(f.demands))
	for k, d := range f.demands {
		nearest[k] = d.options[slices.IndexFunc(d.options, func(o option) bool { return p.isOpen[o.site] || isLate[o.local] })]
	}
	return nearest
}
