package facility

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

// foreseen is the problem of a planner who knows that future k will come. It is
// plain facility location with two copies of each usable site: copy j opens now,
// and copy len(usable)+j opens late. Its optimum is a lower bound, and with one
// future it is the optimum.
func (in *instance) foreseen(k int) *ufl.Instance {
	f := &in.futures[k]
	sites := int32(len(f.usable))
	problem := &ufl.Instance{Opening: make([]int64, 2*sites)}
	for j, site := range f.usable {
		problem.Opening[j], problem.Opening[int(sites)+j] = in.opening[site], min(f.late[j], in.opening[site])
	}
	upfront, usable := slices.Repeat([]int64{inf}, len(in.opening)), make([]bool, len(in.opening))
	for _, d := range f.demands {
		for _, o := range d.options {
			usable[o.site] = true
		}
		// If reassigning is the cheaper, it can pay to take a link that will be lost.
		doomed := inf
		for _, link := range in.links[d.customer] {
			upfront[link.Site] = link.Cost
			if !usable[link.Site] {
				doomed = min(doomed, link.Cost)
			}
		}
		var links []ufl.Link
		for _, o := range d.options {
			later := min(f.assign*o.length, ufl.Add(doomed, f.reassign*o.length))
			links = append(links, ufl.Link{Site: o.local, Cost: min(later, upfront[o.site])})
			if f.late[o.local] < in.opening[o.site] {
				links = append(links, ufl.Link{Site: sites + o.local, Cost: later})
			}
			usable[o.site] = false
		}
		for _, link := range in.links[d.customer] {
			upfront[link.Site] = inf
		}
		problem.Customers = append(problem.Customers, ufl.NewCustomer(links, inf))
	}
	return problem
}

// solveOnlyFuture proves the optimum of an instance with one future.
func (s *search) solveOnlyFuture() {
	f := &s.futures[0]
	var start []int32
	for j, site := range f.usable {
		if s.best.isOpen[site] {
			start = append(start, int32(j))
		}
	}
	result := s.foreseen(0).Solve(ufl.Options{
		Start: start, Below: s.best.cost, Restarts: 10, Pause: s.pause, Bounded: s.raise,
		Found: func(open []int32, _ int64) { s.offer(s.foreseenPlan(open)) },
	})
	s.raise(result.Bound)
}

// foreseenPlan turns a solution of the only future's foreseen problem into a plan
// that costs no more.
func (s *search) foreseenPlan(open []int32) *plan {
	f, p := &s.futures[0], s.emptyPlan()
	for _, j := range open {
		if late := j - int32(len(f.usable)); late >= 0 {
			p.mendings[0].opened = append(p.mendings[0].opened, late)
		} else {
			p.isOpen[f.usable[j]] = true
		}
	}
	for n, o := range f.nearest(p, p.mendings[0]) {
		i := f.demands[n].customer
		k := slices.IndexFunc(s.links[i], func(link ufl.Link) bool { return p.isOpen[link.Site] })
		if k >= 0 && s.links[i][k].Cost <= f.assign*o.length {
			p.assigned[i] = s.links[i][k].Site
		}
	}
	s.price(p, s.pause)
	return p
}
