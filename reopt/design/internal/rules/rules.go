// Package rules is the minimum-cost satisfiability model: the cheapest set of nodes
// that meets some clauses. It reads no arcs.
package rules

import (
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

const maxLiterals = 2_000_000

// Model is the rules model.
var Model = driver.Declare(driver.Declaration[settings, []bool]{
	Model: model.Model{Name: "rules", MaxNodes: graph.MaxNodes, MaxArcs: graph.MaxArcs},
	Arcs:  driver.NoArcs,
	Read:  read,
	New:   func(in driver.Input, s settings) driver.Instance[[]bool] { return newInstance(in.Graph, s) },
})

type settings struct {
	costs map[graph.Node]int64
	rules []rule
}

// A rule holds if a node of on is chosen, or one of off is not.
type rule struct{ on, off []graph.Node }

func read(o *params.Object, g *graph.Graph) settings {
	s := settings{costs: model.Amounts(o.Get("costs"), g, params.Value.Amount)}
	literals := 0
	readRule := func(v params.Value) {
		v.Object(func(o *params.Object) {
			// A node that has left the network is not chosen.
			if o.Get("off").Lost() {
				v.Drop()
			}
			r := rule{o.Get("on").Nodes(), o.Get("off").Nodes()}
			if r.on == nil && r.off == nil {
				o.Fail(`a clause needs "on" or "off"`)
			}
			s.rules, literals = append(s.rules, r), literals+1+len(r.on)+len(r.off)
		})
	}
	clauses := o.Need("clauses")
	if clauses.IsMap() {
		for _, v := range clauses.Entries() {
			readRule(v)
		}
	} else {
		for v := range clauses.Items() {
			readRule(v)
		}
	}
	if literals > maxLiterals {
		clauses.Fail("they and their nodes number %d, past the limit of %d", literals, maxLiterals)
	}
	return s
}

// An instance is a formula whose variables are the nodes that its rules name.
type instance struct {
	*formula
	graph *graph.Graph
	// ids are sorted.
	ids []string
}

func newInstance(g *graph.Graph, s settings) *instance {
	variable := map[graph.Node]int32{}
	for _, r := range s.rules {
		for _, n := range slices.Concat(r.on, r.off) {
			variable[n] = 0
		}
	}
	in := &instance{graph: g, ids: model.IDs(g, slices.Collect(maps.Keys(variable)))}
	cost := make([]int64, len(in.ids))
	for v, n := range model.Nodes(g, in.ids) {
		variable[n], cost[v] = int32(v), s.costs[n]
	}
	var clauses [][]literal
	for _, r := range s.rules {
		var clause []literal
		for _, n := range r.on {
			clause = append(clause, chosen(variable[n]))
		}
		for _, n := range r.off {
			clause = append(clause, chosen(variable[n]).not())
		}
		slices.Sort(clause)
		// A clause that has a node on both sides always holds.
		if len(slices.CompactFunc(slices.Clone(clause), func(a, b literal) bool { return a == b.not() })) == len(clause) {
			clauses = append(clauses, clause)
		}
	}
	in.formula = newFormula(cost, clauses)
	return in
}

func (in *instance) lookup(id string) (int, bool) {
	return slices.BinarySearchFunc(in.ids, id, graph.CompareIDs)
}

// Inherit keeps the bound, less any fall in costs, if every old clause is still there.
func (in *instance) Inherit(previous driver.Instance[[]bool], bound int64) int64 {
	old := previous.(*instance)
	kept := map[uint64]bool{}
	for _, key := range in.clauseKeys(in.ids) {
		kept[key] = true
	}
	if old.graph.Decimals() != in.graph.Decimals() || slices.ContainsFunc(old.clauseKeys(old.ids), func(key uint64) bool { return !kept[key] }) {
		return driver.NoBound
	}
	for was, id := range old.ids {
		cost := int64(0)
		if v, ok := in.lookup(id); ok {
			cost = in.cost[v]
		}
		if bound < model.NoSolution {
			bound -= max(0, old.cost[was]-cost)
		}
	}
	return bound
}

// First keeps the last nodes, and meets the clauses that those leave open.
func (in *instance) First(last model.Solution) (solution []bool, cost, bound int64) {
	forced := newPartial(in.formula)
	if forced.conflicts > 0 {
		return nil, model.NoSolution, model.NoSolution
	}
	start := make([]bool, len(in.ids))
	for _, id := range last.Nodes {
		if v, ok := in.lookup(id); ok {
			start[v] = true
		}
	}
	bound = in.price(forced.chosen())
	for v, state := range forced.state {
		if state != free {
			start[v] = state == on
		}
	}
	solution = newWalk(in.formula, start).repair()
	if solution == nil {
		return nil, model.NoSolution, bound
	}
	return solution, in.price(solution), bound
}

func (in *instance) Answer(solution []bool, a *model.Answer) {
	a.Nodes = []string{}
	for v, is := range solution {
		if is {
			a.Nodes = append(a.Nodes, in.ids[v])
		}
	}
}
