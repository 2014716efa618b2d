package twolevel

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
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
	in := newInstance(p.unbuilt(), nil)
	var tracks [3]*track
	for i, variant := range []*instance{in, in.absoluteRobust(), in.waitAndSee(p.stage)} {
		tracks[i] = driver.NewTrack[*plan](engine)
		take(tracks[i], variant)
		defer tracks[i].Close()
	}
	for working := true; working && ctx.Err() == nil; {
		working = false
		for _, t := range tracks {
			for began := time.Now(); !t.Done() && ctx.Err() == nil && time.Since(began) < turn; working = true {
				if err := t.Advance(ctx, turn); err != nil {
					return Comparison{}, err
				}
				t.MarkPublished()
			}
		}
	}
	// Either extreme is a recoverable design too, so neither can look cheaper.
	offerLinks(tracks[0], tracks[1].Record().Edges)
	offerLinks(tracks[0], tracks[2].Record().Edges)
	c := Comparison{tracks[0].Answer(), tracks[1].Answer(), tracks[2].Answer()}
	for _, extreme := range []*model.Answer{&c.AbsoluteRobust, &c.WaitAndSee} {
		extreme.Bound = max(extreme.Bound, min(c.Recoverable.Bound, extreme.Cost))
	}
	return c, nil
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
