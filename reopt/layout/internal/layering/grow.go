package layering

import (
	"cmp"
	"slices"
)

// Room says where to insert layers so that the Free nodes' arcs can point down.
// It returns the new number of each of the layers up to the last settled one,
// or nil if there is room already.
//
// It inserts the fewest layers that give every path of free nodes room between
// its settled ends, or before its settled end. An arc to a settled node gets no
// room if its free tail must also lie below that node's layer.
func Room(layer []int32, edges []Edge) []int32 {
	free, pinned, open := unsettled(layer, edges)
	if len(free) == 0 || len(free) == len(layer) {
		return nil
	}
	free = rankFree(free, open, pinned)
	a := assignment{layer: layer, pinned: pinned}
	a.orient(free, open)

	// floor is the last settled layer that a node must lie below, or is in. It never
	// decreases along an arc, so sorting by it keeps the ranking topological.
	floor := slices.Clone(layer)
	for _, v := range free {
		for _, u := range a.in.of(v) {
			floor[v] = max(floor[v], floor[u])
		}
	}
	slices.SortStableFunc(free, func(u, v int32) int { return cmp.Compare(floor[u], floor[v]) })

	moved, earliest := make([]int32, slices.Max(layer)+1), make([]int32, len(layer))
	for l := range int32(len(moved)) {
		for ; len(free) > 0 && floor[free[0]] < l; free = free[1:] {
			v := free[0]
			for _, u := range a.in.of(v) {
				if pinned[u] {
					earliest[u] = moved[layer[u]]
				}
				earliest[v] = max(earliest[v], earliest[u]+1)
			}
			for _, u := range a.out.of(v) {
				if layer[u] >= l {
					moved[layer[u]] = max(moved[layer[u]], earliest[v]+1)
				}
			}
		}
		if l > 0 {
			moved[l] = max(moved[l], moved[l-1]+1)
		}
	}
	if int(moved[len(moved)-1]) == len(moved)-1 {
		return nil
	}
	return moved
}
