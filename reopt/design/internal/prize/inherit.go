package prize

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// Floors are lower bounds on the cost of the trees that buy an edge, that leave a node
// out, and that have a node. They show when a change is too small to alter the design.
// All are zero until a dual ascent has set them.
type floors struct{ buying, skipping, having []int64 }

func (in *instance) newFloors() floors {
	return floors{make([]int64, len(in.Edges)), make([]int64, len(in.IDs)), make([]int64, len(in.IDs))}
}

// noteFloors reads them from a dual ascent that had no arcs closed but useless ones.
func (a *ascent) noteFloors(dual int64, reduced steiner.Reduced) {
	left := func(arc int32) int64 {
		if reduced[arc] < steiner.Far {
			return reduced[arc]
		}
		return 0
	}
	// The ascent knows nothing of trees without a customer.
	nobody, _ := a.prizes.charge(a.customers)
	reach, _ := steiner.Distances(a.hung, []int32{a.top()}, left)
	floor := func(extra int64) int64 { return min(dual+min(extra, nobody.Worst), nobody.Worst) }
	for e, edge := range a.Edges {
		arc := 2 * int32(e)
		a.floors.buying[e] = floor(min(reach[edge.U]+left(arc), reach[edge.V]+left(arc+1)))
	}
	for v := range a.IDs {
		a.floors.having[v] = floor(reach[v])
	}
	for i, v := range a.customers {
		a.floors.skipping[v] = floor(reduced[a.forfeit(i)])
	}
}

// Inherit lowers the bound by as much as the objective can have fallen, provided
// that no tree has become possible or allowed. It also takes over the floors.
func (in *instance) Inherit(older arbor.Instance, bound int64) arbor.Legacy {
	old, ok := older.(*instance)
	if !ok || old.decimals != in.decimals || old.variant != in.variant || old.limit < in.limit || old.rootID() != in.rootID() {
		return arbor.Legacy{}
	}
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	if slices.Contains(edges, steiner.None) {
		return arbor.Legacy{}
	}
	links, prizes := in.links.relief(&old.links), in.prizes.relief(&old.prizes)
	// gainers bounds the old cost of the trees that have become cheaper.
	gainers := steiner.Far
	if links+prizes > 0 {
		gainers = 0
	}
	gain := func(side *int64, fall, floor int64) {
		if fall > 0 {
			*side, gainers = *side+fall, min(gainers, floor)
		}
	}
	for e, was := range edges {
		gain(&links, in.links.fall(int32(e), &old.links, was), old.floors.buying[was])
	}
	kept := make([]bool, len(old.IDs))
	for v, was := range nodes {
		if was != steiner.None {
			kept[was] = true
			gain(&prizes, in.prizes.fall(int32(v), &old.prizes, was), old.floors.skipping[was])
		}
	}
	for _, was := range old.customers {
		if !kept[was] {
			gain(&prizes, old.prizes.alone(was), old.floors.skipping[was])
		}
	}
	fall, loosened := in.variant.split(links, prizes)
	if loosened > 0 {
		return arbor.Legacy{}
	}
	bound = max(min(bound, max(bound, gainers)-fall), 0)

	for e, was := range edges {
		in.floors.buying[e] = max(old.floors.buying[was]-fall, 0)
	}
	raised := bound
	for v, was := range nodes {
		if was == steiner.None {
			continue
		}
		in.floors.skipping[v], in.floors.having[v] = max(old.floors.skipping[was]-fall, 0), max(old.floors.having[was]-fall, 0)
		if rise := in.prizes.nominal[v] - old.prizes.nominal[was]; rise > 0 && in.variant == unlimited && in.prizes.deviation[v] >= old.prizes.deviation[was] {
			// A tree either has the node, or loses that much more.
			raised = max(raised, min(bound+rise, in.floors.having[v]))
		}
	}
	return arbor.Legacy{Bound: raised}
}

func (in *instance) rootID() string {
	if in.root == steiner.None {
		return ""
	}
	return in.IDs[in.root]
}
