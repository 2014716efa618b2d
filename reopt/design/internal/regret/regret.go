// Package regret is the minmax regret spanning tree. Each edge costs anything between a
// low and a high end. A tree's regret is the most by which it can turn out dearer than
// the cheapest tree, which is when its own edges are high and all others low.
package regret

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the regret model. A solution lists the core's edges that the tree has.
var Model = driver.Declare(driver.Declaration[struct{}, []int32]{
	Model: model.Model{Name: "regret"},
	Read:  func(*params.Object, *graph.Graph) struct{} { return struct{}{} },
	New:   func(in driver.Input, _ struct{}) driver.Instance[[]int32] { return newInstance(in.Graph) },
})

type instance struct {
	// whole is the network's largest connected part, and root its first node.
	whole       *network
	root        int32
	unreachable []string
	decimals    int
	tooLarge    bool
	*core
}

func newInstance(g *graph.Graph) *instance {
	all, links := steiner.Copy(g).Undirected(steiner.ByDeviation)
	in := &instance{decimals: g.Decimals()}
	parts := steiner.NewSets(all.NumNodes())
	for _, e := range all.Edges {
		parts.Join(e.U, e.V)
	}
	for v := range all.NumNodes() {
		if parts.Size(v) > parts.Size(in.root) {
			in.root = v
		}
	}
	for v, id := range all.IDs {
		if parts.Find(int32(v)) != parts.Find(in.root) {
			in.unreachable = append(in.unreachable, id)
		}
	}
	part, kept := all.Subgraph(func(e int32) bool { return parts.Find(all.Edges[e].U) == parts.Find(in.root) })
	low, high, total := make([]int64, len(kept)), make([]int64, len(kept)), int64(0)
	for e, was := range kept {
		low[e], high[e] = links[was].Cost, links[was].Cost+links[was].Deviation()
		total += high[e]
		if total > graph.MaxTotalCost {
			in.tooLarge = true
			return in
		}
	}
	in.whole = newNetwork(part, low, high)
	in.core = reduce(in.whole)
	return in
}

// Inherit keeps the bound if the core has the same shape. A tree's regret then falls by no
// more than the core's intervals have narrowed.
func (in *instance) Inherit(previous driver.Instance[[]int32], bound int64) int64 {
	old := previous.(*instance)
	if in.tooLarge || old.tooLarge || in.decimals != old.decimals || !slices.Equal(in.Edges, old.Edges) {
		return driver.NoBound
	}
	for e := range in.origin {
		bound -= max(0, old.high[e]-in.high[e]) + max(0, in.low[e]-old.low[e])
	}
	return bound
}

// First takes the best of the last tree and the cheapest ones at the midpoints and at the
// high ends. The midpoints' tree has at most twice the least regret (Kasperski and
// Zieliński, 2006), which gives the bound.
func (in *instance) First(last model.Solution) (tree []int32, cost, bound int64) {
	if in.tooLarge {
		return nil, model.NoSolution, 0
	}
	order := steiner.SortedBy(len(in.Edges), func(e int32) int64 { return in.low[e] + in.high[e] })
	var kept []int32
	for _, link := range last.Edges {
		if e, ok := slices.BinarySearch(in.origin, in.whole.Find(link.From, link.To)>>1); ok {
			kept = append(kept, int32(e))
		}
	}
	tree = steiner.Forest(in.Graph, append(kept, order...))
	cost = in.regret(tree)
	midpoints := steiner.Forest(in.Graph, order)
	for _, other := range [][]int32{midpoints, steiner.Forest(in.Graph, in.byHigh)} {
		if regret := in.regret(other); regret < cost {
			tree, cost = other, regret
		}
	}
	return tree, cost, (in.regret(midpoints) + 1) / 2
}

func (in *instance) Answer(tree []int32, a *model.Answer) {
	a.Edges, a.Unreachable = []model.Edge{}, in.unreachable
	if in.tooLarge {
		a.Set("reason", "the costs and deviations add up to more than 18 digits; give them fewer")
		return
	}
	edges := slices.Clone(in.strong)
	for _, e := range tree {
		edges = append(edges, in.origin[e])
	}
	if g := in.whole; len(edges) > 0 {
		order, parent := arbor.Tree{Start: in.root, Edges: edges}.Orient(g.Graph)
		for _, v := range order[1:] {
			a.Edges = append(a.Edges, model.Edge{From: g.IDs[g.Tail(parent[v])], To: g.IDs[v]})
		}
	}
	a.Set("lowest_cost", a.Amount(steiner.Total(in.whole.low, edges)))
	a.Set("highest_cost", a.Amount(steiner.Total(in.whole.high, edges)))
}
