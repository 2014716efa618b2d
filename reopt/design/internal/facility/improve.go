package facility

import (
	"cmp"
	"math"
	"slices"
)

// An exposure is what one customer pays in one future, by how it was assigned.
type exposure struct {
	future           int
	demand           *demand
	unassigned, lost float64
}

// reassign improves the first stage's assignments while the open sites of every
// future stay as they are. The plan must be priced before and after.
//
// One customer alone can seldom lower the dearest of several mendings that cost
// about the same. So the search minimizes a smooth maximum, ever less smooth.
func (in *instance) reassign(p *plan) {
	exposures, costs := make([][]exposure, len(in.links)), make([]float64, len(in.futures))
	for k := range in.futures {
		f := &in.futures[k]
		costs[k] = float64(p.mendings[k].cost)
		for n, o := range f.nearest(p, p.mendings[k]) {
			d := &f.demands[n]
			exposures[d.customer] = append(exposures[d.customer], exposure{k, d, float64(f.assign * o.length), float64(f.reassign * o.length)})
		}
	}
	choices := make([][]choice, len(in.links))
	for i := range choices {
		choices[i] = in.choices(p, int32(i), exposures[i])
	}
	highest := slices.Max(costs) + 1
	for _, softness := range []float64{3e-3, 3e-3, 3e-4, 3e-4, 1e-6} {
		for i, list := range choices {
			if len(list) < 2 {
				continue
			}
			now := slices.IndexFunc(list, func(c choice) bool { return c.site == p.assigned[i] })
			list[now].charge(costs, exposures[i], -1)
			best, least := now, math.Inf(1)
			for n, c := range list {
				c.charge(costs, exposures[i], 1)
				if value := c.upfront + softMax(costs, softness*highest); value < least {
					best, least = n, value
				}
				c.charge(costs, exposures[i], -1)
			}
			list[best].charge(costs, exposures[i], 1)
			p.assigned[i] = list[best].site
		}
	}
}

// A choice is a way to assign a customer now, with its cost for each exposure.
type choice struct {
	site    int32
	upfront float64
	later   []float64
}

func (c choice) charge(costs []float64, exposures []exposure, sign float64) {
	for n, e := range exposures {
		costs[e.future] += sign * c.later[n]
	}
}

// choices lists no site, the customer's present one, and the open sites whose
// link some future would repay.
func (in *instance) choices(p *plan, customer int32, exposures []exposure) []choice {
	wait, dearest := choice{site: none}, 0.0
	for _, e := range exposures {
		wait.later, dearest = append(wait.later, e.unassigned), max(dearest, e.unassigned)
	}
	list := []choice{wait}
	for _, link := range in.links[customer] {
		if !p.isOpen[link.Site] || float64(link.Cost) >= dearest && link.Site != p.assigned[customer] {
			continue
		}
		c := choice{link.Site, float64(link.Cost), make([]float64, len(exposures))}
		for n, e := range exposures {
			if _, pays := in.futures[e.future].factor(e.demand, link.Site); pays {
				c.later[n] = e.lost
			}
		}
		list = append(list, c)
	}
	return list
}

// softMax is the log-sum-exp of values, which nears their maximum as softness falls.
func softMax(values []float64, softness float64) float64 {
	highest, sum := math.Inf(-1), 0.0
	for _, v := range values {
		if v > highest {
			highest = v
		}
	}
	for _, v := range values {
		if exponent := (v - highest) / softness; exponent > -12 {
			sum += math.Exp(exponent)
		}
	}
	return highest + softness*math.Log(sum)
}

// polish prices a plan, and returns it or one with better assignments.
func (in *instance) polish(p *plan, pause func()) *plan {
	in.price(p, pause)
	if p.cost == inf || len(in.futures) == 0 {
		return p
	}
	other := p.clone()
	in.reassign(other)
	if !slices.Equal(other.assigned, p.assigned) {
		in.price(other, pause)
		if other.cost < p.cost {
			return other
		}
	}
	return p
}

// toggleSites is a local search that opens or closes one site of the first stage
// at a time. It tries the dearest sites first, and at most tries in all.
func (s *search) toggleSites(tries int) {
	order := make([]int, len(s.opening))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.opening[b], s.opening[a]) })
	for n, failures := 0, 0; n < tries && failures < len(order) && !s.proven(); n++ {
		s.pause()
		p, j := s.best.clone(), order[n%len(order)]
		p.isOpen[j] = !p.isOpen[j]
		failures++
		if s.offer(s.polish(p, s.pause)) {
			failures = 0
		}
	}
}
