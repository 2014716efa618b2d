// Package orderingtest makes random ordering problems, and judges orders by
// brute force with none of package ordering's algorithms.
package orderingtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// A Problem is a graph with a valid order to start from.
type Problem struct {
	*ordering.Graph
	Start ordering.Order
}

// Random returns a problem with up to width nodes in each layer, and up to
// longEdges edges that add bends. One in four has no old nodes.
func Random(rng *rand.Rand, layers, width, longEdges int) Problem {
	var layer []int32
	var kind []ordering.Kind
	var segments []ordering.Segment
	order := make(ordering.Order, layers)
	add := func(l int, k ordering.Kind) int32 {
		v := int32(len(layer))
		layer, kind, order[l] = append(layer, int32(l)), append(kind, k), append(order[l], v)
		return v
	}
	oldQuarters, density := rng.IntN(4), 0.2+0.5*rng.Float64()
	for l := range order {
		nodes := width - rng.IntN(2)
		for i := range nodes {
			k := ordering.New
			if i < (nodes*oldQuarters+2)/4 {
				k = ordering.Old
			}
			v := add(l, k)
			if l == 0 {
				continue
			}
			for _, u := range order[l-1] {
				if rng.Float64() < density {
					segments = append(segments, ordering.Segment{Upper: u, Lower: v})
				}
			}
		}
	}
	for range longEdges {
		top, bottom := rng.IntN(2), layers-1-rng.IntN(2)
		if bottom-top < 2 {
			continue
		}
		upper := order[top][rng.IntN(width-1)]
		for l := top + 1; l < bottom; l++ {
			bend := add(l, ordering.Bend)
			segments, upper = append(segments, ordering.Segment{Upper: upper, Lower: bend}), bend
		}
		segments = append(segments, ordering.Segment{Upper: upper, Lower: order[bottom][rng.IntN(width-1)]})
	}
	return Problem{ordering.NewGraph(layers, layer, kind, segments, rng.IntN(4)), order}
}

// Count compares every pair of segments.
func (p Problem) Count(o ordering.Order) (crossings int64) {
	for l := 1; l < len(o); l++ {
		crossings += p.between(o[l-1], o[l])
	}
	return crossings
}

func (p Problem) between(upper, lower []int32) (crossings int64) {
	for i, u := range upper {
		for _, v := range upper[i+1:] {
			for _, a := range p.Below(u) {
				for _, b := range p.Below(v) {
					if slices.Index(lower, a) > slices.Index(lower, b) {
						crossings++
					}
				}
			}
		}
	}
	return crossings
}

// Allows reports whether row is a valid order of layer l.
func (p Problem) Allows(l int, row []int32) bool {
	if !slices.Equal(slices.Sorted(slices.Values(row)), p.Start[l]) {
		return false
	}
	place, old := 0, 0
	for _, v := range row {
		if p.Kind(v) == ordering.Old {
			if v != p.Start[l][old] || place-old > p.MaxShift() {
				return false
			}
			old++
		}
		if p.Kind(v) != ordering.Bend {
			place++
		}
	}
	return true
}

// Check reports why o is not a valid order with the given crossings.
func (p Problem) Check(o ordering.Order, crossings int64) error {
	for l := range p.Start {
		if !p.Allows(l, o[l]) {
			return fmt.Errorf("layer %d went from %v to %v with max_shift %d", l, p.Start[l], o[l], p.MaxShift())
		}
	}
	if counted := p.Count(o); counted != crossings {
		return fmt.Errorf("%d crossings are claimed, and there are %d", crossings, counted)
	}
	return nil
}

// Rows lists the valid orders of layer l.
func (p Problem) Rows(l int) (rows [][]int32) {
	row := slices.Clone(p.Start[l])
	var permute func(from int)
	permute = func(from int) {
		if from == len(row) && p.Allows(l, row) {
			rows = append(rows, slices.Clone(row))
		}
		for i := from; i < len(row); i++ {
			row[from], row[i] = row[i], row[from]
			permute(from + 1)
			row[from], row[i] = row[i], row[from]
		}
	}
	permute(0)
	return rows
}

// Optimum returns the fewest crossings of any valid order.
func (p Problem) Optimum() int64 { return p.OptimumOf(p.Rows) }

// OptimumOf returns the fewest crossings when each layer takes one of its rows.
func (p Problem) OptimumOf(rows func(l int) [][]int32) int64 {
	uppers, least := [][]int32{nil}, []int64{0}
	for l := range p.Start {
		lowers := rows(l)
		next := slices.Repeat([]int64{math.MaxInt64}, len(lowers))
		for j, lower := range lowers {
			for i, upper := range uppers {
				next[j] = min(next[j], least[i]+p.between(upper, lower))
			}
		}
		uppers, least = lowers, next
	}
	return slices.Min(least)
}
