package design

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/prize"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A SweepPoint is a prize design with gamma_edges and gamma_nodes both at Gamma.
type SweepPoint struct {
	Gamma int `json:"gamma"`
	Estimate
	// Extra is the cost over that at Γ = 0, and ExtraRatio is Extra as a share of
	// that cost, or 0 if it is zero. They are exact if both designs are optimal.
	Extra      json.Number `json:"extra"`
	ExtraRatio float64     `json:"extra_ratio"`
	// Edges and LeftOut count the design's links and the customers that it skips.
	Edges   int `json:"edges"`
	LeftOut int `json:"left_out"`
}

// PriceOfRobustness solves a prize design's problem for each Γ and for 0, in rising
// order and each warm from the one before. With no gammas it takes 0, 1, 2, 5, 10,
// 20 and so on, until every deviation counts. The points share the time to ctx's
// deadline. When ctx ends they are the best designs so far, and there is no error.
// The engine may be nil.
func PriceOfRobustness(ctx context.Context, engine *highs.Engine, p anytime.Problem, gammas []int) ([]SweepPoint, error) {
	own, ok := p.(*problem)
	if !ok {
		return nil, errForeign
	}
	sweep, ok := prize.NewSweep(own.Problem)
	if !ok {
		return nil, fmt.Errorf("only a prize design has a Γ to sweep, and this one is %s", own.model.Name)
	}
	if len(gammas) == 0 {
		gammas = sweep.Ladder()
	}
	gammas = slices.Compact(slices.Sorted(slices.Values(append([]int{0}, gammas...))))
	if gammas[0] < 0 {
		return nil, fmt.Errorf("cannot sweep to Γ = %d, which is negative", gammas[0])
	}

	solver := own.model.NewSolver(engine)
	defer solver.Close()
	points := make([]SweepPoint, len(gammas))
	var nominal int64
	for i, gamma := range gammas {
		a, err := solveWithin(ctx, len(gammas)-i, solver, sweep.At(gamma))
		if err != nil {
			return nil, fmt.Errorf("at Γ = %d: %w", gamma, err)
		}
		document, err := newDocument(own.model, &a)
		if err != nil {
			return nil, err
		}
		if gamma == 0 {
			nominal = a.Cost
		}
		points[i] = SweepPoint{Gamma: gamma, Estimate: estimate(&a, a.Cost, a.Bound), Extra: a.Amount(max(a.Cost-nominal, 0)),
			Edges: len(a.Edges), LeftOut: len(document.LeftOut)}
		if 0 < nominal && nominal < a.Cost {
			points[i].ExtraRatio = float64(a.Cost-nominal) / float64(nominal)
		}
	}
	return points, nil
}

// solveWithin takes one of some equal shares of the time that ctx has left.
func solveWithin(ctx context.Context, shares int, solver model.Solver, p anytime.Problem) (model.Answer, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(shares))
		defer cancel()
	}
	best, err := solver.Begin(context.WithoutCancel(ctx), p)
	if err == nil {
		_, err = solver.Improve(ctx, func(a model.Answer) { best = a })
	}
	return best, err
}
