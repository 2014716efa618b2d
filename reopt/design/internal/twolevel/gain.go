package twolevel

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Comparison is a free design beside the two extremes that it lies between.
type Comparison struct {
	// Recoverable is the design itself. AbsoluteRobust upgrades nothing late, and
	// WaitAndSee nothing early.
	Recoverable, AbsoluteRobust, WaitAndSee model.Answer
}

// Compare solves the three problems in turns, until all are proven or ctx ends. It
// takes no notice of what is built.
func Compare(ctx context.Context, engine *highs.Engine, given anytime.Problem) (Comparison, error) {
	p, ok := given.(*problem)
	if !ok {
		return Comparison{}, errors.New("only a two-level design has a gain of recovery")
	}
	in := newInstance(p.stage, nil)
	var searches [3]*search
	for i, variant := range []*instance{in, in.absoluteRobust(), in.waitAndSee(p.stage)} {
		searches[i] = &search{engine: engine}
		searches[i].take(variant)
		defer searches[i].stop()
	}
	for working := true; working && ctx.Err() == nil; {
		working = false
		for _, s := range searches {
			for until := time.Now().Add(turn); !s.done() && ctx.Err() == nil && time.Now().Before(until); working = true {
				if err := s.advance(ctx, until); err != nil {
					return Comparison{}, err
				}
			}
		}
	}
	// Either extreme is a recoverable design too, so neither can look cheaper.
	own := searches[0]
	for _, s := range searches[1:] {
		own.best = cheaper(own.best, in.repair(s.record().links))
		s.bound = max(s.bound, min(own.bound, s.best.cost))
	}
	answer := func(s *search) model.Answer { return s.best.answer(s.in, s.bound) }
	return Comparison{answer(own), answer(searches[1]), answer(searches[2])}, nil
}

func (in *instance) absoluteRobust() *instance {
	variant := *in
	if len(in.scenarios) > 0 {
		variant.early, variant.scenarios = in.wantedBy(1), nil
	}
	return &variant
}

// waitAndSee needs a scenario to upgrade in, even if the design has none.
func (in *instance) waitAndSee(st *stage) *instance {
	variant := *in
	variant.early, variant.fixed = nil, slices.Repeat([]bool{true}, len(in.Edges))
	if len(in.scenarios) == 0 {
		_, links := st.Undirected(st.compareLinks)
		variant.scenarios = []scenario{{defaultScenario, in.early, in.latePrices(st.tariff, links, "")}}
	}
	return &variant
}
