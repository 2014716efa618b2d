package risk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
)

// above takes all that is no number for infinite.
func above(a, b amount) bool {
	x, finiteX := new(big.Rat).SetString(string(a))
	y, finiteY := new(big.Rat).SetString(string(b))
	return finiteY && (!finiteX || x.Cmp(y) > 0)
}

// span gives the least and the most that the optimum can be.
func (d *document) span() (least, most amount) {
	if d.Model == "outage" && d.Length == "" {
		return d.Value, d.Bound
	}
	return d.Bound, d.Value
}

func verify(ctx context.Context, c view.Check) (string, error) {
	result, err := c.SolveCold(ctx, search)
	var got, cold document
	if err := errors.Join(err, json.Unmarshal(c.Document, &got), json.Unmarshal(result.Document, &cold)); err != nil {
		return "", err
	}
	least, most := got.span()
	coldLeast, coldMost := cold.span()
	finding := fmt.Sprintf("it is %s, from %s to %s, on a base of %s; a cold solve is %s, from %s to %s, on %s",
		got.Status, least, most, got.Base, cold.Status, coldLeast, coldMost, cold.Base)
	if got.Base != cold.Base || above(least, coldMost) || above(coldLeast, most) || got.Status == anytime.Optimal && least != most || !maps.Equal(got.Each, cold.Each) {
		return "", errors.New(finding)
	}
	return finding, nil
}

func compare(before, after []byte) (view.Difference, error) {
	var a, b document
	if err := errors.Join(json.Unmarshal(before, &a), json.Unmarshal(after, &b)); err != nil {
		return view.Difference{}, err
	}
	var summary string
	var details []string
	if a.Base != b.Base || a.Value != b.Value {
		summary = fmt.Sprintf("base %s → %s, value %s → %s (%s)", a.Base, b.Base, a.Value, b.Value, b.Status)
	}
	if summary != "" && !slices.Equal(a.Zones, b.Zones) {
		details = append(details, fmt.Sprintf("zones %q → %q", a.Zones, b.Zones))
	}
	return view.NewDifference(summary, details, struct {
		Base  [2]amount   `json:"base"`
		Value [2]amount   `json:"value"`
		Zones [2][]string `json:"zones"`
	}{[2]amount{a.Base, b.Base}, [2]amount{a.Value, b.Value}, [2][]string{a.Zones, b.Zones}})
}
