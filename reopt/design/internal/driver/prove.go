package driver

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
)

// longestLP is when an LP is interrupted so that heuristics and news get a turn.
const longestLP = 5 * time.Second

// A Program is an instance as a mixed-integer program. It need only hold the solutions
// that are cheaper than the best. Give its columns and rows keys that are made from ids,
// so that the basis and the branching of one instance carry over to the next.
type Program struct {
	// Formulation counts in grains. Its Step is 1 unless it is given.
	cuts.Formulation
	// A solution costs Offset + Grain × the objective. A zero Grain is 1.
	Grain  Grain
	Offset int64

	// Incumbent and Raise stand in for the Run's Cost and Raise, if the objective is not
	// the design's cost.
	Incumbent func() int64
	Raise     func(bound int64)

	// Separate and Round are those of a [cuts.Model]. Round offers its solutions to the
	// Run. Separate may be nil if the formulation is complete.
	Separate func(ctx context.Context, x []float64) []cuts.Row
	Round    func(ctx context.Context, x []float64, feasible bool)
	// Idle, if not nil, is called when a long LP has been interrupted.
	Idle func()

	// Rebuild, if not nil, makes a cut of an earlier instance valid for this one, or
	// reports that it cannot. A row is kept if its Recipe is that of a [Cut] whose
	// nodes index IDs and whose tag indexes Tags.
	Rebuild   func(Cut) (cuts.Row, bool)
	IDs, Tags []string
}

// A proof is a branch-and-cut search, with the names that its recipes index.
type proof struct {
	search    *cuts.Search
	ids, tags []string
}

// Prove runs branch-and-cut to its end, from the state of the last one, and raises the
// bound as it goes. Without an engine it does nothing unless p asks for an approach.
func (r *Run[S]) Prove(p Program) error {
	t := r.track
	if t.engine == nil && !p.Approach {
		return nil
	}
	p.Grain, p.Step = max(p.Grain, 1), cmp.Or(p.Step, 1)
	if p.Incumbent == nil {
		p.Incumbent, p.Raise = r.Cost, r.Raise
	}
	m := programModel{&p}
	r.Flush() // The first LP can take long.
	search, err := cuts.New(t.engine, p.Formulation, m)
	if err != nil {
		return err
	}
	defer search.Close()
	t.memory, t.proof = t.Memory(), nil
	r.Pause()
	t.memory.Recall(search, p.IDs, p.Tags, func(c Cut) (cuts.Row, bool) {
		if p.Rebuild == nil {
			return cuts.Row{}, false
		}
		r.Pause()
		return p.Rebuild(c)
	})
	t.proof = &proof{search, p.IDs, p.Tags}
	defer r.Stage(r.stage)
	r.Stage(model.BranchAndCut)
	return r.drive(search, func() { p.Raise(m.bound(search.Bound())) }, p.Idle)
}

// HasMemory reports whether Prove will start from an earlier search's cuts and basis.
func (r *Run[S]) HasMemory() bool { return r.track.proof != nil || r.track.memory != nil }

// Solve runs branch-and-cut on a side problem, such as a set cover, with the pauses that
// a search needs. It returns the bound, which is m's Best if that is proven; a model
// that has seen enough ends the search by making Best very low. Progress, if not nil,
// gets the bound after each LP. It needs an engine.
func (r *Run[S]) Solve(f cuts.Formulation, m cuts.Model, progress func(bound float64)) (bound float64, err error) {
	search, err := cuts.New(r.track.engine, f, m)
	if err != nil {
		return math.Inf(-1), err
	}
	defer search.Close()
	err = r.drive(search, func() {
		if progress != nil {
			progress(search.Bound())
		}
	}, nil)
	return search.Bound(), err
}

func (r *Run[S]) drive(search *cuts.Search, progress, idle func()) error {
	step := func() {
		progress()
		r.Pause()
	}
	for {
		ctx, cancel := context.WithTimeout(r.Context(), longestLP)
		done, err := search.Run(ctx, step)
		cancel()
		step()
		if done || err != nil {
			return err
		}
		if idle != nil {
			idle()
		}
	}
}

// programModel is the cuts.Model of a Program.
type programModel struct{ p *Program }

func (m programModel) Best() float64 {
	if m.p.Incumbent() >= model.NoSolution {
		return math.Inf(1)
	}
	return m.p.Grain.Best(m.p.Incumbent() - m.p.Offset)
}

// bound turns a search's bound into units.
func (m programModel) bound(grains float64) int64 {
	if grains >= m.Best() {
		return m.p.Incumbent()
	}
	return m.p.Offset + m.p.Grain.Bound(grains, m.p.Incumbent()-m.p.Offset)
}

func (m programModel) Separate(ctx context.Context, x []float64) []cuts.Row {
	if m.p.Separate == nil {
		return nil
	}
	return m.p.Separate(ctx, x)
}

func (m programModel) Round(ctx context.Context, x []float64, feasible bool) {
	m.p.Round(ctx, x, feasible)
}
