package twolevel

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// round looks for a better plan near a point of the LP.
func (r *run) round(_ context.Context, x []float64, feasible bool) {
	if feasible {
		r.offer(r.program.at(x).nearest(r.in))
	} else if r.mayRound() {
		r.guide = r.program.at(slices.Clone(x))
		r.roundGuide()
	}
}

// mayRound keeps the heuristics to a share of the time.
func (r *run) mayRound() bool { return r.rounding < r.Worked()/6 }

// roundGuide is the paper's matheuristic, with annealing: a tree under costs that
// the LP discounts, and the best upgrades on that tree. Now and then it reheats
// the best plan instead.
func (r *run) roundGuide() {
	began, c := r.Worked(), r.core
	r.rounds++
	switch {
	case r.annealer == nil:
		r.descend(r.guide.discounted(r.Rand))
	case r.rounds%4 == 0:
		r.polish(r.Best(), 200, mediumTemperature)
	default:
		edges := steiner.Connect(c.Graph, r.guide.discounted(r.Rand), c.root, steiner.Mark(len(c.IDs), c.customers))
		r.polish(r.in.newPlan(pick(c.origin, edges), r.guide.earlyNodes()), 50, mediumTemperature)
	}
	r.rounding += r.Worked() - began
}

// nearest is the plan of an integral point.
func (pt *point) nearest(whole *instance) *plan {
	var edges []int32
	for a, use := range pt.use[builtLayer] {
		if use > 0.5 {
			edges = append(edges, pt.origin[a>>1])
		}
	}
	return whole.newPlan(edges, pt.earlyNodes())
}

func (pt *point) earlyNodes() []bool {
	early := make([]bool, len(pt.IDs))
	for v := range pt.NumNodes() {
		early[v] = len(pt.use) > earlyLayer && pt.inLayer(earlyLayer, v) > 0.5
	}
	return early
}

// discounted gives noisy edge costs, less the share that the point has built.
func (pt *point) discounted(rng *rand.Rand) []int64 {
	costs := make([]int64, len(pt.Edges))
	for e := range costs {
		share := min(pt.use[builtLayer][2*e]+pt.use[builtLayer][2*e+1], 1)
		costs[e] = int64((1 - share) * (0.8 + 0.2*rng.Float64()) * float64(pt.build[e]))
	}
	return costs
}
