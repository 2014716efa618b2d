package layering

import "slices"

// Bounds on shorten: its passes, and the arcs that moves of groups may visit
// for each arc of the graph.
const (
	passes          = 16
	groupWorkPerArc = 200
)

// An assignment is a layering under way, with every edge turned the way it
// should point.
type assignment struct {
	layer   []int32
	pinned  []bool
	limit   int32
	out, in lists

	inGroup      []bool
	group        []int32
	ups, downs   []int32
	groupWorkCap int
}

// orient turns arcs between free nodes to follow the ranking, and a two-way
// edge to lead away from a settled node.
func (a *assignment) orient(ranked []int32, edges []Edge) {
	rank := make([]int, len(a.layer))
	for i, v := range ranked {
		rank[v] = i + 1
	}
	for i, e := range edges {
		if rank[e.From] > rank[e.To] && (e.Both || !a.pinned[e.To]) {
			edges[i].From, edges[i].To = e.To, e.From
		}
	}
	a.out, a.in = adjacency(len(a.layer), edges)
}

// shorten moves free nodes, alone and in groups, while that lowers the cost of
// the edges. It stands in for network simplex, which needs all arcs to be able
// to point down; settled nodes can rule that out.
func (a *assignment) shorten(ranked []int32, arcs int) {
	a.inGroup = make([]bool, len(a.layer))
	a.groupWorkCap = groupWorkPerArc * arcs
	for pass, moved := 0, true; moved && pass < passes; pass++ {
		moved = false
		for _, v := range slices.Backward(ranked) {
			moved = a.moveAlone(v) || moved
		}
		for _, v := range ranked {
			moved = a.moveGroup(v, a.out, a.in, 1) || a.moveGroup(v, a.in, a.out, -1) || moved
		}
	}
}

// moveAlone puts v in its cheapest layer, which is next to or at a neighbour's.
func (a *assignment) moveAlone(v int32) bool {
	sortedLayers := func(into, nodes []int32) []int32 {
		for _, u := range nodes {
			into = append(into, a.layer[u])
		}
		slices.Sort(into)
		return into
	}
	a.ups, a.downs = sortedLayers(a.ups[:0], a.in.of(v)), sortedLayers(a.downs[:0], a.out.of(v))
	from := a.layer[v]
	least := a.cost(from)
	for _, layers := range [][]int32{a.ups, a.downs} {
		// Beyond a few neighbours, try an even sample that has both extremes.
		samples := min(len(layers), 8)
		for i := range samples {
			near := layers[i*(len(layers)-1)/max(samples-1, 1)]
			for l := max(near-1, 0); l <= min(near+1, a.limit); l++ {
				if c := a.cost(l); c < least {
					a.layer[v], least = l, c
				}
			}
		}
	}
	return a.layer[v] != from
}

// cost prices the edges to ups and downs of a node in layer l.
func (a *assignment) cost(l int32) (total int64) {
	for _, u := range a.ups {
		total += edgeCost(l - u)
	}
	for _, u := range a.downs {
		total += edgeCost(u - l)
	}
	return total
}

func edgeCost(drop int32) int64 {
	switch {
	case drop > 0:
		return int64(drop)
	case drop == 0:
		return flatPenalty
	}
	return upwardPenalty - int64(drop)
}

// moveGroup moves v one layer in a direction, 1 or -1, along with all the free
// nodes that it would run into, if that lowers the cost. ahead and behind list
// the neighbours that should lie in and against that direction.
func (a *assignment) moveGroup(v int32, ahead, behind lists, direction int32) bool {
	if a.groupWorkCap < 0 {
		return false
	}
	drop := func(from, to int32) int32 { return (a.layer[to] - a.layer[from]) * direction }
	a.group, a.inGroup[v] = append(a.group[:0], v), true
	for i := 0; i < len(a.group); i++ {
		for _, u := range ahead.of(a.group[i]) {
			if drop(a.group[i], u) == 1 && !a.inGroup[u] && !a.pinned[u] {
				a.group, a.inGroup[u] = append(a.group, u), true
			}
		}
	}
	var change int64
	fits := true
	for _, w := range a.group {
		fits = fits && a.layer[w]+direction >= 0 && a.layer[w]+direction <= a.limit
		for _, u := range ahead.of(w) {
			if !a.inGroup[u] {
				change += edgeCost(drop(w, u)-1) - edgeCost(drop(w, u))
			}
		}
		for _, u := range behind.of(w) {
			if !a.inGroup[u] {
				change += edgeCost(drop(u, w)+1) - edgeCost(drop(u, w))
			}
		}
		a.groupWorkCap -= len(ahead.of(w)) + len(behind.of(w))
	}
	moves := fits && change < 0
	for _, w := range a.group {
		a.inGroup[w] = false
		if moves {
			a.layer[w] += direction
		}
	}
	return moves
}
