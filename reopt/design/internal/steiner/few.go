package steiner

import (
	"math"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
)

// FewTerminals reports whether Exact would take about a second or less, and at
// most 64 MB.
func FewTerminals(g *Graph, terminals int) bool {
	subsets, splits := math.Pow(2, float64(terminals)), math.Pow(3, float64(terminals))/2
	nodes := float64(len(g.IDs))
	return subsets*nodes <= 8e6 && splits*nodes+20*subsets*float64(g.NumArcs()) <= 1e9
}

// Exact returns the edges of an optimal Steiner tree, by the dynamic program of
// Dreyfus and Wagner in the form of Erickson, Monma and Veinott. It takes time
// 3^k n for k terminals, which leave out the root and must be reachable from it.
// That suits the small, symmetric graphs on which the LP is weak.
func Exact(g *Graph, cost []int64, root int32, terminals []int32, pause func()) []int32 {
	// tree[set][v] is the least cost of joining v and a set of terminals.
	tree := make([][]int64, 1<<len(terminals))
	tree[0] = make([]int64, len(g.IDs))
	var s dijkstra.Search
	for set := 1; set < len(tree); set++ {
		pause()
		least := slices.Repeat([]int64{Far}, len(g.IDs))
		tree[set] = least
		if set&(set-1) == 0 {
			least[terminals[bits.TrailingZeros(uint(set))]] = 0
		}
		for part := (set - 1) & set; part > set^part; part = (part - 1) & set {
			one, other := tree[part], tree[set^part]
			for v := range least {
				least[v] = min(least[v], one[v]+other[v])
			}
		}
		s.Reset(len(least))
		for v, c := range least {
			if c < Far {
				s.AddSource(int32(v), c)
			}
		}
		for v, ok := s.Next(); ok; v, ok = s.Next() {
			least[v] = s.Dist[v]
			g.scan(&s, cost, v, Far)
		}
	}

	// The way back is a search, because edges that cost nothing can form cycles.
	var edges []int32
	var trace func(set int, from int32)
	trace = func(set int, from int32) {
		least, via := tree[set], map[int32]int32{from: None}
		for found := []int32{from}; ; found = found[1:] {
			v := found[0]
			part := (set - 1) & set
			for part > 0 && tree[part][v]+tree[set^part][v] != least[v] {
				part = (part - 1) & set
			}
			if part > 0 || set&(set-1) == 0 && v == terminals[bits.TrailingZeros(uint(set))] {
				for w := v; w != from; w = g.Tail(via[w]) {
					edges = append(edges, via[w]>>1)
				}
				if part > 0 {
					trace(part, v)
					trace(set^part, v)
				}
				return
			}
			for _, a := range g.Out(v) {
				if _, seen := via[g.Head(a)]; !seen && least[g.Head(a)]+cost[a>>1] == least[v] {
					via[g.Head(a)], found = a, append(found, g.Head(a))
				}
			}
		}
	}
	if len(terminals) > 0 {
		trace(len(tree)-1, root)
	}
	return Forest(g, edges)
}
