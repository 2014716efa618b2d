package design

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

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
	finding := fmt.Sprintf("%s is %s; a cold solve is %s", what, describe(&got), describe(&cold))
	if beats(&got, &cold) || beats(&cold, &got) || beats(&got, &got) || len(got.Unreachable) != len(cold.Unreachable) ||
		got.Status == anytime.Optimal && minus(cmp.Or(got.Cost, got.Value), got.Bound) != "0" {
		return "", errors.New(finding)
	}
	return finding, nil
}

func describe(d *design.Document) string {
	switch {
	case d.Value != "":
		return fmt.Sprintf("%s, from %s to %s", d.Status, d.Value, d.Bound)
	case d.Cost != "":
		return fmt.Sprintf("%s, from %s to %s", d.Status, d.Bound, d.Cost)
	}
	return fmt.Sprintf("%s, with no solution", d.Status)
}

// beats reports whether one design has a solution that another's bound rules out. No bound at
// all says that there is no solution.
func beats(d, other *design.Document) bool {
	margin := minus(d.Cost, other.Bound)
	if d.Value != "" {
		margin = minus(other.Bound, d.Value)
	}
	return cmp.Or(d.Cost, d.Value) != "" && (margin == "" || margin[0] == '-')
}
