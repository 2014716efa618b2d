package prize

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

type instance struct {
	*steiner.Graph
	decimals      int
	links, prizes robustCosts
	variant       variant
	// limit is the budget or the quota. If no tree meets the quota, infeasible is set and
	// limit is the least that any tree loses.
	limit      int64
	infeasible bool

	// root is None if the tree may be anywhere.
	root      int32
	customers []int32
	// wanted marks the customers and the root.
	wanted []bool
	// starts are the root, or else the customers by falling prize, and rank gives each
	// node's place among them. To break symmetry, a tree starts at its first such node.
	starts, rank []int32
	// withSuperRoot is the graph with one more node, which has an edge to each start.
	withSuperRoot *steiner.Graph
	parts         steiner.Sets

	bounds conditionalBounds
}

func (p *problem) Pose() (driver.Posed[arbor.Tree], error) { return arbor.Pose(p.instance()) }

func (p *problem) instance() *instance {
	g, links := p.Undirected(steiner.ByDeviation)
	in := &instance{Graph: g, decimals: p.Decimals, variant: p.variant, limit: units(p.limit, p.Decimals), root: steiner.None,
		links: newRobustCosts(len(links), p.gammaEdges), prizes: newRobustCosts(len(g.IDs), p.gammaNodes),
		wanted: make([]bool, len(g.IDs)+1), parts: steiner.NewSets(g.NumNodes())}
	for e, link := range links {
		in.links.nominal[e], in.links.deviation[e] = link.Cost, link.Deviation()
		in.parts.Join(link.U, link.V)
	}
	for v := range g.NumNodes() {
		if given, ok := p.customers.Get(g.IDs[v]); ok {
			in.customers, in.wanted[v] = append(in.customers, v), true
			in.prizes.nominal[v], in.prizes.deviation[v] = units(given.prize, p.Decimals), units(given.deviation, p.Decimals)
		}
		if g.IDs[v] == p.root {
			in.root, in.wanted[v] = v, true
		}
	}
	in.bounds = in.newBounds()
	in.addSuperRoot()
	if in.variant == quota {
		_, least := in.bestComponent()
		in.infeasible, in.limit = least > in.limit, max(least, in.limit)
	}
	return in
}

func (in *instance) addSuperRoot() {
	in.starts = []int32{in.root}
	if in.root == steiner.None {
		in.starts = slices.SortedStableFunc(slices.Values(in.customers), func(v, w int32) int {
			return cmp.Compare(in.prizes.nominal[w], in.prizes.nominal[v])
		})
	}
	edges := slices.Clone(in.Edges)
	in.rank = slices.Repeat([]int32{in.NumNodes()}, len(in.IDs)+1)
	for i, v := range in.starts {
		edges, in.rank[v] = append(edges, steiner.Edge{U: in.superRoot(), V: v}), int32(i)
	}
	in.withSuperRoot = steiner.NewGraph(append(slices.Clone(in.IDs), ""), edges)
}

// superRoot is the node that withSuperRoot adds.
func (in *instance) superRoot() int32 { return in.NumNodes() }

// rootEdge is the edge from the super-root to a start.
func (in *instance) rootEdge(start int32) int32 { return int32(len(in.Edges)) + in.rank[start] }

// bestComponent returns a start whose connected component loses least if all of it is
// served, and that loss.
func (in *instance) bestComponent() (start int32, least int64) {
	byDeviation := slices.SortedFunc(slices.Values(in.customers), func(v, w int32) int {
		return cmp.Compare(in.prizes.deviation[w], in.prizes.deviation[v])
	})
	// By part: its prizes, and the places of its customers in byDeviation.
	own, places := make([]int64, len(in.IDs)), make([][]int, len(in.IDs))
	total, leading := int64(0), make([]int64, len(byDeviation)+1)
	for i, v := range byDeviation {
		part := in.parts.Find(v)
		own[part], places[part] = own[part]+in.prizes.nominal[v], append(places[part], i)
		total, leading[i+1] = total+in.prizes.nominal[v], leading[i]+in.prizes.deviation[v]
	}
	start, seen := steiner.None, make([]bool, len(in.IDs))
	for _, v := range in.starts {
		part := in.parts.Find(v)
		if seen[part] {
			continue
		}
		seen[part] = true
		loss, end := total-own[part], min(in.prizes.gamma, len(byDeviation))
		for _, i := range places[part] {
			if i < end {
				loss, end = loss-in.prizes.deviation[byDeviation[i]], min(end+1, len(byDeviation))
			}
		}
		loss += leading[end]
		if start == steiner.None || loss < least {
			start, least = v, loss
		}
	}
	return start, least
}

