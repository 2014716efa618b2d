package rules

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// construct takes forced literals first, and otherwise a random one of those that meet
// the most open clauses for their price. At a dead end it leaves a clause unmet.
func (f *formula) construct(random *rand.Rand, pause func()) []bool {
	const greed, batch = 0.1, 200
	p := newPartial(f)
	// Costs count in the mean cost, so that they weigh alike in any unit.
	unit := max(1, float64(f.price(slices.Repeat([]bool{true}, len(f.cost))))/float64(len(f.cost)))
	rate := func(l literal) float64 {
		price := float64(p.open[l.not()])
		if l.positive() {
			price += float64(f.cost[l.variable()]) / unit
		}
		return price / float64(p.open[l])
	}
	var candidates []literal
	for l := range literal(len(f.with)) {
		candidates = append(candidates, l)
	}
	useless := func(l literal) bool { return !p.isFree(l) || p.open[l] == 0 }
	for {
		pause()
		candidates = slices.DeleteFunc(candidates, useless)
		if len(candidates) == 0 {
			return p.chosen()
		}
		least, most := math.Inf(1), 0.0
		for _, l := range candidates {
			least, most = min(least, rate(l)), max(most, rate(l))
		}
		limit := least + greed*(most-least)
		allowed := slices.DeleteFunc(slices.Clone(candidates), func(l literal) bool { return rate(l) > limit })
		// A large formula takes several literals for each ranking, to stay near linear time.
		for range 1 + len(candidates)/batch {
			if l := allowed[random.IntN(len(allowed))]; !useless(l) && rate(l) <= limit {
				p.assign(l)
			}
		}
	}
}

// chanceToImprove estimates how likely another start is to beat all the costs so far,
// which are multiples of grain. It fits a gamma law, by its moments, to how far each is
// below the highest. Half a grain is added to all, since that law has no zero.
func chanceToImprove(costs []int64, grain int64) float64 {
	highest, n := slices.Max(costs), float64(len(costs))
	below := func(cost int64) float64 { return float64(highest-cost)/float64(grain) + 0.5 }
	var mean, variance float64
	for _, cost := range costs {
		mean += below(cost) / n
	}
	for _, cost := range costs {
		variance += (below(cost) - mean) * (below(cost) - mean) / n
	}
	if highest == slices.Min(costs) {
		return 0
	}
	return mathext.GammaIncRegComp(mean*mean/variance, (below(slices.Min(costs))+0.5)*mean/variance)
}
