package steiner

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
)

// The reductions only delete edges. Nodes keep their numbers and ids, so the cuts
// of one reduced graph carry over to the next.

// DeadEnds marks the edges that no tree of root and the terminals has without a
// useless leaf: those out of root's reach, and those of branches with no terminal.
func DeadEnds(g *Graph, root int32, terminal []bool) []bool {
	dead := make([]bool, len(g.Edges))
	degree := make([]int, len(g.IDs))
	order, parent := g.Orient(root, nil)
	for e, edge := range g.Edges {
		dead[e] = edge.U != root && parent[edge.U] == None
		if !dead[e] {
			degree[edge.U]++
			degree[edge.V]++
		}
	}
	// A dead end hangs from its parent in any search from the root.
	for _, v := range slices.Backward(order[1:]) {
		if degree[v] == 1 && !terminal[v] {
			dead[parent[v]>>1] = true
			degree[g.Tail(parent[v])]--
		}
	}
	return dead
}

// Dominated marks edges that are in no optimal Steiner tree, by the special
// distance test of Duin and Volgenant: some other way between the ends splits at
// terminals into stretches that are each shorter than the edge. The graph must be
// connected but for lone nodes, and the test is for one level only.
func Dominated(g *Graph, cost []int64, terminals []int32, pause func()) []bool {
	const searched = 60
	dist, via := Distances(g, terminals, func(a int32) int64 { return cost[a>>1] })
	base := voronoiBases(g, via)

	// Sweeping edges by cost while joining the regions that are nearer than that
	// gives the bottleneck distances between terminals.
	reach := func(e int32) int64 { return dist[g.Edges[e].U] + cost[e] + dist[g.Edges[e].V] }
	var edges []int32
	for e, edge := range g.Edges {
		if dist[edge.U] < Far {
			edges = append(edges, int32(e))
		}
	}
	bridges := slices.DeleteFunc(slices.Clone(edges), func(e int32) bool { return base[g.Edges[e].U] == base[g.Edges[e].V] })
	pause()
	slices.SortFunc(bridges, func(a, b int32) int { return cmp.Compare(reach(a), reach(b)) })
	pause()
	slices.SortFunc(edges, func(a, b int32) int { return cmp.Compare(cost[a], cost[b]) })

	dominated := make([]bool, len(g.Edges))
	regions := NewSets(g.NumNodes())
	nearU, fromU, regionOfU := make([]int64, len(g.IDs)), newStamps(len(g.IDs)), newStamps(len(g.IDs))
	var s dijkstra.Search
	// explore visits some nodes nearer to start than limit, until visit says stop.
	explore := func(start int32, limit int64, visit func(v int32, d int64) bool) bool {
		s.Reset(len(g.IDs))
		s.AddSource(start, 0)
		for range searched {
			v, ok := s.Next()
			if !ok {
				break
			}
			if visit(v, s.Dist[v]) {
				return true
			}
			for _, a := range g.Out(v)[:min(len(g.Out(v)), 10*searched)] {
				if through := s.Dist[v] + cost[a>>1]; through < limit {
					s.Relax(g.Head(a), through, a)
				}
			}
		}
		return false
	}
	for _, e := range edges {
		pause()
		limit := cost[e]
		for ; len(bridges) > 0 && reach(bridges[0]) < limit; bridges = bridges[1:] {
			regions.Join(base[g.Edges[bridges[0]].U], base[g.Edges[bridges[0]].V])
		}
		fromU.reset()
		regionOfU.reset()
		explore(g.Edges[e].U, limit, func(v int32, d int64) bool {
			fromU.set(v)
			nearU[v] = d
			if d+dist[v] < limit {
				regionOfU.set(regions.Find(base[v]))
			}
			return false
		})
		dominated[e] = explore(g.Edges[e].V, limit, func(v int32, d int64) bool {
			return fromU.has(v) && d+nearU[v] < limit || d+dist[v] < limit && regionOfU.has(regions.Find(base[v]))
		})
	}
	return dominated
}

// voronoiBases follows each node's shortest path back to its source.
func voronoiBases(g *Graph, via []int32) []int32 {
	base := slices.Repeat([]int32{None}, len(via))
	var path []int32
	for v := range g.NumNodes() {
		for path = append(path[:0], v); base[v] == None && via[v] != None; path = append(path, v) {
			v = g.Tail(via[v])
		}
		if base[v] != None {
			v = base[v]
		}
		for _, w := range path {
			base[w] = v
		}
	}
	return base
}

// Excludable marks the arcs that are in no arborescence from root whose reduced
// cost is at most room, if its leaves are all terminals. With room the gap between
// a dual ascent's bound and the best cost wanted, that is reduced-cost fixing.
func Excludable(g *Graph, root int32, terminals []int32, reduced Reduced, room int64) []bool {
	fromRoot, _ := Distances(g, []int32{root}, func(a int32) int64 { return reduced[a] })
	others := slices.DeleteFunc(slices.Clone(terminals), func(v int32) bool { return v == root })
	toTerminal, _ := Distances(g, others, func(a int32) int64 { return reduced[a^1] })
	excludable := make([]bool, g.NumArcs())
	for a := range g.NumArcs() {
		left := room - fromRoot[g.Tail(a)]
		excludable[a] = g.Head(a) == root || left < reduced[a] || left-reduced[a] < toTerminal[g.Head(a)]
	}
	return excludable
}
