package twolevel

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// This file is the search's part for ordinary Steiner trees, which allow faster
// heuristics and stronger reductions than two levels do.

// descend builds a tree in the core under guiding costs, from a random terminal,
// and takes it to a local optimum of the true costs.
func (r *run) descend(guide []int64) []int32 {
	c := r.core
	terminals := append([]int32{c.root}, c.customers...)
	terminal := steiner.Mark(len(c.IDs), terminals)
	edges := steiner.Connect(c.Graph, guide, terminals[r.Rand.IntN(len(terminals))], terminal)
	edges = steiner.Improve(c.Graph, c.build, edges, c.root, terminal, r.Pause)
	if steiner.Total(c.build, edges) < r.Cost() {
		r.offer(r.in.newPlan(pick(c.origin, edges), nil))
	}
	return edges
}

// perturb tries trees under noisy costs. Every other try favours the edges of the
// best tree and of the try before, which recombines the two.
func (r *run) perturb(tries int) {
	c := r.core
	var last []int32
	for try := range tries {
		favoured := steiner.Mark(len(r.in.Edges), append(pick(c.origin, last), r.Best().edges()...))
		guide := make([]int64, len(c.Edges))
		for e, cost := range c.build {
			share := 0.6 + 0.4*r.Rand.Float64()
			if try%2 == 1 && favoured[c.origin[e]] {
				share *= 0.1 + 0.5*r.Rand.Float64()
			}
			guide[e] = int64(share * float64(cost))
		}
		last = r.descend(guide)
	}
}

// reducePlain shrinks the core while that pays. Each dual ascent, from another
// root, gives a bound, edges to delete, and a guide for the heuristic.
func (r *run) reducePlain() {
	const patience = 3
	terminals := append([]int32{r.core.root}, r.core.customers...)
	for round, idle := 0, 0; idle < patience; round++ {
		before := len(r.core.Edges)
		if idle == 0 {
			r.shrink(steiner.Dominated(r.core.Graph, r.core.build, terminals, r.Pause))
		}
		c, root := r.core, terminals[0]
		if round > 0 {
			root = terminals[r.Rand.IntN(len(terminals))]
		}
		reduced := steiner.NewReduced(c.build)
		bound := steiner.Ascend(c.Graph, root, steiner.Demands(0, terminals), reduced, nil, r.Pause)
		r.raise(bound)
		guide := slices.Clone(c.build)
		for e := range guide {
			if min(reduced[2*e], reduced[2*e+1]) == 0 {
				guide[e] /= 8
			}
		}
		r.descend(guide)
		r.perturb(2)

		excludable := steiner.Excludable(c.Graph, root, terminals, reduced, r.Cost()-int64(r.grain)-bound)
		dropped := make([]bool, len(c.Edges))
		for e := range dropped {
			dropped[e] = excludable[2*e] && excludable[2*e+1]
		}
		r.shrink(dropped)
		if 50*len(r.core.Edges) < 49*before {
			idle = 0
		} else {
			idle++
		}
	}
	c := r.core
	reduced := steiner.NewReduced(c.build)
	bound := steiner.Ascend(c.Graph, c.root, steiner.Demands(0, c.customers), reduced, nil, r.Pause)
	c.closed = steiner.Excludable(c.Graph, c.root, c.customers, reduced, r.Cost()-int64(r.grain)-bound)
	r.shrink(nil)
}

func (r *run) shrink(dropped []bool) {
	r.core = r.core.without(dropped).withoutDeadEnds()
	if !r.core.connected() {
		r.raise(r.Cost())
	}
}

// solveFew is a proof in integers, which needs no LP.
func (r *run) solveFew() {
	c := r.core
	edges := steiner.Exact(c.Graph, c.build, c.root, c.customers, r.Pause)
	r.Stage(model.DynamicProgram)
	r.offer(r.in.newPlan(pick(c.origin, edges), nil))
	r.Raise(r.Cost())
}
