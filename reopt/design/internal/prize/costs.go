package prize

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
)

// robustCosts are what each edge costs if it is bought, or what each node loses if it
// is left out. Up to gamma of the items in a sum also deviate.
type robustCosts struct {
	nominal, deviation []int64
	gamma              int
}

func newRobustCosts(items, gamma int) robustCosts {
	return robustCosts{make([]int64, items), make([]int64, items), gamma}
}

// total adds up some items. The threshold is the least deviation that counts, or 0
// if all do.
func (l *robustCosts) total(items []int32) (sum exposure, threshold int64) {
	var deviations []int64
	for _, i := range items {
		sum.Nominal += l.nominal[i]
		if l.deviation[i] > 0 && l.gamma > 0 {
			deviations = append(deviations, l.deviation[i])
		}
	}
	if len(deviations) > l.gamma {
		slices.Sort(deviations)
		deviations = deviations[len(deviations)-l.gamma:]
		threshold = deviations[0]
	}
	sum.Worst = sum.Nominal
	for _, d := range deviations {
		sum.Worst += d
	}
	return sum, threshold
}

// linearized returns each item's price with the part of its deviation past a threshold.
// By Bertsimas and Sim's duality, those prices and gamma × threshold add up to at
// least the worst case of any items, and to just that at their own threshold. So
// what gains under these prices gains in the worst case too.
func (l *robustCosts) linearized(threshold int64) []int64 {
	prices := slices.Clone(l.nominal)
	for i, d := range l.deviation {
		if l.gamma > 0 {
			prices[i] += max(d-threshold, 0)
		}
	}
	return prices
}

// worstAlone is an item's worst case if nothing else is charged.
func (l *robustCosts) worstAlone(i int32) int64 {
	return l.nominal[i] + l.deviation[i]*int64(min(l.gamma, 1))
}

func (l *robustCosts) describe(w *wire.Writer) {
	w.Count(l.gamma)
	for i, nominal := range l.nominal {
		w.Int(nominal)
		w.Int(l.deviation[i])
	}
}

// leastChange is the least that an item adds to a total by changing from an old price.
func (l *robustCosts) leastChange(i int32, old *robustCosts, was int32) int64 {
	shift := l.nominal[i] - old.nominal[was]
	if old.gamma > 0 {
		shift += min(l.deviation[i]-old.deviation[was], 0)
	}
	return shift
}

// gammaSaving is the most by which a fall of gamma can lower a total.
func (l *robustCosts) gammaSaving(old *robustCosts) (saving int64) {
	if l.gamma >= old.gamma {
		return 0
	}
	sorted := slices.SortedFunc(slices.Values(l.deviation), func(a, b int64) int { return cmp.Compare(b, a) })
	for _, d := range sorted[min(l.gamma, len(sorted)):min(old.gamma, len(sorted))] {
		saving += d
	}
	return saving
}
