package ufl

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/lagrange"
)

// A choice is what a node of the branch and bound has decided about a site.
type choice int8

const (
	free choice = iota
	opened
	closed
)

// A relaxation is what is left of an instance at one node, with the rule that
// each customer is served once priced by a multiplier. A site is then worth
// opening if what its customers' multipliers offer exceeds its opening cost.
// Its arrays are used again from node to node.
type relaxation struct {
	in    *Instance
	pause func()

	// open are the opened sites, and sites the free ones, which links index.
	open, sites []int32
	// wanted is how many free sites must open, or -1 for any number.
	wanted int
	// constant is the cost of the opened sites and of the customers that no free
	// site would serve better. The others are in customers.
	constant  int64
	customers []int32
	first     []int32 // of each customer's links, with one more at the end
	linkSite  []int32
	linkCost  []float64
	dual      lagrange.Dual

	// reducedCost is each free site's opening cost less the offers, at the last
	// multipliers. order has the sites that were chosen first.
	reducedCost []float64
	order       []int32
	offered     []int32 // by customer: the end of the links that got an offer
}

// load sets the relaxation up for a node, and reports whether that can hold a
// solution. ceiling is a cost that no customer need ever offer.
func (r *relaxation) load(choices []choice, ceiling float64) bool {
	r.open, r.sites, r.constant = r.open[:0], r.sites[:0], 0
	index := make([]int32, len(choices))
	for j, c := range choices {
		switch c {
		case opened:
			r.open, r.constant = append(r.open, int32(j)), Add(r.constant, r.in.Opening[j])
		case free:
			index[j], r.sites = int32(len(r.sites)), append(r.sites, int32(j))
		}
	}
	r.wanted = -1
	if r.in.Count > 0 {
		r.wanted = r.in.Count - len(r.open)
		if r.wanted < 0 || r.wanted > len(r.sites) {
			return false
		}
	}
	r.customers, r.first, r.linkSite, r.linkCost = r.customers[:0], append(r.first[:0], 0), r.linkSite[:0], r.linkCost[:0]
	r.dual = lagrange.Dual{Lower: r.dual.Lower[:0], Upper: r.dual.Upper[:0], Variables: len(r.sites), Solve: r.solve}
	for i := range r.in.Customers {
		c, first := &r.in.Customers[i], len(r.linkSite)
		fallback := c.Fallback
		for k, j := range c.Sites {
			if choices[j] == opened {
				fallback = c.Costs[k]
				break
			}
			if choices[j] == free {
				r.linkSite, r.linkCost = append(r.linkSite, index[j]), append(r.linkCost, float64(c.Costs[k]))
			}
		}
		if len(r.linkSite) == first {
			r.constant = Add(r.constant, fallback)
			continue
		}
		r.customers, r.first = append(r.customers, int32(i)), append(r.first, int32(len(r.linkSite)))
		r.dual.Lower = append(r.dual.Lower, r.linkCost[first])
		r.dual.Upper = append(r.dual.Upper, min(float64(fallback), r.linkCost[first]+ceiling))
	}
	r.reducedCost, r.offered = make([]float64, len(r.sites)), make([]int32, len(r.customers))
	r.order = r.order[:0]
	for j := range r.sites {
		r.order = append(r.order, int32(j))
	}
	return r.constant < Inf
}

// maximize returns a proven bound and how far each free site is open on average.
// It improves the multipliers, which are by customer of the instance.
func (r *relaxation) maximize(byCustomer []float64, limits lagrange.Limits) (bound float64, average []float64) {
	multipliers, mean := make([]float64, len(r.customers)), 0.0
	for k, i := range r.customers {
		multipliers[k] = min(max(byCustomer[i], r.dual.Lower[k]), r.dual.Upper[k])
		mean += multipliers[k] / float64(len(multipliers))
	}
	// Heavy customers need longer steps.
	r.dual.Scale = make([]float64, len(multipliers))
	for k, m := range multipliers {
		r.dual.Scale[k] = (m + mean/4 + 1) / (mean + 1)
	}
	bound, average = r.dual.Maximize(multipliers, limits)
	for k, i := range r.customers {
		byCustomer[i] = multipliers[k]
	}
	return bound, average
}

