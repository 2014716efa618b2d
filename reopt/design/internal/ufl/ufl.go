// Package ufl solves uncapacitated facility location: open sites, and serve each
// customer from the cheapest open one, at the least total cost. With a fixed
// number of sites and no opening costs, that is the p-median problem.
package ufl

import (
	"cmp"
	"math/bits"
	"slices"
)

// Inf is the cost of what is not possible. Sums stop at it.
const Inf int64 = 1 << 62

// An Instance is a problem. No cost is negative.
type Instance struct {
	// Opening has a cost for each site.
	Opening   []int64
	Customers []Customer
	// Count is the exact number of sites to open, or 0 for any.
	Count int
}

// A Customer lists the sites that can serve it, the cheapest first.
type Customer struct {
	Sites []int32
	Costs []int64
	// Fallback is paid if none of them is open. It may be Inf, and is no less than
	// any of Costs.
	Fallback int64
}

// A Link is one way to serve a customer.
type Link struct {
	Site int32
	Cost int64
}

// NewCustomer sorts links, and keeps those that beat the fallback.
func NewCustomer(links []Link, fallback int64) Customer {
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Site, b.Site)) })
	useful, _ := slices.BinarySearchFunc(links, fallback, func(l Link, cost int64) int { return cmp.Compare(l.Cost, cost) })
	c := Customer{make([]int32, useful), make([]int64, useful), fallback}
	for k, link := range links[:useful] {
		c.Sites[k], c.Costs[k] = link.Site, link.Cost
	}
	return c
}

// Serve returns the cheapest open site and its cost, or -1 and the fallback.
func (c *Customer) Serve(isOpen []bool) (site int32, cost int64) {
	for k, j := range c.Sites {
		if isOpen[j] {
			return j, c.Costs[k]
		}
	}
	return -1, c.Fallback
}

// Add is a + b, or Inf if that is less. Neither may exceed Inf.
func Add(a, b int64) int64 { return int64(min(uint64(a)+uint64(b), uint64(Inf))) }

// Multiply is a × b, or Inf if that is less or b is Inf.
func Multiply(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high > 0 || b == Inf {
		return Inf
	}
	return int64(min(low, uint64(Inf)))
}

// Flags says of each site whether it is one of open.
func (in *Instance) Flags(open []int32) []bool {
	isOpen := make([]bool, len(in.Opening))
	for _, j := range open {
		isOpen[j] = true
	}
	return isOpen
}

// Cost is the total cost of opening the given sites.
func (in *Instance) Cost(open []int32) (total int64) {
	for _, j := range open {
		total = Add(total, in.Opening[j])
	}
	isOpen := in.Flags(open)
	for i := range in.Customers {
		_, cost := in.Customers[i].Serve(isOpen)
		total = Add(total, cost)
	}
	return total
}

// granularity is the greatest common divisor of all costs: a better solution is
// better by at least that.
func (in *Instance) granularity() (step int64) {
	for _, cost := range in.Opening {
		step = GCD(step, cost)
	}
	for _, c := range in.Customers {
		if c.Fallback < Inf {
			step = GCD(step, c.Fallback)
		}
		for _, cost := range c.Costs {
			if step == 1 {
				return 1
			}
			step = GCD(step, cost)
		}
	}
	return max(step, 1)
}

// GCD is the greatest common divisor. It is quickest when a divides b.
func GCD(a, b int64) int64 {
	for a != 0 {
		a, b = b%a, a
	}
	return b
}

// ceiling exceeds the cost of every solution that serves all customers.
func (in *Instance) ceiling() float64 {
	total := 1.0
	for _, cost := range in.Opening {
		total += float64(cost)
	}
	for _, c := range in.Customers {
		if c.Fallback < Inf {
			total += float64(c.Fallback)
		} else if len(c.Costs) > 0 {
			total += float64(c.Costs[len(c.Costs)-1])
		}
	}
	return total
}
