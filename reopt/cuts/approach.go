package cuts

import (
	"context"
	"math"
	"slices"
)

const (
	// A round takes firstSteps, and moreSteps for each round before it.
	firstSteps, moreSteps = 100, 5
	// roughViolation is above the error of a rough point.
	roughViolation = 0.02
	// A cut leaves when its dual has been zero for this many rounds.
	idleAge = 3
)

// An approach is the first phase at the root of a large problem, where every round
// of cuts would cost the simplex method thousands of pivots. It separates and
// prices against rough solutions instead. Their duals give safe bounds like any
// others, and the simplex method starts from the rows and columns that mattered.
type approach struct {
	rows []*cut
	// weight is the solver's, and so the size of a typical dual.
	weight float64
	// solver is in mid-round if compiled is set.
	solver   pdhg
	compiled bool
	// columns gives the model's index of each of the solver's.
	columns []int32
	// bounds holds the best bound after each round.
	bounds []float64
	// basis is an earlier search's, for the simplex method to start from.
	basis *basis
	warm  bool
}

// resume takes up a row with its dual from an earlier search.
func (a *approach) resume(c *cut, dual float64) {
	c.dual, a.warm = dual, true
	if !c.inLP {
		c.inLP, a.rows = true, append(a.rows, c)
	}
}

func newApproach(columns []Column, rows []*cut) *approach {
	var costs []float64
	for _, c := range columns {
		if c.Cost != 0 {
			costs = append(costs, math.Abs(c.Cost))
		}
	}
	a := &approach{rows: slices.Clone(rows), weight: 1}
	slices.Sort(costs)
	if len(costs) > 0 {
		a.weight = costs[len(costs)/2] / 5
	}
	return a
}

// compile gives the solver the columns that are in use or nearly worth using.
func (s *Search) compile(a *approach) {
	if a.warm && s.latest.reduced == nil {
		s.certifyApproach(a)
	}
	p := &a.solver
	*p = pdhg{columns: p.columns[:0], rows: p.rows[:0], terms: p.terms[:0]}
	a.compiled, a.columns = true, a.columns[:0]
	position := slices.Repeat([]int32{absent}, len(s.columns))
	for j, c := range s.columns {
		wanted := !c.Dormant
		if s.latest.reduced != nil {
			wanted = s.latest.reduced[j] < a.weight
		}
		if s.lower[j] != 0 || s.upper[j] != 0 && (wanted || s.x[j] != 0) {
			position[j], a.columns = int32(len(a.columns)), append(a.columns, int32(j))
			p.columns = append(p.columns, pdhgColumn{startAt(s.x[j], s.lower[j], s.upper[j]), c.Cost})
		}
	}
	for _, c := range a.rows {
		for t, j := range c.Index {
			if position[j] != absent {
				p.terms = append(p.terms, pdhgTerm{position[j], float32(c.Value[t])})
			}
		}
		p.rows = append(p.rows, pdhgRow{startAt(c.dual, c.Lower, c.Upper), len(p.terms)})
	}
	p.prepare(a.weight)
}

// approachRoot does one round. If ctx ends first, the next call carries on.
func (s *Search) approachRoot(ctx context.Context) error {
	a := s.approach
	if !a.compiled {
		s.compile(a)
	}
	for a.solver.steps < firstSteps+moreSteps*len(a.bounds) {
		if ctx.Err() != nil {
			return nil
		}
		a.solver.step()
	}
	clear(s.x)
	for p, j := range a.columns {
		s.x[j] = a.solver.columns[p].last
	}
	s.rough = append(s.rough[:0], s.x...)
	for i, c := range a.rows {
		c.dual = a.solver.rows[i].last
		if c.dual != 0 {
			c.lastTight = s.stats.Solves
		}
	}
	s.certifyApproach(a)
	if s.root.bound > s.cutoff() {
		s.approach, s.current = nil, nil
		return nil
	}
	found, err := s.separate(ctx, roughViolation, roundSize+len(a.rows)/4)
	if err != nil || ctx.Err() != nil && len(found) == 0 {
		return err
	}
	s.fixByReducedCost(s.root)
	s.stats.Solves++
	s.stats.Cuts += len(found)
	a.weight *= math.Pow(a.solver.balance(), 0.3)
	a.compiled, a.bounds = false, append(a.bounds, s.root.bound)
	a.rows = slices.DeleteFunc(a.rows, func(c *cut) bool {
		c.inLP = c.permanent || s.stats.Solves-c.lastTight <= idleAge
		return !c.inLP
	})
	for _, c := range found {
		c.inLP, c.lastTight = true, s.stats.Solves
		s.pool.keep(c)
	}
	a.rows = append(a.rows, found...)
	s.pool.trim()
	s.model.Round(ctx, s.x, false)
	if s.approached(a, len(found)) {
		s.leaveApproach(a)
	}
	return nil
}

func (s *Search) certifyApproach(a *approach) {
	duals := make([]float64, len(a.rows))
	for i, c := range a.rows {
		duals[i] = c.dual
	}
	s.boundFromDuals(a.rows, duals, false, &s.latest)
	s.root.bound = max(s.root.bound, s.latest.bound)
	if s.shrinkDuals(a.rows, duals) {
		var shrunk certificate
		s.boundFromDuals(a.rows, duals, false, &shrunk)
		s.root.bound = max(s.root.bound, shrunk.bound)
	}
}

// shrinkDuals scales down the duals of the rows that overdraw a column whose upper bound
// is far away, and reports whether there are any. Rough duals always overdraw a little,
// and the bound would pay for that times the column's range.
func (s *Search) shrinkDuals(rows []*cut, duals []float64) (shrunk bool) {
	for i, c := range rows {
		share := 1.0
		for _, j := range c.Index {
			if cost, reduced := s.columns[j].Cost, s.latest.reduced[j]; reduced < 0 && cost >= 0 && s.upper[j] > 1 && s.columns[j].Kind == Integer {
				share = min(share, cost/(cost-reduced))
			}
		}
		duals[i], shrunk = duals[i]*share, shrunk || share < 1
	}
	return shrunk
}

// approached reports whether the last rounds gained little.
func (s *Search) approached(a *approach, cuts int) bool {
	const window, mostRounds = 10, 300
	last := len(a.bounds) - 1
	if last < window {
		return false
	}
	gap := min(s.model.Best(), a.bounds[last]+math.Abs(a.bounds[last])) - a.bounds[last]
	return last >= mostRounds || cuts <= len(a.rows)/20 && a.bounds[last]-a.bounds[last-window] < gap/20
}

func (s *Search) leaveApproach(a *approach) {
	s.approach = nil
	if s.engine == nil {
		s.unresolved, s.current = s.root.bound, nil
		return
	}
	for _, c := range a.rows {
		c.inLP = false
	}
	a.rows = slices.DeleteFunc(a.rows, func(c *cut) bool { return !c.permanent && (c.dual == 0 || a.basis != nil) })
	s.rebuild(func(j int32) bool { return s.upper[j] != 0 && (s.x[j] != 0 || s.latest.reduced[j] < a.weight/3) }, a.rows)
	if a.basis != nil {
		s.load(a.basis)
	}
}
