package design

import (
	"context"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/twolevel"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Gain is what planning for late upgrades saves over two simpler plans.
type Gain struct {
	Recoverable Estimate `json:"recoverable"`
	// AbsoluteRobust builds every link that any scenario needs as primary.
	AbsoluteRobust Alternative `json:"absolute_robust"`
	// WaitAndSee builds none as primary, and upgrades late.
	WaitAndSee Alternative `json:"wait_and_see"`
}

// An Alternative is a simpler plan than the recoverable one.
type Alternative struct {
	Estimate
	// Gain is the share of its cost that the recoverable plan saves. It is exact
	// if both are optimal.
	Gain float64 `json:"gain"`
}

// GainOfRecovery solves a two-level design's problem three ways, as if nothing
// were built. When ctx ends it returns the best plans so far, and no error. The
// engine may be nil.
func GainOfRecovery(ctx context.Context, engine *highs.Engine, p anytime.Problem) (Gain, error) {
	own, ok := p.(*problem)
	if !ok {
		return Gain{}, errForeign
	}
	c, err := twolevel.Compare(ctx, engine, own.Problem)
	if err != nil {
		return Gain{}, err
	}
	versus := func(a *model.Answer) Alternative {
		return Alternative{estimate(a, a.Cost, a.Bound), float64(a.Cost-c.Recoverable.Cost) / float64(max(a.Cost, 1))}
	}
	return Gain{versus(&c.Recoverable).Estimate, versus(&c.AbsoluteRobust), versus(&c.WaitAndSee)}, nil
}
