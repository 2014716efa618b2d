package prize

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// radiusBound is a weak bound that takes one shortest-path search, for networks on
// which a dual ascent takes long. Around each customer lies a ball that reaches
// halfway to the next. The balls are disjoint, and a tree crosses that of each
// customer that it serves, unless it is a lone node.
func (in *instance) radiusBound(w weights) (bound int64) {
	var centres []int32
	for v := range in.NumNodes() {
		if in.wanted[v] {
			centres = append(centres, v)
		}
	}
	dist, via := steiner.Distances(in.Graph, centres, func(a int32) int64 { return in.links.nominal[a>>1] })
	owner := steiner.NewSets(in.NumNodes())
	for v, a := range via {
		if a != steiner.None {
			owner.Join(int32(v), in.Tail(a))
		}
	}
	nearest := slices.Repeat([]int64{steiner.Far}, len(in.IDs))
	for e, edge := range in.Edges {
		if u, v := owner.Find(edge.U), owner.Find(edge.V); u != v && dist[edge.U] < steiner.Far {
			apart := dist[edge.U] + in.links.nominal[e] + dist[edge.V]
			nearest[u], nearest[v] = min(nearest[u], apart), min(nearest[v], apart)
		}
	}
	largest := int64(0)
	for _, v := range in.customers {
		least := weigh(in.prizes.nominal[v], w.prizes)
		if apart := nearest[owner.Find(v)]; apart < steiner.Far {
			least = min(least, weigh(apart/2, w.links))
		}
		bound, largest = bound+least, max(largest, least)
	}
	return bound - largest
}