// solve is the subproblem. Its value has the rounding error taken off.
func (r *relaxation) solve(multipliers, solution, shortfall []float64) float64 {
	r.pause()
	reducedCost := r.reducedCost
	for j, site := range r.sites {
		reducedCost[j] = float64(r.in.Opening[site])
	}
	value := float64(r.constant)
	for i, offer := range multipliers {
		value += offer
		sites, costs := r.linkSite[r.first[i]:r.first[i+1]], r.linkCost[r.first[i]:r.first[i+1]]
		k := 0
		for ; k < len(costs) && costs[k] < offer; k++ {
			reducedCost[sites[k]] -= offer - costs[k]
		}
		r.offered[i] = r.first[i] + int32(k)
	}
	magnitude := value
	clear(solution)
	for _, j := range r.choose() {
		solution[j] = 1
		value += reducedCost[j]
		magnitude += math.Abs(reducedCost[j]) + float64(r.in.Opening[r.sites[j]])
	}
	for i := range multipliers {
		served := 0.0
		for _, j := range r.linkSite[r.first[i]:r.offered[i]] {
			served += solution[j]
		}
		shortfall[i] = 1 - served
	}
	return value - magnitude*float64(len(multipliers)+len(r.sites)+4)*0x1p-52
}

// choose moves the free sites that the subproblem opens to the front of order.
func (r *relaxation) choose() []int32 {
	if r.wanted >= 0 {
		selectLeast(r.order, r.reducedCost, r.wanted)
		return r.order[:r.wanted]
	}
	n := 0
	for k, j := range r.order {
		if r.reducedCost[j] < 0 {
			r.order[k], r.order[n] = r.order[n], j
			n++
		}
	}
	return r.order[:n]
}

// fix decides each free site whose other choice would add more than slack to the
// bound, and returns how many it decided.
func (r *relaxation) fix(choices []choice, slack float64) (fixed int) {
	chosen := r.choose()
	others := r.order[len(chosen):]
	// With a fixed count, another site has to make way or step in.
	dearestIn, cheapestOut := 0.0, 0.0
	if r.wanted >= 0 {
		dearestIn, cheapestOut = math.Inf(-1), math.Inf(1)
		for _, j := range chosen {
			dearestIn = max(dearestIn, r.reducedCost[j])
		}
		for _, j := range others {
			cheapestOut = min(cheapestOut, r.reducedCost[j])
		}
	}
	slack *= 1 + 1e-9
	for _, j := range chosen {
		if cheapestOut-r.reducedCost[j] > slack {
			choices[r.sites[j]] = opened
			fixed++
		}
	}
	for _, j := range others {
		if r.reducedCost[j]-dearestIn > slack {
			choices[r.sites[j]] = closed
			fixed++
		}
	}
	return fixed
}

// solution is the opened sites and those that the last subproblem chose.
func (r *relaxation) solution() []int32 {
	open := slices.Clone(r.open)
	for _, j := range r.choose() {
		open = append(open, r.sites[j])
	}
	return open
}

// selectLeast moves the n indexes with the least keys to the front (quickselect).
func selectLeast(order []int32, key []float64, n int) {
	for low, high := 0, len(order)-1; low < n && n <= high; {
		pivot := key[order[(low+high)/2]]
		i, j := low, high
		for i <= j {
			for key[order[i]] < pivot {
				i++
			}
			for key[order[j]] > pivot {
				j--
			}
			if i <= j {
				order[i], order[j] = order[j], order[i]
				i, j = i+1, j-1
			}
		}
		if n <= j {
			high = j
		} else {
			low = i
		}
	}
}
