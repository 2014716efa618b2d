package prize_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
)

// robustSpanningTree tries every tree, with its gamma largest deviations.
func robustSpanningTree(ids []string, edges []modeltest.Edge, gamma int) float64 {
	best := math.Inf(1)
	for tree := range modeltest.Subsets(edges) {
		if len(tree) != len(ids)-1 || len(slices.Compact(slices.Sorted(maps.Values(modeltest.Parts(ids, tree))))) > 1 {
			continue
		}
		slices.SortFunc(tree, func(a, b modeltest.Edge) int { return int(b.Deviation - a.Deviation) })
		cost := 0.0
		for i, e := range tree {
			cost += e.Cost
			if i < gamma {
				cost += e.Deviation
			}
		}
		best = min(best, cost)
	}
	return best
}

func TestQuotaOfZeroGivesTheRobustSpanningTree(t *testing.T) {
	for seed := range uint64(6) {
		random, d, prizes := rand.New(rand.NewPCG(seed, 4)), modeltest.NewDesk(t, highstest.Engine(t), ""), map[string]int{}
		for v := range 5 {
			prizes[strconv.Itoa(v)] = 1
			for u := range v {
				d.Send(modeltest.Event("arc.add", modeltest.Fields{"from": u, "to": v, "cost": random.IntN(10), "deviation": random.IntN(15)}))
			}
		}
		d.Send(modeltest.Event("design.create", modeltest.Fields{"model": "prize", "prizes": prizes, "quota": 0}))
		for gamma := range 5 {
			d.Send(modeltest.Event("design.update", modeltest.Fields{"gamma_edges": gamma}))
			d.Solve()
			if want := robustSpanningTree(modeltest.IDs(d.Graph()), modeltest.Edges(d.Graph()), gamma); d.Last.Cost != want || d.Last.Status != anytime.Optimal {
				t.Errorf("seed %d, Γ = %d: want %v, got %s", seed, gamma, want, d.Last.Document)
			}
		}
	}
}
