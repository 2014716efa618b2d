package median

import (
	"math/rand/v2"

	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A pricer makes plans and finds their cost.
type pricer struct {
	*siting.Problem
	objective
	territories siting.Territories
}

// complete makes a plan of at most P sites, and leaves its territories behind.
func (p *pricer) complete(open, former []int32, rng *rand.Rand) siting.Plan {
	t := &p.territories
	plan := p.Nearest(t, p.Problem.Complete(t, open, former, func() graph.Node { return p.sample(t.Dist, 1, rng)[0] }))
	for _, v := range p.Customers {
		plan.Cost = ufl.Add(plan.Cost, ufl.Multiply(p.weight[v], t.Dist[v]))
	}
	if p.table != nil && plan.Cost < siting.Inf {
		p.reassign(&plan)
	}
	return plan
}

// sample draws count customers, or fewer, in proportion to their weighted
// distance. That spreads them as good sites are spread, as in k-means++. There
// is at least one.
func (p *pricer) sample(dist []int64, count int, rng *rand.Rand) (drawn []graph.Node) {
	share := func(v graph.Node) float64 { return float64(p.weight[v]) * float64(dist[v]) }
	total := 0.0
	for _, v := range p.Customers {
		total += share(v)
	}
	gap := total / float64(count)
	next := gap * rng.Float64()
	for _, v := range p.Customers {
		next -= share(v)
		if next < 0 {
			drawn = append(drawn, v)
			next = max(next+gap, 0)
		}
	}
	if len(drawn) == 0 {
		return p.Customers[:1]
	}
	return drawn
}
