package prize

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
)

// A ledger is one side of a design's cost: what each edge costs if it is bought, or
// each node if it is left out. Up to gamma of the items charged also deviate.
type ledger struct {
	nominal, deviation []int64
	gamma              int
}

func newLedger(items, gamma int) ledger {
	return ledger{make([]int64, items), make([]int64, items), gamma}
}

// charge adds up some items. The threshold is the least deviation that counts, or 0
// if all do.
func (l *ledger) charge(items []int32) (total exposure, threshold int64) {
	var deviations []int64
	for _, i := range items {
		if total.Nominal += l.nominal[i]; l.deviation[i] > 0 && l.gamma > 0 {
			deviations = append(deviations, l.deviation[i])
		}
	}
	if len(deviations) > l.gamma {
		slices.Sort(deviations)
		deviations = deviations[len(deviations)-l.gamma:]
		threshold = deviations[0]
	}
	total.Worst = total.Nominal
	for _, d := range deviations {
		total.Worst += d
	}
	return total, threshold
}

// above returns each item's price with the part of its deviation past a threshold.
// By Bertsimas and Sim's duality, those prices and gamma × threshold add up to at
// least the worst case of any items, and to just that at their own threshold. So
// what gains under these prices gains in the worst case too.
func (l *ledger) above(threshold int64) []int64 {
	prices := slices.Clone(l.nominal)
	for i, d := range l.deviation {
		if l.gamma > 0 {
			prices[i] += max(d-threshold, 0)
		}
	}
	return prices
}

// alone is an item's worst case if nothing else is charged.
func (l *ledger) alone(i int32) int64 { return l.nominal[i] + l.deviation[i]*int64(min(l.gamma, 1)) }

func (l *ledger) describe(w *wire.Writer) {
	w.Count(l.gamma)
	for i, nominal := range l.nominal {
		w.Int(nominal)
		w.Int(l.deviation[i])
	}
}

// shift is the least that an item adds to a total by changing from an old price.
func (l *ledger) shift(i int32, old *ledger, was int32) int64 {
	shift := l.nominal[i] - old.nominal[was]
	if old.gamma > 0 {
		shift += min(l.deviation[i]-old.deviation[was], 0)
	}
	return shift
}

// relief is the most by which a fall of gamma can lower a total.
func (l *ledger) relief(old *ledger) (relief int64) {
	if l.gamma >= old.gamma {
		return 0
	}
	sorted := slices.SortedFunc(slices.Values(l.deviation), func(a, b int64) int { return cmp.Compare(b, a) })
	for _, d := range sorted[min(l.gamma, len(sorted)):min(old.gamma, len(sorted))] {
		relief += d
	}
	return relief
}
