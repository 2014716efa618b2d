package design_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

// An oracle follows the events of one two-level design by itself, to check
// documents and to enumerate tiny problems. It shares no code with the solver, and
// takes arcs that go both ways, at the default factors.
type oracle struct {
	nodes     map[string]bool
	arcs      map[pair]map[string]events.ArcAdd
	root      string
	all       bool
	customers map[string]bool
	primary   map[string]bool
	scenarios map[string]map[string]bool
	// built says of each committed link whether it is primary.
	built map[pair]bool
}

type pair [2]string

func pairOf(a, b string) pair { return pair{min(a, b), max(a, b)} }

func newOracle() *oracle {
	return &oracle{nodes: map[string]bool{}, arcs: map[pair]map[string]events.ArcAdd{},
		customers: map[string]bool{}, primary: map[string]bool{}, scenarios: map[string]map[string]bool{}}
}

func (o *oracle) setScenario(name string, nodes []string) {
	o.scenarios[name] = map[string]bool{}
	for _, v := range nodes {
		o.scenarios[name][v], o.customers[v] = true, true
	}
}

func (o *oracle) demote(v string) {
	delete(o.primary, v)
	for _, s := range o.scenarios {
		delete(s, v)
	}
}

// follow takes an event that the network has accepted.
func (o *oracle) follow(op events.Op, last *design.Document) {
	switch op := op.(type) {
	case *events.ArcAdd:
		p := pairOf(op.From, op.To)
		o.nodes[op.From], o.nodes[op.To] = true, true
		if o.arcs[p] == nil {
			o.arcs[p] = map[string]events.ArcAdd{}
		}
		o.arcs[p][op.Key] = *op
	case *events.ArcCost:
		arc := o.arcs[pairOf(op.From, op.To)][op.Key]
		arc.Cost = op.Cost
		o.follow(&arc, last)
	case *events.ArcRemove:
		delete(o.arcs[pairOf(op.From, op.To)], op.Key)
	case *events.NodeAdd:
		o.nodes[op.Node] = true
	case *events.NodeRemove:
		o.demote(op.Node)
		delete(o.nodes, op.Node)
		delete(o.customers, op.Node)
		maps.DeleteFunc(o.arcs, func(p pair, _ map[string]events.ArcAdd) bool { return slices.Contains(p[:], op.Node) })
	case *events.DesignCreate:
		o.root, o.all = op.Root, op.Customers == nil
		for _, v := range slices.Concat(op.Customers, op.Primary) {
			o.customers[v], o.primary[v] = true, slices.Contains(op.Primary, v)
		}
		for name, nodes := range op.Scenarios {
			o.setScenario(name, nodes)
		}
	case *events.CustomerAdd:
		o.customers[op.Node] = true
		o.primary[op.Node] = o.primary[op.Node] || op.Primary && op.Scenarios == nil
		for _, name := range op.Scenarios {
			o.scenarios[name][op.Node] = true
		}
	case *events.CustomerRemove:
		o.demote(op.Node)
		o.customers[op.Node] = op.Primary
	case *events.ScenarioSet:
		o.setScenario(op.Scenario, op.Primary)
	case *events.ScenarioRemove:
		delete(o.scenarios, op.Scenario)
	case *events.DesignCommit:
		o.built = map[pair]bool{}
		for _, e := range last.Edges {
			o.built[pairOf(e.From, e.To)] = e.Primary
		}
	}
}

func number[T ~string](text T) float64 {
	f, err := json.Number(text).Float64()
	if err != nil {
		return math.NaN()
	}
	return f
}

// prices is for the cheapest open arc. Tests keep parallel arcs' costs distinct.
func (o *oracle) prices(p pair, scenario string) (b, a, r float64) {
	b = math.Inf(1)
	for _, arc := range o.arcs[p] {
		if number(arc.Cost) >= b {
			continue
		}
		b, a = number(arc.Cost), 2*number(arc.Cost)
		if arc.PrimaryCost != "" {
			a = number(arc.PrimaryCost)
		}
		r = 1.5 * (a - b)
		for _, given := range []events.Decimal{arc.RecoveryCost.All, arc.RecoveryCost.ByScenario[scenario]} {
			if given != "" {
				r = number(given)
			}
		}
	}
	return b, a, r
}

func (o *oracle) openLinks() (links []pair) {
	for p := range o.arcs {
		if b, _, _ := o.prices(p, ""); !math.IsInf(b, 1) && p[0] != p[1] {
			links = append(links, p)
		}
	}
	return links
}

// paths gives the links from the root to each node that they reach.
func (o *oracle) paths(links []pair) map[string][]pair {
	paths := map[string][]pair{o.root: nil}
	for queue := []string{o.root}; len(queue) > 0; queue = queue[1:] {
		for _, p := range links {
			if end := slices.Index(p[:], queue[0]); end >= 0 {
				if _, seen := paths[p[1-end]]; !seen {
					paths[p[1-end]], queue = append(slices.Clone(paths[queue[0]]), p), append(queue, p[1-end])
				}
			}
		}
	}
	return paths
}

func (o *oracle) splitCustomers() (reachable, unreachable []string) {
	paths := o.paths(o.openLinks())
	for v := range o.nodes {
		if wanted, said := o.customers[v]; wanted || o.all && !said {
			if _, ok := paths[v]; ok {
				reachable = append(reachable, v)
			} else {
				unreachable = append(unreachable, v)
			}
		}
	}
	return reachable, unreachable
}

