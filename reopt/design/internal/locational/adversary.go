package locational

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A scenario is an index into each node's sites.
type scenario []int16

const unchosen = -1

func (in *instance) blankScenario() scenario { return slices.Repeat(scenario{unchosen}, len(in.IDs)) }

func (in *instance) edgeLength(s scenario, e int32) int64 {
	u, v := in.Edges[e].U, in.Edges[e].V
	return in.length(in.sites[u][s[u]], in.sites[v][s[v]])
}

// worstCase returns the greatest length of a tree, and where its nodes are then.
func (in *instance) worstCase(t arbor.Tree, pause func()) (length int64, s scenario) {
	s = in.blankScenario()
	if t.Start == steiner.None {
		return 0, s
	}
	order, parent := t.Orient(in.Graph)
	return in.maximizeLength(order, parent, in.newGains(order), func(int32) float64 { return 1 }, s, pause), s
}

// newGains makes a zero for each site of some nodes.
func (in *instance) newGains(nodes []int32) [][]int64 {
	size := 0
	for _, v := range nodes {
		size += len(in.sites[v])
	}
	gains, space := make([][]int64, len(in.IDs)), make([]int64, size)
	for _, v := range nodes {
		gains[v], space = space[:len(in.sites[v])], space[len(in.sites[v]):]
	}
	return gains
}

// maximizeLength is the paper's dynamic program, on a forest whose nodes come parents
// first. It writes to s the sites that maximize the edges' weighted lengths plus
// the sites' own gains, and returns that sum. It takes σ² steps an edge.
func (in *instance) maximizeLength(order, parent []int32, gains [][]int64, weight func(e int32) float64, s scenario, pause func()) (total int64) {
	// best places a node for the most that its subtree can add to a parent at p.
	best := func(v int32, p point, r ruler) (site int16, gain int64) {
		gain = -1
		for k, q := range in.sites[v] {
			if g := gains[v][k] + r.length(p, q); g > gain {
				site, gain = int16(k), g
			}
		}
		return site, gain
	}
	work := 0
	for _, v := range slices.Backward(order) {
		if a := parent[v]; a != steiner.None {
			up, r := in.Tail(a), in.ruler*ruler(weight(a>>1))
			for k, p := range in.sites[up] {
				_, gain := best(v, p, r)
				gains[up][k] += gain
			}
			work += len(gains[up]) * len(gains[v])
			if work > 1<<16 {
				work = 0
				pause()
			}
		}
	}
	for _, v := range order {
		if a := parent[v]; a != steiner.None {
			up := in.Tail(a)
			s[v], _ = best(v, in.sites[up][s[up]], in.ruler*ruler(weight(a>>1)))
		} else {
			site, gain := best(v, point{}, 0)
			s[v], total = site, total+gain
		}
	}
	return total
}

// bestResponse looks for the scenario in which some weighted edges are longest. That is
// NP-hard where they form cycles, so it solves the heaviest forest exactly, with
// the other edges pulling from where their far ends were in the round before. If
// the heavy edges are a tree, pinned gives that tree's own worst case.
func (in *instance) bestResponse(edges []int32, weight []float64, pinned scenario, pause func()) scenario {
	const rounds = 3
	edges = slices.Clone(edges)
	slices.SortStableFunc(edges, func(a, b int32) int { return cmp.Compare(weight[b], weight[a]) })
	forest := steiner.Forest(in.Graph, edges)
	order, parent := in.OrientForest(forest)
	inForest := steiner.Mark(len(in.Edges), forest)
	others := slices.DeleteFunc(slices.Clone(edges), func(e int32) bool { return inForest[e] })

	var best scenario
	longest, s := -1.0, in.blankScenario()
	for round := range rounds {
		gains := in.newGains(order)
		for _, e := range others[:min(round, 1)*len(others)] {
			for _, a := range []int32{2 * e, 2*e + 1} {
				v, far, r := in.Head(a), in.Tail(a), in.ruler*ruler(weight[e])
				for k, p := range in.sites[v] {
					gains[v][k] = min(gains[v][k]+r.length(p, in.sites[far][s[far]]), steiner.Far/2/int64(len(order)))
				}
			}
		}
		pause()
		in.maximizeLength(order, parent, gains, func(e int32) float64 { return weight[e] }, s, pause)
		for v, site := range pinned {
			if site != unchosen {
				s[v] = site
			}
		}
		length := 0.0
		for _, e := range edges {
			length += weight[e] * float64(in.edgeLength(s, e))
		}
		if length <= longest {
			break
		}
		best, longest = slices.Clone(s), length
	}
	return best
}
