package regret

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// rises raises some edges from low to high, one after the other and then all the rest,
// and returns by edge how much that adds to the cheapest tree's cost. An edge adds the
// stretch of its interval from its low end up to that amount.
//
// An edge adds the more, the more edges are high already: the cheapest tree's cost is
// supermodular in their set. So for any order and any set X of high edges, that cost is at
// most the cost with all low plus the rises of X, with equality if X comes first. Sorted
// by a fractional point, this is the tightest such inequality there (Edmonds, 1970). It
// implies the one from Kruskal's tree at that point.
//
// It works backwards from all high, since lowering an edge is one exchange in the tree.
func (n *network) rises(first []int32, pause func()) []int64 {
	order, isFirst := slices.Clone(first), steiner.Mark(len(n.Edges), first)
	// Raised last, the cheapest edges would seem to add the most.
	for _, e := range n.byLow {
		if !isFirst[e] {
			order = append(order, e)
		}
	}
	_, parent := arbor.Tree{Edges: steiner.Forest(n.Graph, n.byHigh)}.Orient(n.Graph)
	cost, rise := slices.Clone(n.high), make([]int64, len(n.Edges))
	seen := make([]int, len(n.IDs))
	for i, e := range slices.Backward(order) {
		if i%256 == 0 {
			pause()
		}
		out, below := n.dearestOnPath(e, parent, cost, seen, i+1)
		rise[e] = max(0, cost[parent[out]>>1]-n.low[e])
		cost[e] = n.low[e]
		if rise[e] == 0 {
			continue
		}
		// The part below the dearest edge now hangs from e.
		for a := below; ; {
			v := n.Head(a)
			a, parent[v] = parent[v]^1, a
			if v == out {
				break
			}
		}
	}
	return rise
}

// dearestOnPath finds the dearest edge of the tree between e's ends. It returns the node
// that this edge enters, and the arc of e that enters that node's subtree.
func (n *network) dearestOnPath(e int32, parent []int32, cost []int64, seen []int, stamp int) (out, below int32) {
	// The ends climb in turns, so the work follows the path's length and not the depth.
	u, v := n.Edges[e].U, n.Edges[e].V
	for seen[u] != stamp {
		seen[u] = stamp
		if parent[u] == steiner.None {
			u, v = v, steiner.None
			continue
		}
		u = n.Tail(parent[u])
		if v != steiner.None {
			u, v = v, u
		}
	}
	out = steiner.None
	for _, a := range [2]int32{2 * e, 2*e + 1} {
		for w := n.Head(a); w != u; w = n.Tail(parent[w]) {
			if out == steiner.None || cost[parent[w]>>1] > cost[parent[out]>>1] {
				out, below = w, a
			}
		}
	}
	return out, below
}
