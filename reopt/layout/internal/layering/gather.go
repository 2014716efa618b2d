package layering

import (
	"cmp"
	"slices"
)

// Gather moves the movable nodes of each group down towards its last layer, if the group then
// spans fewer layers. A box across many layers is a wall that other edges must cross. No node
// passes or joins a neighbour's layer, so every edge keeps its direction.
func Gather(layer []int32, edges []Edge, groups [][]int32, movable []bool) {
	out, in := adjacency(len(layer), edges)
	byLayer := func(u, v int32) int { return cmp.Compare(layer[u], layer[v]) }
	for _, members := range groups {
		members = slices.SortedStableFunc(slices.Values(members), byLayer)
		before := make([]int32, len(members))
		for i, v := range slices.Backward(members) {
			before[i] = layer[v]
			if !movable[v] {
				continue
			}
			lowest := layer[members[len(members)-1]]
			for _, u := range slices.Concat(out.of(v), in.of(v)) {
				if u != v && layer[u] >= layer[v] {
					lowest = min(lowest, layer[u]-1)
				}
			}
			layer[v] = max(layer[v], lowest)
		}
		// A node that need not have moved goes back, which keeps its edges short.
		first := layer[slices.MinFunc(members, byLayer)]
		for i, v := range members {
			highest := max(before[i], first)
			for _, u := range slices.Concat(out.of(v), in.of(v)) {
				if layer[u] < layer[v] {
					highest = max(highest, layer[u]+1)
				}
			}
			layer[v] = min(layer[v], highest)
		}
	}
}