func (in *instance) Net() *steiner.Graph { return in.Graph }

func (in *instance) Decimals() int { return in.decimals }

func (in *instance) Describe(w *wire.Writer) {
	w.Count(in.decimals)
	w.Count(int(in.variant))
	w.Int(in.limit)
	w.Bool(in.infeasible)
	w.Int(int64(in.root))
	in.links.describe(w)
	in.prizes.describe(w)
	for _, v := range in.customers {
		w.Count(int(v))
	}
}

// split says how edge costs and lost prizes count towards the objective and the limit.
func (v variant) split(links, prizes int64) (objective, limited int64) {
	switch v {
	case budget:
		return prizes, links
	case quota:
		return links, prizes
	}
	return links + prizes, 0
}

// A plan is a tree with what it spends and loses. Its Cost is steiner.Far if it breaks the limit.
type plan struct {
	arbor.Tree
	has         []bool
	spent, lost exposure
	// The thresholds are those of robustCosts.total.
	linkThreshold, prizeThreshold int64
}

// newPlan takes the tree that some edges form around a node, without useless leaves.
// Unless there is a root, it starts at the customer of the lowest rank.
func (in *instance) newPlan(from int32, edges []int32) *plan {
	p := &plan{Tree: arbor.Tree{Start: steiner.None}, has: make([]bool, len(in.IDs)+1)}
	order, _ := arbor.Tree{Start: from, Edges: edges}.Orient(in.Graph)
	for _, v := range order {
		if in.rank[v] < in.superRoot() && (p.Start == steiner.None || in.rank[v] < in.rank[p.Start]) {
			p.Start = v
		}
	}
	if p.Start == steiner.None && len(in.starts) > 0 {
		p.Start, edges = in.starts[0], nil
	}
	if p.Start != steiner.None {
		p.Edges, p.has[p.Start] = steiner.Prune(in.Graph, edges, p.Start, in.wanted), true
	}
	for _, e := range p.Edges {
		p.has[in.Edges[e].U], p.has[in.Edges[e].V] = true, true
	}
	p.spent, p.linkThreshold = in.links.total(p.Edges)
	p.lost, p.prizeThreshold = in.prizes.total(in.leftOut(p))
	var limited int64
	p.Cost, limited = in.variant.split(p.spent.Worst, p.lost.Worst)
	if limited > in.limit {
		p.Cost = steiner.Far
	}
	return p
}

func (in *instance) leftOut(p *plan) []int32 {
	return slices.DeleteFunc(slices.Clone(in.customers), func(v int32) bool { return p.has[v] })
}

func (in *instance) Answer(t arbor.Tree, a *model.Answer) {
	p := in.newPlan(t.Start, t.Edges)
	served, leftOut := []string{}, []string{}
	for _, v := range in.customers {
		if p.has[v] {
			served = append(served, in.IDs[v])
			continue
		}
		leftOut = append(leftOut, in.IDs[v])
		if in.infeasible && in.parts.Find(v) != in.parts.Find(p.Start) {
			a.Unreachable = append(a.Unreachable, in.IDs[v])
		}
	}
	amounts := func(e exposure) map[string]json.Number {
		return map[string]json.Number{"nominal": a.Amount(e.Nominal), "worst": a.Amount(e.Worst)}
	}
	a.Set("served", served)
	a.Set("left_out", leftOut)
	a.Set("edge_cost", amounts(p.spent))
	a.Set("lost_prizes", amounts(p.lost))
}

// An exposure is a nominal amount, and the same with the worst deviations.
type exposure struct{ Nominal, Worst int64 }
