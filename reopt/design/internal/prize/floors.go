package prize

import "github.com/reoptd/reoptd/reopt/design/internal/steiner"

// Floors are lower bounds on the cost of the trees that buy an edge, that leave a node
// out, and that have a node. Dual ascent sets them, and they follow the events. They
// show when a change is too small to alter the design, and else where to look.
type floors struct{ buying, skipping, having []int64 }

func (in *instance) newFloors() floors {
	return floors{make([]int64, len(in.Edges)), make([]int64, len(in.IDs)), make([]int64, len(in.IDs))}
}

// noteFloors reads them from a dual ascent that had no arcs closed but useless ones.
func (a *ascent) noteFloors(dual int64, reduced steiner.Reduced) {
	a.run.Raise(dual)
	left := func(arc int32) int64 {
		if reduced[arc] < steiner.Far {
			return reduced[arc]
		}
		return 0
	}
	// The ascent knows nothing of trees without a customer.
	nobody, _ := a.prizes.charge(a.customers)
	reach, _ := steiner.Distances(a.hung, []int32{a.top()}, left)
	lift := func(floor *int64, extra int64) {
		*floor = max(*floor, min(dual+min(extra, nobody.Worst), nobody.Worst))
	}
	for e, edge := range a.Edges {
		arc := 2 * int32(e)
		lift(&a.floors.buying[e], min(reach[edge.U]+left(arc), reach[edge.V]+left(arc+1)))
	}
	for v := range a.IDs {
		lift(&a.floors.having[v], reach[v])
	}
	for i, v := range a.customers {
		lift(&a.floors.skipping[v], reduced[a.forfeit(i)])
	}
}

// floorsAreStale reports whether they rule out less than half of the edges.
func (s *search) floorsAreStale() bool {
	useless := 0
	for _, floor := range s.floors.buying {
		if floor >= s.best.Cost {
			useless++
		}
	}
	return 2*useless < len(s.Edges)
}

// applyFloors takes from the shape what they rule out.
func (a *ascent) applyFloors() {
	for e, floor := range a.floors.buying {
		if floor >= a.best.Cost {
			a.closeEdge(int32(e))
		}
	}
	for v := range a.NumNodes() {
		if a.floors.skipping[v] >= a.best.Cost {
			a.require(v)
		}
		if a.floors.having[v] >= a.best.Cost {
			a.closeNode(v)
		}
	}
}
