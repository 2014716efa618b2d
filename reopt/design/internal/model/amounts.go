package model

import (
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Amounts reads a map from nodes to amounts, each by read. It rejects one whose sum
// could overflow.
func Amounts(field params.Value, g *graph.Graph, read func(params.Value) int64) map[graph.Node]int64 {
	const limit = graph.MaxTotalCost / 4
	amounts, total := map[graph.Node]int64{}, int64(0)
	for n, v := range field.ByNode() {
		amounts[n] = read(v)
		total += max(amounts[n], -amounts[n])
		if total > limit {
			field.Fail("they add up to more than the limit of %s", g.Decimal(limit))
		}
	}
	return amounts
}
