package subgraph

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// Multipliers move the budget and the size into the weights. Any of them give a bound.
type multipliers struct{ perCost, perNode float64 }

// apply returns the new weights, and a constant such that no solution weighs more than it
// does under those plus the constant. Multipliers that could overflow count as zero.
func (m multipliers) apply(p *problem) (weight []int64, constant int64) {
	const limit, margin = float64(graph.MaxTotalCost / 4), 1e-12
	if p.budget == unlimited || m.perCost*float64(p.budget) > limit {
		m.perCost = 0
	}
	if p.size == 0 || math.Abs(m.perNode)*float64(len(p.nodes)) > limit {
		m.perNode = 0
	}
	for _, n := range p.nodes {
		charge := min(m.perCost*float64(n.cost)*(1-margin), limit/float64(len(p.nodes)))
		weight = append(weight, n.weight-int64(charge)-int64(m.perNode))
	}
	return weight, int64(math.Ceil(m.perCost*float64(p.budget)*(1+margin))) + int64(m.perNode)*int64(p.size)
}

// bestMultipliers looks for those with the lowest bound, among the values at which a node's
// weight changes sign.
func bestMultipliers(p *problem, bound func(multipliers) int64) (best multipliers) {
	if p.budget != unlimited {
		values := []float64{0}
		for _, n := range p.nodes {
			if n.weight > 0 && n.cost > 0 {
				values = append(values, float64(n.weight)/float64(n.cost))
			}
		}
		best.perCost = minimize(values, func(value float64) int64 { return bound(multipliers{value, 0}) })
	}
	if p.size > 0 {
		values := []float64{0}
		for _, n := range p.nodes {
			values = append(values, float64(n.weight)-best.perCost*float64(n.cost))
		}
		best.perNode = minimize(values, func(value float64) int64 { return bound(multipliers{best.perCost, value}) })
	}
	return best
}

// minimize is a ternary search among some values, for a function that is about convex.
func minimize(values []float64, f func(float64) int64) float64 {
	slices.Sort(values)
	for values = slices.Compact(values); len(values) > 1; {
		third := (len(values) - 1) / 3
		if low, high := third, len(values)-1-third; f(values[low]) <= f(values[high]) {
			values = values[:high]
		} else {
			values = values[low+1:]
		}
	}
	return values[0]
}
