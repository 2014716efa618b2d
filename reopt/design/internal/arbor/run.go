package arbor

import (
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// maxArcs keeps an LP within the sandbox's memory.
const maxArcs = 500_000

// A Run is the driver's, for trees.
type Run struct {
	*driver.Run[Tree]
	inherited InheritedBound
}

// CanProve reports whether Prove can take a graph of so many open arcs.
func (r *Run) CanProve(arcs int) bool { return r.HasEngine() && arcs <= maxArcs }

// Required lists nodes that every tree better than the best must have.
func (r *Run) Required() []int32 {
	if r.Cost() > r.inherited.Bound {
		return nil
	}
	return r.inherited.Required
}

// Offer keeps a tree if it is the best so far.
func (r *Run) Offer(t Tree) { r.Run.Offer(t, t.Cost) }

// Replace makes a tree the design, whatever it costs.
func (r *Run) Replace(t Tree) { r.Run.Replace(t, t.Cost) }

// Discount returns costs that steer a heuristic towards a point. They are a little
// noisy, so that it finds another tree each time.
func (r *Run) Discount(cost []int64, bought func(e int32) float64) []int64 {
	guide := make([]int64, len(cost))
	for e, c := range cost {
		guide[e] = int64((1 - bought(int32(e))) * (0.8 + 0.2*r.Rand.Float64()) * float64(c))
	}
	return guide
}

// Perturb returns costs that steer a heuristic to a tree that keeps a random share
// of the best one.
func (r *Run) Perturb(cost []int64) []int64 {
	inBest, keep := steiner.Mark(len(cost), r.Best().Edges), r.Rand.Float64()
	return r.Discount(cost, func(e int32) float64 {
		if inBest[e] && r.Rand.Float64() < keep {
			return 0.9
		}
		return 0.3 * r.Rand.Float64()
	})
}
