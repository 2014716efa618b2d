package capacity

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	violated = 1e-4
	// Up to simplexColumns, the simplex method alone is as quick at the root.
	simplexColumns = 600
)

// A program is the cut form. It has a column for each edge's units, and its rows ask for
// enough capacity between the parts of partitions of the nodes.
type program struct {
	*search
	keys steiner.Keys
	flow *steiner.Flow
	// part is by node, and zero between the calls of row.
	part []int32
	// guessing is the time spent on heuristics.
	guessing time.Duration
	guesses  int
}

func (s *search) prove() error {
	p := &program{search: s, keys: steiner.NewKeys(s.Graph), flow: steiner.NewFlow(s.Graph), part: make([]int32, len(s.IDs))}
	mip := driver.Program{Grain: driver.NewGrain(s.cost), Separate: p.separate, Round: p.round, Rebuild: p.rebuild, IDs: s.IDs}
	mip.Approach = !s.r.HasEngine() || len(s.Edges) > simplexColumns
	for e, cost := range s.cost {
		column := cuts.Column{Key: p.keys.Arc(s.Graph, int32(2*e)), Cost: mip.Grain.Float(cost), Upper: float64(s.most), Kind: cuts.Integer}
		mip.Columns = append(mip.Columns, column)
	}
	for v := range s.NumNodes() {
		if row, ok := p.row([][]int32{{v}}); ok {
			mip.Cuts = append(mip.Cuts, row)
		}
	}
	return s.r.Prove(mip)
}

// row is the cut of a partition into some disjoint sets and the rest, unless it asks for nothing.
func (p *program) row(sets [][]int32) (cuts.Row, bool) {
	c := driver.Cut{Tag: steiner.None, Anchor: steiner.None}
	row := cuts.Row{Lower: float64(p.needBetween(sets)), Upper: math.Inf(1)}
	for i, set := range sets {
		row.Key += cuts.Key(p.keys.Set(set))
		for _, v := range set {
			p.part[v], c.Nodes = int32(i+1), append(c.Nodes, v)
			if len(sets) > 1 {
				c.Values = append(c.Values, int32(i))
			}
		}
	}
	for _, v := range c.Nodes {
		for _, a := range p.Out(v) {
			if p.part[p.Head(a)] < p.part[v] {
				row.Add(a>>1, 1)
			}
		}
	}
	for _, v := range c.Nodes {
		p.part[v] = 0
	}
	row.Recipe = c.Recipe()
	return row, row.Lower > 0
}

func (p *program) rebuild(c driver.Cut) (cuts.Row, bool) {
	if len(c.Nodes) == 0 {
		return cuts.Row{}, false
	}
	sets := make([][]int32, maxParts)
	for i, v := range c.Nodes {
		part := int32(0)
		if c.Values != nil {
			part = min(max(c.Values[i], 0), maxParts-1)
		}
		sets[part] = append(sets[part], v)
	}
	return p.row(slices.DeleteFunc(sets, func(set []int32) bool { return len(set) == 0 }))
}

// separate routes each scenario through the point's capacities. The nodes around a sink or
// a source that falls short are a violated cut.
func (p *program) separate(ctx context.Context, x []float64) (rows []cuts.Row) {
	f, seen := p.flow, map[uint64]bool{}
	add := func(sets ...[]int32) {
		if row, ok := p.row(sets); ok && !seen[row.Key] && row.Violation(x) > violated {
			rows, seen[row.Key] = append(rows, row), true
		}
	}
	for _, balance := range p.balance {
		for _, sign := range []float64{1, -1} {
			for a := range f.Residual {
				f.Residual[a] = x[a>>1]
			}
			for v, b := range balance {
				f.Supply[v] = sign * float64(b)
			}
			for _, v := range p.r.Rand.Perm(len(balance)) {
				if ctx.Err() != nil {
					return rows
				}
				if set := f.Fill(int32(v), violated); set != nil {
					add(p.smallerSide(set))
					// With its want met, the next cut is another one.
					for _, w := range set {
						f.Supply[w] = 0
					}
				}
			}
		}
	}
	for try := 0; try < clusterings && ctx.Err() == nil; try++ {
		p.partitions(x, p.r.Rand, add)
	}
	return rows
}

// smallerSide returns a set or its complement, which have the same cut.
func (p *program) smallerSide(set []int32) (side []int32) {
	if 2*len(set) <= len(p.IDs) {
		return set
	}
	for v, inside := range steiner.Mark(len(p.IDs), set) {
		if !inside {
			side = append(side, int32(v))
		}
	}
	return side
}

// round builds a design on a random rounding of the point. For half of the time it
// anneals, in turn from there and from the best design, and ever longer.
func (p *program) round(_ context.Context, x []float64, feasible bool) {
	began := p.r.Worked()
	if !feasible && p.guessing > began/2 {
		return
	}
	units := make([]int64, len(x))
	for e, share := range x {
		units[e] = int64(share + 0.3 + 0.6*p.r.Rand.Float64())
	}
	if feasible {
		p.restart(units, 1)
		// Where prices are too large to scale, that can buy more than the point does.
		if p.carries(units) {
			p.r.Offer(units, p.priceOf(units))
		}
		return
	}
	p.guesses++
	if p.guesses%2 == 0 {
		units = p.r.Best()
	}
	p.restart(units, 1)
	p.anneal(firstMoves*min(p.guesses, 30), highHeat)
	p.guessing += p.r.Worked() - began
}

// carries reports whether every scenario can flow through some units. A float64 holds
// these whole numbers exactly.
func (p *program) carries(units []int64) bool {
	f := p.flow
	for _, balance := range p.balance {
		for a := range f.Residual {
			f.Residual[a] = float64(units[a>>1])
		}
		for v, b := range balance {
			f.Supply[v] = float64(b)
		}
		for v := range p.NumNodes() {
			if f.Fill(v, 0) != nil {
				return false
			}
		}
	}
	return true
}
