package prize

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The kinds of row and column. Stored keys use these numbers.
const (
	linkProtection = arbor.FirstOwnKind + iota
	prizeProtection
	limitRow
)

// A term is a column with its coefficient in grains.
type term struct {
	column int32
	value  float64
}

// A charge is an edge that is paid for, or a prize that is lost, if its column is 1.
type charge struct{ column, item int32 }

// A group is the edges that enter one node, or that node's prize. At most one of them counts, and exactly
// one if the group is certain.
type group struct {
	charges []charge
	certain bool
}

func (s *search) prove(shape *arbor.Shape) error {
	p := arbor.NewProgram(shape, s.run.Pause)
	entering, skipping := make([]group, len(s.IDs)), make([]group, len(s.IDs))
	for a, j := range p.Bought[:s.NumArcs()] {
		if v := s.Head(int32(a)); j != arbor.NoColumn {
			entering[v] = group{append(entering[v].charges, charge{j, int32(a >> 1)}), p.Required[v]}
		}
	}
	for _, v := range s.starts {
		entering[v].certain = entering[v].certain && p.Closed[2*s.rootEdge(v)]
	}
	for _, v := range s.customers {
		if j := p.Skipped[v]; !p.Required[v] {
			// As in the paper, customers are branched on first.
			p.Columns[j].Priority++
			skipping[v] = group{[]charge{{j, v}}, p.Columns[j].Lower == 1}
		}
	}

	linkGrain := driver.NewGrain(s.links.nominal, s.links.deviation)
	prizeGrain := driver.NewGrain(s.prizes.nominal, s.prizes.deviation)
	if s.variant == unlimited {
		linkGrain = driver.NewGrain([]int64{int64(linkGrain), int64(prizeGrain)})
		prizeGrain = linkGrain
	}
	objective := s.links.protect(p, linkProtection, entering, linkGrain)
	limited := s.prizes.protect(p, prizeProtection, skipping, prizeGrain)
	grain := linkGrain
	switch s.variant {
	case unlimited:
		objective = append(objective, limited...)
	case budget:
		addLimit(p, objective, linkGrain, s.limit)
		objective, grain = limited, prizeGrain
	case quota:
		addLimit(p, limited, prizeGrain, s.limit)
	}
	for _, t := range objective {
		p.Columns[t.column].Cost = t.value
	}
	return s.run.Prove(p, grain, s)
}

// thresholds brackets θ, the Γ-th highest deviation that a tree is charged.
func (l *robustCosts) thresholds(groups []group) (low, high int64) {
	if l.gamma == 0 {
		return steiner.Far, steiner.Far
	}
	if l.gamma > len(groups) {
		return 0, 0
	}
	least, most := make([]int64, len(groups)), make([]int64, len(groups))
	for v, g := range groups {
		for i, c := range g.charges {
			d := l.deviation[c.item]
			most[v] = max(most[v], d)
			if g.certain && (i == 0 || d < least[v]) {
				least[v] = d
			}
		}
	}
	slices.Sort(least)
	slices.Sort(most)
	// Any θ from the Γ-th deviation down to the next gives the worst case.
	low = least[len(groups)-l.gamma]
	if l.gamma < len(groups) {
		high = most[len(groups)-l.gamma-1]
	}
	return min(low, high), high
}

// protect adds the compact robust constraints of the edges or the prizes, and returns the terms of
// its worst case: the nominal charges, Γθ, and each group's excess h over θ, where
// θ + h ≥ the group's deviation. The paper has such a row for each edge. One for all
// the arcs into a node is smaller and tighter, and so is one for only that part of
// the deviations which lies in θ's range.
func (l *robustCosts) protect(p *arbor.Program, kind int32, groups []group, grain driver.Grain) (terms []term) {
	low, high := l.thresholds(groups)
	for _, g := range groups {
		for _, c := range g.charges {
			terms = append(terms, term{c.column, grain.Float(l.nominal[c.item] + max(l.deviation[c.item]-high, 0))})
		}
	}
	if l.gamma > 0 && low > 0 {
		one := p.AddColumn(cuts.Column{Key: cuts.Key(uint64(kind), 1), Lower: 1, Upper: 1})
		terms = append(terms, term{one, grain.Float(int64(l.gamma) * low)})
	}
	if low == high {
		return terms
	}

	unit := arbor.Unit(grain.Float(high - low))
	theta := p.AddColumn(cuts.Column{Key: cuts.Key(uint64(kind)), Upper: 2})
	terms = append(terms, term{theta, float64(l.gamma) * unit})
	for v, g := range groups {
		row := cuts.Row{Key: p.Key(kind, int32(v)), Upper: math.Inf(1)}
		for _, c := range g.charges {
			if d := min(l.deviation[c.item], high) - low; d > 0 {
				row.Add(c.column, -grain.Float(d)/unit)
			}
		}
		if len(row.Index) > 0 {
			excess := p.AddColumn(cuts.Column{Key: row.Key, Upper: 2})
			row.Add(theta, 1)
			row.Add(excess, 1)
			p.Rows, terms = append(p.Rows, row), append(terms, term{excess, unit})
		}
	}
	return terms
}

func addLimit(p *arbor.Program, terms []term, grain driver.Grain, limit int64) {
	largest := 0.0
	for _, t := range terms {
		largest = max(largest, t.value)
	}
	unit := arbor.Unit(largest / 16)
	row := cuts.Row{Key: cuts.Key(limitRow), Lower: math.Inf(-1), Upper: grain.Best(limit) / unit}
	for _, t := range terms {
		if t.value > 0 {
			row.Add(t.column, t.value/unit)
		}
	}
	p.Rows = append(p.Rows, row)
}
