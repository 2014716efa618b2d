package design

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

func verify(ctx context.Context, c view.Check) (string, error) {
	result, err := c.SolveCold(ctx, search)
	var got, cold design.Document
	if err := errors.Join(err, json.Unmarshal(c.Document, &got), json.Unmarshal(result.Document, &cold)); err != nil {
		return "", err
	}
	what := "it"
	if got.Redesign != nil && cold.Redesign != nil {
		// What was built depends on when the commit came, which a cold solve cannot know.
		what, got.Estimate, cold.Estimate = "its free redesign", *got.Redesign, *cold.Redesign
	}
	if got.Value != "" || cold.Value != "" {
		// A model that maximizes has its answer below its bound.
		got.Cost, got.Bound, cold.Cost, cold.Bound = got.Bound, got.Value, cold.Bound, cold.Value
	}
	finding := fmt.Sprintf("%s is %s, from %s to %s; a cold solve is %s, from %s to %s", what, got.Status, got.Bound, got.Cost, cold.Status, cold.Bound, cold.Cost)
	if above(got.Bound, cold.Cost) || above(cold.Bound, got.Cost) || above(got.Bound, got.Cost) ||
		got.Status == anytime.Optimal && above(got.Cost, got.Bound) || len(got.Unreachable) != len(cold.Unreachable) {
		return "", errors.New(finding)
	}
	return finding, nil
}

// above is also true if either is not a number.
func above(a, b json.Number) bool {
	x, okX := new(big.Rat).SetString(string(a))
	y, okY := new(big.Rat).SetString(string(b))
	return !okX || !okY || x.Cmp(y) > 0
}
