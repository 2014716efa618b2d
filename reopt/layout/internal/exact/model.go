package exact

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// A drawing is small enough to try while its model stays within these.
const (
	maxColumns      = 60_000
	maxSegmentPairs = 2_000_000
)

// Limits states those bounds to users.
const Limits = "a proof is tried up to 60,000 variables and 2,000,000 pairs of segments"

// one is the column that is fixed at 1. It carries the constants.
const one = 0

// A literal is a column or its complement.
type literal struct {
	column  int32
	negated bool
}

func (l literal) not() literal { return literal{l.column, !l.negated} }

func (l literal) value(x []float64) float64 {
	if l.negated {
		return 1 - x[l.column]
	}
	return x[l.column]
}

// atMost is the row that keeps a sum of literals within limit.
func atMost(limit float64, literals ...literal) cuts.Row {
	row := cuts.Row{Lower: math.Inf(-1), Upper: limit}
	for _, l := range literals {
		switch {
		case l.column == one && l.negated:
		case l.column == one:
			row.Upper--
		case l.negated:
			row.Upper--
			row.Add(l.column, -1)
		default:
			row.Add(l.column, 1)
		}
	}
	return row
}

// A link is a column that is 1 where two order columns differ. It stands for all
// the pairs of segments whose ends those two put in order.
type link struct{ column, upper, lower int32 }

// A layer's items are ranked: the old nodes in their order, then the free items.
type layer struct {
	items []int32
	old   int
	// first is the first of its order columns: one for each free item and each
	// item of lower rank.
	first int32
}

// before is the literal for the item of rank i standing left of that of rank j.
func (l layer) before(i, j int) literal {
	switch {
	case i > j:
		return l.before(j, i).not()
	case j < l.old:
		return literal{column: one}
	}
	return literal{column: l.first + int32(pairs(j)-pairs(l.old)+i)}
}

func pairs(n int) int { return n * (n - 1) / 2 }

// A model is the integer program of one step.
type model struct {
	cuts.Formulation
	layers []layer
	links  []link
}

// TooLarge reports whether the orders or the segments alone rule out a proof. It
// takes linear time. [NewProver] may refuse a drawing that passes.
func TooLarge(g *ordering.Graph, order ordering.Order) bool {
	columns, segmentPairs := 1, 0
	for _, row := range order {
		old, segments := 0, 0
		for _, v := range row {
			if g.Kind(v) == ordering.Old {
				old++
			}
			segments += len(g.Below(v))
		}
		columns += pairs(len(row)) - pairs(old)
		segmentPairs += pairs(segments)
	}
	return columns > maxColumns || segmentPairs > maxSegmentPairs
}

// newModel returns the model, or nil if it would be too large. It departs from
// the paper's in size only: pairs of old nodes are constants, a crossing with
// one such pair is a linear cost, and the position limits are one row a layer.
func newModel(g *ordering.Graph, start ordering.Order) *model {
	if TooLarge(g, start) {
		return nil
	}
	m := &model{Formulation: cuts.Formulation{Step: 1, Columns: []cuts.Column{{Lower: 1, Upper: 1}}}}
	rank := map[int32]int{}
	columns := 1
	for _, row := range start {
		old, free := g.Split(row)
		l := layer{items: slices.Concat(old, free), old: len(old), first: int32(columns)}
		for i, v := range l.items {
			rank[v] = i
		}
		columns += pairs(len(row)) - pairs(len(old))
		m.layers = append(m.layers, l)
	}
	for range columns - 1 {
		m.Columns = append(m.Columns, cuts.Column{Upper: 1, Kind: cuts.Integer})
	}
	for i, l := range m.layers {
		m.addOrderRows(g, l)
		if i > 0 && !m.addCrossings(g, m.layers[i-1], l, rank) {
			return nil
		}
	}
	m.addBoxRows(g)
	m.breakSymmetry()
	return m
}

// addOrderRows places each free item consistently among the old nodes, and keeps
// the new nodes before the last old one within the limit.
func (m *model) addOrderRows(g *ordering.Graph, l layer) {
	var inside []literal
	for j := l.old; j < len(l.items) && l.old > 0; j++ {
		for i := 1; i < l.old; i++ {
			m.Cuts = append(m.Cuts, atMost(1, l.before(j, i-1), l.before(i, j)))
		}
		if g.Kind(l.items[j]) == ordering.New {
			inside = append(inside, l.before(j, l.old-1))
		}
	}
	if len(inside) > g.MaxShift() {
		m.Rows = append(m.Rows, atMost(float64(g.MaxShift()), inside...))
	}
}

// addCrossings adds the cost of the segments between two layers, and reports
// whether the model is still small enough.
func (m *model) addCrossings(g *ordering.Graph, upper, lower layer, rank map[int32]int) bool {
	type segment struct{ top, bottom int }
	var segments []segment
	for i, v := range upper.items {
		for _, u := range g.Below(v) {
			segments = append(segments, segment{i, rank[u]})
		}
	}
	linked := map[[2]int32]int32{}
	for i, s := range segments {
		for _, t := range segments[:i] {
			if s.top == t.top || s.bottom == t.bottom {
				continue
			}
			// They cross where a and b differ. differ says so of the bare columns.
			a, b := upper.before(s.top, t.top), lower.before(s.bottom, t.bottom)
			differ := literal{column: max(a.column, b.column), negated: true}
			if a.column != one && b.column != one {
				key := [2]int32{a.column, b.column}
				if linked[key] == 0 {
					linked[key] = int32(len(m.Columns))
					m.links = append(m.links, link{linked[key], a.column, b.column})
					m.Columns = append(m.Columns, cuts.Column{Upper: 1, Kind: cuts.Implied})
					if len(m.Columns) > maxColumns {
						return false
					}
				}
				differ = literal{column: linked[key]}
			}
			if differ.negated == (a.negated != b.negated) {
				m.Columns[differ.column].Cost++
			} else {
				m.Columns[differ.column].Cost--
				m.Columns[one].Cost++
			}
		}
	}
	return true
}

// breakSymmetry fixes one order if there is no old node, since a drawing's mirror
// image then serves as well.
func (m *model) breakSymmetry() {
	if len(m.links) == 0 || slices.ContainsFunc(m.layers, func(l layer) bool { return l.old > 0 }) {
		return
	}
	degree := make([]int, len(m.Columns))
	for _, k := range m.links {
		degree[k.upper]++
		degree[k.lower]++
	}
	m.Columns[slices.Index(degree, slices.Max(degree))].Lower = 1
}
