package prize

import "github.com/reoptd/reoptd/reopt/design/internal/steiner"

// conditionalBounds are lower bounds on the cost of the trees that have an edge, that
// lack a node, and that have a node. Dual ascent sets them, and each event adjusts them.
// They show when a change is too small to alter the design, and else narrow the search.
type conditionalBounds struct{ withEdge, withoutNode, withNode []int64 }

func (in *instance) newBounds() conditionalBounds {
	return conditionalBounds{make([]int64, len(in.Edges)), make([]int64, len(in.IDs)), make([]int64, len(in.IDs))}
}

// noteBounds reads the conditional bounds from a dual ascent. That must have had no
// arcs closed but dead ends.
func (a *ascent) noteBounds(dual int64, reduced steiner.Reduced) {
	a.run.Raise(dual)
	left := func(arc int32) int64 {
		if reduced[arc] < steiner.Far {
			return reduced[arc]
		}
		return 0
	}
	// The ascent knows nothing of trees without a customer.
	servingNobody, _ := a.prizes.total(a.customers)
	reach, _ := steiner.Distances(a.withSuperRoot, []int32{a.superRoot()}, left)
	lift := func(lower *int64, extra int64) {
		*lower = max(*lower, min(dual+min(extra, servingNobody.Worst), servingNobody.Worst))
	}
	for e, edge := range a.Edges {
		arc := 2 * int32(e)
		lift(&a.bounds.withEdge[e], min(reach[edge.U]+left(arc), reach[edge.V]+left(arc+1)))
	}
	for v := range a.IDs {
		lift(&a.bounds.withNode[v], reach[v])
	}
	for i, v := range a.customers {
		lift(&a.bounds.withoutNode[v], reduced[a.penaltyArc(i)])
	}
}

// boundsAreStale reports whether the conditional bounds rule out less than half of the edges.
func (s *search) boundsAreStale() bool {
	useless := 0
	for _, lower := range s.bounds.withEdge {
		if lower >= s.best.Cost {
			useless++
		}
	}
	return 2*useless < len(s.Edges)
}

// applyBounds takes from the shape what the conditional bounds rule out.
func (a *ascent) applyBounds() {
	for e, lower := range a.bounds.withEdge {
		if lower >= a.best.Cost {
			a.closeEdge(int32(e))
		}
	}
	for v := range a.NumNodes() {
		if a.bounds.withoutNode[v] >= a.best.Cost {
			a.require(v)
		}
		if a.bounds.withNode[v] >= a.best.Cost {
			a.closeNode(v)
		}
	}
}
