// Package subgraph is the maximum-weight connected subgraph, after Álvarez-Miranda,
// Ljubić and Mutzel: a set of nodes, not empty, in which one reaches all others. It may
// have to hold a root and customers, have a given size, and stay within a budget.
package subgraph

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	none     = steiner.None
	maxNodes = 100_000
	// unlimited is the budget of a design that has none.
	unlimited = graph.Inf
)

// Model is the subgraph model.
var Model = driver.Declare(driver.Declaration[settings, []int32]{
	Model:     model.Model{Name: "subgraph", Sense: model.Maximize, MaxNodes: maxNodes},
	Customers: driver.NoneByDefault,
	Arcs:      driver.Topology,
	Read:      read,
	New:       func(in driver.Input, s settings) driver.Instance[[]int32] { return newInstance(in, s) },
})

// limits are the rules that are not about single nodes. A size of 0 is any size.
type limits struct {
	size     int
	budget   int64
	directed bool
}

func (l limits) constrained() bool { return l.size > 0 || l.budget != unlimited }

type settings struct {
	limits
	weights, costs map[graph.Node]int64
	root           graph.Node
}

func read(o *params.Object, g *graph.Graph) settings {
	s := settings{
		limits:  limits{size: o.Get("size").Count(1, maxNodes), budget: unlimited, directed: o.Get("directed").Bool()},
		weights: model.Amounts(o.Get("weights"), g, params.Value.Signed),
		costs:   model.Amounts(o.Get("costs"), g, params.Value.Amount),
		root:    o.Get("root").Node(),
	}
	switch costs, budget := o.Get("costs"), o.Get("budget"); {
	case costs.Given() != budget.Given():
		o.Fail(`"costs" and "budget" go together; give both or neither`)
	case budget.Given():
		s.budget = budget.Amount()
	}
	return s
}

// An instance numbers its nodes in the order of their ids.
type instance struct {
	*problem
	decimals    int
	unreachable []string
}

func newInstance(given driver.Input, s settings) *instance {
	g := given.Graph
	slots := slices.SortedFunc(g.Nodes(), func(a, b graph.Node) int { return graph.CompareIDs(g.ID(a), g.ID(b)) })
	number := make([]int32, g.NumSlots())
	p := &problem{limits: s.limits, root: none, nodes: make([]node, len(slots))}
	for v, n := range slots {
		number[n] = int32(v)
		p.nodes[v] = node{id: g.ID(n), weight: s.weights[n], cost: s.costs[n], rootable: true, members: []int32{int32(v)}}
	}
	var arcs []steiner.Edge
	for a := range g.Arcs() {
		if a.Cost != graph.Inf {
			arcs = append(arcs, steiner.Edge{U: number[a.From], V: number[a.To]})
		}
	}
	p.link(arcs)
	var customers []int32
	for _, n := range given.Customers {
		customers = append(customers, number[n])
	}
	slices.Sort(customers)
	root := none
	if s.root != graph.None {
		root = number[s.root]
	} else if !s.directed {
		root = p.mostJoined(customers)
	}

	in := &instance{problem: p, decimals: g.Decimals()}
	var reached []bool
	if root != none {
		p.setRoot(root)
		reached = p.reach(p.out, root)
	}
	for _, v := range customers {
		p.nodes[v].required = root == none || reached[v]
		if !p.nodes[v].required {
			in.unreachable = append(in.unreachable, p.nodes[v].id)
		}
	}
	return in
}

// mostJoined returns a customer in the connected part that has the most of them, or none.
func (p *problem) mostJoined(customers []int32) int32 {
	if len(customers) == 0 {
		return none
	}
	parts, count := steiner.NewSets(p.count()), make([]int, p.count())
	for _, arc := range p.arcs() {
		parts.Join(arc.U, arc.V)
	}
	for _, v := range customers {
		count[parts.Find(v)]++
	}
	return slices.MaxFunc(customers, func(u, v int32) int { return cmp.Compare(count[parts.Find(u)], count[parts.Find(v)]) })
}

func (in *instance) lookup(id string) (int32, bool) {
	v, ok := slices.BinarySearchFunc(in.nodes, id, func(n node, id string) int { return graph.CompareIDs(n.id, id) })
	return int32(v), ok
}

// Inherit keeps the bound, and adds any rise in weights, if every solution was one before.
func (in *instance) Inherit(previous driver.Instance[[]int32], bound int64) int64 {
	old := previous.(*instance)
	if in.decimals != old.decimals || in.size != old.size || in.budget > old.budget || in.directed != old.directed {
		return driver.NoBound
	}
	was, required := make([]int32, len(in.nodes)), 0
	for v, now := range in.nodes {
		var known bool
		was[v], known = old.lookup(now.id)
		if !known {
			return driver.NoBound
		}
		before := old.nodes[was[v]]
		if now.cost < before.cost || in.directed && now.rootable && !before.rootable {
			return driver.NoBound
		}
		if now.required && before.required {
			required++
		}
		if bound < model.NoSolution {
			bound -= max(0, now.weight-before.weight)
		}
	}
	isNew := func(arc steiner.Edge) bool { return !old.joined(was[arc.U], was[arc.V]) }
	if required < len(old.required()) || slices.ContainsFunc(in.arcs(), isNew) {
		return driver.NoBound
	}
	return bound
}

// First takes the best of what is left of the last set, a new one, and a lone node.
func (in *instance) First(last model.Solution) (best []int32, cost, bound int64) {
	if len(in.nodes) == 0 {
		return nil, model.NoSolution, model.NoSolution
	}
	cost = model.NoSolution
	consider := func(set []int32) {
		if set != nil && -in.weigh(set) < cost {
			best, cost = set, -in.weigh(set)
		}
	}
	var kept []int32
	for _, id := range last.Nodes {
		if v, ok := in.lookup(id); ok {
			kept = append(kept, v)
		}
	}
	b := newBuilder(in.problem, nil, func() {})
	if in.allows(kept) {
		consider(kept)
	}
	consider(b.build(kept, nil))
	consider(in.bestLoneNode())
	return best, cost, -in.mostWeight()
}

func (in *instance) Answer(set []int32, a *model.Answer) {
	a.Nodes, a.Unreachable = []string{}, in.unreachable
	for _, v := range slices.Sorted(slices.Values(set)) {
		a.Nodes = append(a.Nodes, in.nodes[v].id)
	}
	if in.budget != unlimited {
		a.Set("spent", a.Amount(in.spend(set)))
	}
}
