package arbor

import (
	"context"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
)

// A Goal is a model's side of the branch-and-cut. Its amounts are in units.
type Goal interface {
	// Incumbent is the cost to beat, and Raise takes a bound.
	Incumbent() int64
	Raise(bound int64)
	// Accept considers the tree of an integral point. It returns the tree's cost, or
	// steiner.Far if the tree is not allowed.
	Accept(edges []int32) int64
	// Guess looks for a better tree near a point.
	Guess(pt *Point)
}

// A Cutter is a Goal with cuts of its own.
type Cutter interface {
	Separate(pt *Point) []cuts.Row
	// Rebuild makes a cut of an earlier run valid for this one, if it can.
	Rebuild(c driver.Cut) (cuts.Row, bool)
}

// Prove runs branch-and-cut on a program whose costs count in grains, starting
// from the cuts and the basis of the run before.
func (r *Run) Prove(p *Program, grain driver.Grain, goal Goal) error {
	if p.infeasible {
		goal.Raise(goal.Incumbent())
		return nil
	}
	m := &prover{run: r, p: p, grain: grain, goal: goal}
	m.cutter, _ = goal.(Cutter)
	for _, c := range p.AscentCuts {
		r.Pause()
		if row, ok := p.row(c); ok {
			p.Cuts = append(p.Cuts, row)
		}
	}
	return r.Run.Prove(driver.Program{Formulation: p.Formulation, Grain: grain, Incumbent: goal.Incumbent, Raise: goal.Raise,
		Separate: m.separate, Round: m.round, Rebuild: m.rebuild, IDs: p.IDs})
}

// A prover joins the cuts of a Program to those of a Goal.
type prover struct {
	run    *Run
	p      *Program
	grain  driver.Grain
	goal   Goal
	cutter Cutter
	// guessing is the time spent on heuristics.
	guessing time.Duration
	rounds   int
}

func (m *prover) rebuild(c driver.Cut) (cuts.Row, bool) {
	if c.Kind >= FirstOwnKind && m.cutter != nil {
		return m.cutter.Rebuild(c)
	}
	return m.p.row(c)
}

func (m *prover) separate(ctx context.Context, x []float64) []cuts.Row {
	pt := m.p.at(x)
	rows := pt.separate(ctx)
	if ctx.Err() != nil {
		return rows
	}
	if m.cutter != nil {
		rows = append(rows, m.cutter.Separate(pt)...)
	}
	if !pt.Integral {
		return rows
	}
	// Within its tolerances, the LP can underprice a tree or let it break a limit.
	cost := m.goal.Accept(pt.Edges())
	cutOff := slices.ContainsFunc(rows, func(row cuts.Row) bool { return row.Violation(x) > violated })
	if !cutOff && m.grain.Float(cost) > pt.objective()+0.5 {
		rows = append(rows, pt.exclusion())
	}
	return rows
}

func (m *prover) round(_ context.Context, x []float64, feasible bool) {
	// A warm search mostly ends within a few rounds, with no need of a guess.
	const share, warmRounds = 6, 3
	pt, began := m.p.at(x), m.run.Worked()
	if feasible {
		m.goal.Accept(pt.Edges())
		return
	}
	m.rounds++
	if m.guessing <= began/share && (m.rounds > warmRounds || !m.run.Warm()) {
		m.goal.Guess(pt)
		m.guessing += m.run.Worked() - began
	}
}
