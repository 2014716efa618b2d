package twolevel

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A plan is a first stage, with its cost less what is sunk. It never changes.
type plan struct {
	// order lists the tree's nodes from the root down, and parent gives the arc
	// that enters each.
	order, parent []int32
	// early marks the nodes whose entering arc is primary.
	early []bool
	// late is the cost of each scenario.
	late []int64
	cost int64
}

// newPlan makes a plan of any edges that join the customers. It keeps the built
// edges and then the earlier ones where they form a cycle, and drops what serves
// nobody. The nodes in early, which may be nil, get primary paths where they can.
func (in *instance) newPlan(edges []int32, early []bool) *plan {
	inTree := steiner.Mark(len(in.Edges), steiner.Forest(in.Graph, append(in.builtEdges(), edges...)))
	order, parent := in.Orient(in.root, func(e int32) bool { return inTree[e] })
	p := &plan{order: order, parent: parent}
	served := p.above(in, in.customers)
	p.order = slices.DeleteFunc(order, func(v int32) bool {
		if v == in.root || served[v] {
			return false
		}
		parent[v] = steiner.None
		return true
	})

	useful := p.above(in, in.wantedBy(1))
	wanted := slices.Clone(in.early)
	for _, v := range p.order[1:] {
		if early != nil && early[v] && useful[v] {
			wanted = append(wanted, v)
		}
	}
	p.early = p.above(in, wanted)
	for _, v := range p.order[1:] {
		e, up := parent[v]>>1, in.Tail(parent[v])
		p.early[v] = p.early[v] && !in.fixed[e] && (up == in.root || p.early[up])
		p.cost += in.build[e]
		if p.early[v] {
			p.cost += in.upgrade[e]
		}
	}
	var worst int64
	for _, s := range in.scenarios {
		var late int64
		for _, a := range p.upgrades(in, s) {
			late += s.late[a>>1]
		}
		p.late, worst = append(p.late, late), max(worst, late)
	}
	p.cost += worst
	return p
}

func (in *instance) builtEdges() (edges []int32) {
	for e, l := range in.built {
		if l != unbuilt {
			edges = append(edges, int32(e))
		}
	}
	return edges
}

// above marks the nodes on the paths to the given ones, without the root.
func (p *plan) above(in *instance, nodes []int32) []bool {
	marked := make([]bool, len(in.IDs))
	for _, v := range nodes {
		for ; v != in.root && !marked[v]; v = in.Tail(p.parent[v]) {
			marked[v] = true
		}
	}
	return marked
}

// upgrades lists the arcs that a scenario upgrades late.
func (p *plan) upgrades(in *instance, s scenario) (arcs []int32) {
	needed := p.above(in, s.primary)
	for _, v := range p.order[1:] {
		if a := p.parent[v]; needed[v] && !p.early[v] && in.built[a>>1] != primary {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

func (p *plan) edges() []int32 {
	edges := make([]int32, 0, len(p.order))
	for _, v := range p.order[1:] {
		edges = append(edges, p.parent[v]>>1)
	}
	return edges
}

// links lists the plan's edges by id, and after them the built ones that serve
// nobody.
func (p *plan) links(in *instance) (links []model.Edge) {
	add := func(a int32, early bool) {
		ends, built := in.Ends(a), in.built[a>>1]
		links = append(links, model.Edge{From: ends[0], To: ends[1], Primary: early || built == primary, Built: built != unbuilt})
	}
	for _, v := range p.order[1:] {
		add(p.parent[v], p.early[v])
	}
	inTree := steiner.Mark(len(in.Edges), p.edges())
	_, parent := in.Orient(in.root, func(e int32) bool { return inTree[e] || in.built[e] != unbuilt })
	for _, e := range in.builtEdges() {
		if a := 2 * e; !inTree[e] {
			if parent[in.Tail(a)] == a^1 {
				a ^= 1
			}
			add(a, false)
		}
	}
	return links
}

func (in *instance) Answer(p *plan, answer *model.Answer) {
	answer.Cost += in.sunk
	answer.Bound += in.sunk
	answer.Edges, answer.Unreachable = append([]model.Edge{}, p.links(in)...), in.unreachable
	if junctions := in.junctions(answer.Edges); len(junctions) > 0 {
		answer.Set("junctions", junctions)
	}
	answer.Scenarios = map[string]model.Recovery{}
	for k, s := range in.scenarios {
		upgrades := [][2]string{}
		for _, a := range p.upgrades(in, s) {
			upgrades = append(upgrades, in.Ends(a))
		}
		answer.Scenarios[s.name] = model.Recovery{Cost: answer.Amount(p.late[k]), Upgrades: upgrades}
	}
}

// junctions lists the nodes that some links lead to and that are no customers.
func (in *instance) junctions(links []model.Edge) (ids []string) {
	isCustomer := make(map[string]bool, len(in.customers))
	for _, v := range in.customers {
		isCustomer[in.IDs[v]] = true
	}
	for _, link := range links {
		if !isCustomer[link.To] {
			ids = append(ids, link.To)
		}
	}
	return ids
}
