package twolevel

import (
	"context"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/highs"
)

// solver gives the shortest-path heuristic's design, without a bound.
type solver struct{}

func newSolver(*highs.Engine) model.Solver { return solver{} }

func (solver) Begin(_ context.Context, p anytime.Problem) (model.Answer, error) {
	in := newInstance(p.(*problem).stage, nil)
	edges := steiner.Connect(in.Graph, in.build, in.root, steiner.Mark(len(in.IDs), in.customers))
	answer := in.newPlan(edges, nil).answer(in, 0)
	answer.Algorithm = model.Repair
	return answer, nil
}

func (solver) Improve(context.Context, func(model.Answer)) (bool, error) { return true, nil }
func (solver) Save() []byte                                              { return nil }
func (solver) Restore(_, _ []byte) error                                 { return nil }
func (solver) Close()                                                    {}
