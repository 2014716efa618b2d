package facility

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

const (
	inf = ufl.Inf
	// none is the site of a customer who has none.
	none int32 = -1
)

// An instance is a problem in numbers. Sites and customers are indexes.
type instance struct {
	// opening is by site: the cost of opening it now.
	opening []int64
	// links is by customer: the sites that it can be given now, the cheapest first.
	links   [][]ufl.Link
	futures []future
}

// A future is one scenario.
type future struct {
	// usable lists the sites that it has not closed, and late what each costs to
	// open once it has come true.
	usable []int32
	late   []int64
	// penalty is by site: what it costs to have opened it. It is 0 if usable.
	penalty []int64
	// A link's length times assign is the cost of serving a customer who had no
	// site, and times reassign that of serving one who has lost its link.
	assign, reassign int64
	demands          []demand
}

// A demand is a customer in one future, with its links there, the shortest first.
// There is at least one.
type demand struct {
	customer int32
	options  []option
}

// An option is a link in one future.
type option struct {
	site int32
	// local is the site's index in the future's usable.
	local  int32
	length int64
}

// factor is the price for each unit of length of a customer who was given site.
// It reports false if the customer keeps that site, and so pays no more.
func (f *future) factor(d *demand, site int32) (factor int64, pays bool) {
	if site == none {
		return f.assign, true
	}
	return f.reassign, !slices.ContainsFunc(d.options, func(o option) bool { return o.site == site })
}

// linkCost is the cost of giving a customer a site now, or inf if it cannot be.
func (in *instance) linkCost(customer, site int32) int64 {
	for _, link := range in.links[customer] {
		if link.Site == site {
			return link.Cost
		}
	}
	return inf
}

// withoutRecovery is the problem in which sites can only open now, and customers
// are only assigned once the future is known.
func (in *instance) withoutRecovery() *instance {
	rigid := &instance{opening: in.opening, links: make([][]ufl.Link, len(in.links)), futures: slices.Clone(in.futures)}
	for k := range rigid.futures {
		f := &rigid.futures[k]
		f.late = slices.Repeat([]int64{inf}, len(f.late))
	}
	return rigid
}

// granularity divides every cost.
func (in *instance) granularity() (step int64) {
	note := func(costs ...int64) {
		for _, cost := range costs {
			if cost < inf {
				step = ufl.GCD(step, cost)
			}
		}
	}
	note(in.opening...)
	for _, links := range in.links {
		for _, link := range links {
			note(link.Cost)
		}
	}
	for _, f := range in.futures {
		note(f.late...)
		note(f.penalty...)
		for _, d := range f.demands {
			for _, o := range d.options {
				note(o.length*f.assign, o.length*f.reassign)
			}
		}
	}
	return max(step, 1)
}
