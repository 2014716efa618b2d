package arbor

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Match gives each node and edge of g its number in old, or steiner.None. Both
// graphs must be in the order of steiner.Network.Undirected.
func Match(g, old *steiner.Graph) (nodes, edges []int32) {
	nodes = align(g.IDs, old.IDs, graph.CompareIDs)
	renumbered := make([]steiner.Edge, len(g.Edges))
	for e, edge := range g.Edges {
		renumbered[e] = steiner.Edge{U: nodes[edge.U], V: nodes[edge.V]}
	}
	return nodes, align(renumbered, old.Edges, func(a, b steiner.Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) })
}

// align finds items in a sorted list. Those that it has must come in its order.
func align[T any](items, sorted []T, compare func(a, b T) int) []int32 {
	places, at := slices.Repeat([]int32{steiner.None}, len(items)), 0
	for i, item := range items {
		for at < len(sorted) && compare(sorted[at], item) < 0 {
			at++
		}
		if at < len(sorted) && compare(sorted[at], item) == 0 {
			places[i] = int32(at)
		}
	}
	return places
}
