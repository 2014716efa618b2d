package prize

import (
	"math"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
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

// A charge is an item of a ledger, which counts if its column is 1.
type charge struct{ column, item int32 }

func (s *search) prove(shape *arbor.Shape) error {
	p := arbor.NewProgram(shape)
	// Each node has a group of charges on each side, of which one counts at most.
	entering, skipping := make([][]charge, len(s.IDs)), make([][]charge, len(s.IDs))
	for a, j := range p.Bought[:s.NumArcs()] {
		if v := s.Head(int32(a)); j != arbor.NoColumn {
			entering[v] = append(entering[v], charge{j, int32(a >> 1)})
		}
	}
	for _, v := range s.customers {
		if !p.Required[v] {
			skipping[v] = []charge{{p.Skipped[v], v}}
		}
	}

	linkGrain := steiner.NewGrain(s.links.nominal, s.links.deviation)
	prizeGrain := steiner.NewGrain(s.prizes.nominal, s.prizes.deviation)
	if s.variant == unlimited {
		linkGrain = steiner.NewGrain([]int64{int64(linkGrain), int64(prizeGrain)})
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

// protect adds the compact robust constraints of one side, and returns the terms of
// its worst case: the nominal charges, Γθ, and each group's excess h over θ, where
// θ + h ≥ the group's deviation. The paper has such a row for each edge. One for all
// the arcs into a node is smaller and tighter.
func (l *ledger) protect(p *arbor.Program, kind int32, groups [][]charge, grain steiner.Grain) (terms []term) {
	uncertain, largest := 0, int64(0)
	for _, group := range groups {
		most := int64(0)
		for _, c := range group {
			most = max(most, l.deviation[c.item])
		}
		if most > 0 {
			uncertain, largest = uncertain+1, max(largest, most)
		}
	}
	for _, group := range groups {
		for _, c := range group {
			price := l.nominal[c.item]
			if l.gamma >= uncertain {
				price += l.deviation[c.item]
			}
			terms = append(terms, term{c.column, grain.Float(price)})
		}
	}
	if l.gamma == 0 || l.gamma >= uncertain {
		return terms
	}

	unit := arbor.Unit(grain.Float(largest))
	theta := p.AddColumn(cuts.Column{Key: cuts.Key(uint64(kind)), Upper: 2})
	terms = append(terms, term{theta, float64(l.gamma) * unit})
	for v, group := range groups {
		row := cuts.Row{Key: p.Key(kind, int32(v)), Upper: math.Inf(1)}
		for _, c := range group {
			if d := l.deviation[c.item]; d > 0 {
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

func addLimit(p *arbor.Program, terms []term, grain steiner.Grain, limit int64) {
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
