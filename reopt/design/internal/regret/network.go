package regret

import (
	"iter"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A network is a graph with an interval on each edge. Among equal costs the edge with
// the lower number counts as cheaper, so each scenario has one cheapest tree.
type network struct {
	*steiner.Graph
	low, high     []int64
	byLow, byHigh []int32
}

func newNetwork(g *steiner.Graph, low, high []int64) *network {
	return &network{g, low, high,
		steiner.SortedBy(len(low), func(e int32) int64 { return low[e] }), steiner.SortedBy(len(high), func(e int32) int64 { return high[e] })}
}

// ends yields each edge twice, at its low end and at its high end, by rising cost.
func (n *network) ends() iter.Seq2[int32, bool] {
	return func(yield func(e int32, high bool) bool) {
		lows := n.byLow
		for _, f := range n.byHigh {
			for ; len(lows) > 0 && (n.low[lows[0]] < n.high[f] || n.low[lows[0]] == n.high[f] && lows[0] <= f); lows = lows[1:] {
				if !yield(lows[0], false) {
					return
				}
			}
			if !yield(f, true) {
				return
			}
		}
	}
}

// A scenario has some edges high and the others low.
type scenario struct {
	cost []int64
	// order lists the edges by cost, and cheapest is the minimum spanning tree.
	order, cheapest []int32
}

func (n *network) scenario(isHigh []bool) scenario {
	s := scenario{cost: slices.Clone(n.low), order: make([]int32, 0, len(n.low))}
	for e, high := range n.ends() {
		if high == isHigh[e] {
			s.order = append(s.order, e)
		}
		if high && isHigh[e] {
			s.cost[e] = n.high[e]
		}
	}
	s.cheapest = steiner.Forest(n.Graph, s.order)
	return s
}

func (n *network) regret(tree []int32) int64 {
	worst := n.scenario(steiner.Mark(len(n.Edges), tree))
	return steiner.Total(n.high, tree) - steiner.Total(worst.cost, worst.cheapest)
}

// replacements gives each edge of a scenario's cheapest tree the edge that would take
// its place. It is None for a bridge, and for the edges off that tree.
func (n *network) replacements(s scenario) []int32 {
	replacement := slices.Repeat([]int32{steiner.None}, len(n.Edges))
	if len(s.cheapest) == 0 {
		return replacement
	}
	order, parent := arbor.Tree{Start: n.Edges[s.cheapest[0]].U, Edges: s.cheapest}.Orient(n.Graph)
	depth, top := make([]int32, len(n.IDs)), make([]int32, len(n.IDs))
	for i, v := range order {
		depth[v], top[v] = int32(i), v
	}
	// climb skips the edges above v that have their replacement.
	climb := func(v int32) int32 {
		for top[v] != v {
			top[v] = top[top[v]]
			v = top[v]
		}
		return v
	}
	inTree := steiner.Mark(len(n.Edges), s.cheapest)
	for _, e := range s.order {
		for u, v := climb(n.Edges[e].U), climb(n.Edges[e].V); u != v && !inTree[e]; u = climb(u) {
			if depth[u] < depth[v] {
				u, v = v, u
			}
			replacement[parent[u]>>1], top[u] = e, n.Tail(parent[u])
		}
	}
	return replacement
}
