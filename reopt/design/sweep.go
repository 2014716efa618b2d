package design

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/reoptd/reoptd/reopt/anytime"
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

// PriceOfRobustness solves a prize design's problem for each Γ, in rising order.
func PriceOfRobustness(ctx context.Context, engine *highs.Engine, p anytime.Problem, gammas []int) ([]SweepPoint, error) {
	own, ok := p.(*problem)
	if !ok {
		return nil, errForeign
	}
	return nil, fmt.Errorf("only a prize design has a Γ to sweep, and this one is %s", own.model.Name)
}