func acyclic(links []pair) bool {
	part := map[string]string{}
	find := func(v string) string {
		for part[v] != "" {
			v = part[v]
		}
		return v
	}
	for _, p := range links {
		if find(p[0]) == find(p[1]) {
			return false
		}
		part[find(p[0])] = find(p[1])
	}
	return true
}

// price is the cost of a first stage, with each scenario's late upgrades. paths is
// that of its links.
func (o *oracle) price(primary map[pair]bool, paths map[string][]pair, customers []string) (float64, map[string]map[pair]float64, error) {
	var cost, worst float64
	for p, isPrimary := range primary {
		b, a, _ := o.prices(p, "")
		cost += b
		if isPrimary {
			cost += a - b
		}
		if _, built := o.built[p]; isPrimary && !built {
			path := slices.Concat(paths[p[0]], paths[p[1]])
			if len(path) == 0 || slices.ContainsFunc(path, func(q pair) bool { return !primary[q] }) {
				return 0, nil, fmt.Errorf("the primary link %v is cut off from the root", p)
			}
		}
	}
	scenarios, upgrades := o.scenarios, map[string]map[pair]float64{}
	if len(scenarios) == 0 {
		scenarios = map[string]map[string]bool{"default": nil}
	}
	for name, members := range scenarios {
		upgrades[name] = map[pair]float64{}
		var late float64
		for _, v := range customers {
			for _, p := range paths[v] {
				if _, done := upgrades[name][p]; !done && !primary[p] && (members[v] || o.primary[v]) {
					_, _, upgrades[name][p] = o.prices(p, name)
					late += upgrades[name][p]
				}
			}
		}
		worst = max(worst, late)
	}
	return cost + worst, upgrades, nil
}

func serves(paths map[string][]pair, customers []string) bool {
	return !slices.ContainsFunc(customers, func(v string) bool { _, ok := paths[v]; return !ok })
}

// check reports how a document is infeasible or misstates its costs.
func (o *oracle) check(d *design.Document) error {
	open, primary := o.openLinks(), map[pair]bool{}
	var links []pair
	for _, e := range d.Edges {
		p := pairOf(e.From, e.To)
		if _, built := o.built[p]; !slices.Contains(open, p) || built != e.Built {
			return fmt.Errorf("%+v is no open link, or is wrongly marked", e)
		}
		links, primary[p] = append(links, p), e.Primary
	}
	for p, level := range o.built {
		if is, kept := primary[p]; slices.Contains(open, p) && (!kept || is != level) {
			return fmt.Errorf("the built link %v has changed", p)
		}
	}
	customers, unreachable := o.splitCustomers()
	paths := o.paths(links)
	if !acyclic(links) || !serves(paths, customers) {
		return fmt.Errorf("the links are no tree on %v", customers)
	}
	cost, upgrades, err := o.price(primary, paths, customers)
	if err != nil {
		return err
	}
	for name, want := range upgrades {
		got, listed := d.Scenarios[name]
		if !listed && len(o.scenarios)+len(want) == 0 {
			continue
		}
		late := 0.0
		for _, ends := range got.Upgrades {
			late += want[pairOf(ends[0], ends[1])]
			delete(want, pairOf(ends[0], ends[1]))
		}
		if len(want) > 0 || late != number(got.Cost) {
			return fmt.Errorf("scenario %q costs %v and lacks %v", name, late, want)
		}
	}
	status := anytime.Feasible
	switch {
	case len(unreachable) > 0:
		status = anytime.Infeasible
	case d.Bound == d.Cost:
		status = anytime.Optimal
	}
	slices.Sort(unreachable)
	if bound := number(d.Bound); number(d.Cost) != cost || bound > cost || math.Abs(d.Gap*cost-(cost-bound)) > 1e-9*cost ||
		d.Status != status || !slices.Equal(unreachable, slices.Sorted(slices.Values(d.Unreachable))) {
		return fmt.Errorf("want the cost %v, the status %s and %v unreachable", cost, status, unreachable)
	}
	return nil
}

// optimum tries every first stage that allow, if not nil, accepts.
func (o *oracle) optimum(allow func(primary map[pair]bool, upgrades map[string]map[pair]float64) bool) float64 {
	customers, _ := o.splitCustomers()
	var built, free []pair
	for _, p := range o.openLinks() {
		if _, is := o.built[p]; is {
			built = append(built, p)
		} else {
			free = append(free, p)
		}
	}
	best := math.Inf(1)
	var extend func(links, rest []pair)
	extend = func(links, rest []pair) {
		paths := o.paths(links)
		if !serves(paths, customers) {
			for i, p := range rest {
				if more := append(slices.Clone(links), p); acyclic(more) {
					extend(more, rest[i+1:])
				}
			}
			return
		}
		for choice := range 1 << (len(links) - len(built)) {
			primary := map[pair]bool{}
			for i, p := range links {
				primary[p] = o.built[p] || i >= len(built) && choice>>(i-len(built))&1 == 1
			}
			if cost, upgrades, err := o.price(primary, paths, customers); err == nil && (allow == nil || allow(primary, upgrades)) {
				best = min(best, cost)
			}
		}
	}
	extend(built, free)
	return best
}

// freeOptimum is the optimum if nothing were built.
func (o *oracle) freeOptimum() float64 {
	free := *o
	free.built = nil
	return free.optimum(nil)
}
