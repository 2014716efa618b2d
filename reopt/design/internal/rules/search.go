package rules

import (
	"context"
	"math"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// GRASP stops when the chance of a better start is this small, within a range of starts.
const (
	stopChance               = 0.05
	fewestStarts, mostStarts = 8, 200
)

type search struct {
	*core
	r     *driver.Run[[]bool]
	grain driver.Grain
	// walking is the time spent on local search inside the branch-and-cut.
	walking time.Duration
}

func (in *instance) Search(r *driver.Run[[]bool]) error {
	s := &search{core: reduce(in.formula, r.Pause), r: r, grain: driver.NewGrain(in.cost)}
	if s.core == nil {
		r.Raise(r.Cost())
		return nil
	}
	if len(s.clauses) == 0 {
		s.offer(nil)
	}
	r.Raise(s.price(s.taken) + s.ascend())
	if !r.Warm() || !r.HasEngine() {
		s.grasp()
	}
	return r.Prove(s.program(in.ids))
}

func (s *search) offer(solution []bool) int64 {
	whole := s.complete(solution)
	cost := s.price(whole)
	s.r.Offer(whole, cost)
	return cost
}

// polish walks from a start, which need not meet the clauses. It reports the cost reached.
func (s *search) polish(start []bool) (cost int64, found bool) {
	best := newWalk(s.formula, start).improve(min(10*len(s.clauses), 100_000), s.r.Rand, s.r.Pause)
	if best == nil {
		return 0, false
	}
	return s.offer(best), true
}

func (s *search) grasp() {
	var costs []int64
	for start := 1; start <= mostStarts; start++ {
		if cost, found := s.polish(s.construct(s.r.Rand, s.r.Pause)); found {
			costs = append(costs, cost)
		}
		if start >= fewestStarts && (len(costs) == 0 && s.r.HasEngine() || len(costs) > 0 && chanceToImprove(costs, int64(s.grain)) <= stopChance) {
			return
		}
	}
}

// ascend is a bound that needs no LP. Each clause with no negative literal takes what
// is left of the cost of its cheapest variable from all its variables.
func (s *search) ascend() (bound int64) {
	left := append([]int64{}, s.cost...)
	for _, clause := range s.clauses {
		rise := int64(math.MaxInt64)
		for _, l := range clause {
			rise = min(rise, left[l.variable()])
			if !l.positive() {
				rise = 0
			}
		}
		for _, l := range clause {
			left[l.variable()] -= rise
		}
		bound += rise
	}
	return bound
}

// program is the 0/1 program of the core, with a row for each clause.
func (s *search) program(ids []string) driver.Program {
	p := driver.Program{Grain: s.grain, Offset: s.price(s.taken), Round: s.round}
	for v, cost := range s.cost {
		column := cuts.Column{Key: steiner.TextKey(ids[v]), Cost: s.grain.Float(cost), Kind: cuts.Integer}
		if len(s.with[chosen(int32(v))]) > 0 {
			column.Upper = 1
		}
		p.Columns = append(p.Columns, column)
	}
	for c, key := range s.clauseKeys(ids) {
		row := cuts.Row{Key: key, Lower: 1, Upper: math.Inf(1)}
		for _, l := range s.clauses[c] {
			if l.positive() {
				row.Add(l.variable(), 1)
			} else {
				row.Add(l.variable(), -1)
				row.Lower--
			}
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

// round walks from a random rounding of the LP's point, for a share of the time.
func (s *search) round(_ context.Context, x []float64, feasible bool) {
	began := s.r.Worked()
	if !feasible && s.walking > began/5 {
		return
	}
	start := make([]bool, len(x))
	for v, share := range x {
		start[v] = share > 0.1+0.8*s.r.Rand.Float64()
	}
	s.polish(start)
	s.walking += s.r.Worked() - began
}
