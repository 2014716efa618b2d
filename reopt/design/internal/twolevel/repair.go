package twolevel

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A track follows one changing instance.
type track = driver.Track[*plan]

// take moves a track on to an instance.
func take(t *track, in *instance) {
	t.Take(driver.Posed[*plan]{Instance: in, Identity: in.identity(), Decimals: in.decimals})
	// An equal instance keeps its search, but may differ in whom it cannot reach.
	instanceOf(t).unreachable = in.unreachable
}

// instanceOf returns nil for a track that has no instance yet.
func instanceOf(t *track) *instance {
	in, _ := t.Instance().(*instance)
	return in
}

// offerLinks gives a track the plan that some links make, if that is cheaper.
func offerLinks(t *track, links []model.Edge) {
	p := instanceOf(t).repair(links)
	if _, cost, _ := t.Best(); p.cost < cost {
		t.Replace(p, p.cost)
	}
}

func (in *instance) First(last model.Solution) (p *plan, cost, bound int64) {
	p = in.repair(last.Edges)
	return p, p.cost, 0
}

func (in *instance) Inherit(old driver.Instance[*plan], bound int64) int64 {
	return in.grain().RoundUp(in.inherit(old.(*instance), bound))
}

func (in *instance) grain() driver.Grain {
	costs := [][]int64{in.build}
	if !in.plain() {
		costs = append(costs, in.upgrade)
		for _, s := range in.scenarios {
			costs = append(costs, s.late)
		}
	}
	return driver.NewGrain(costs...)
}

// repair makes a plan from what is left of an old one: it joins the customers by
// shortest paths, and chooses the upgrades anew.
func (in *instance) repair(links []model.Edge) *plan {
	const quickSteps, quickCells = 2000, 200_000
	cost, early := slices.Clone(in.build), make([]bool, len(in.IDs))
	var edges []int32
	for _, link := range links {
		if a := in.Find(link.From, link.To); a != steiner.None {
			edges, cost[a>>1], early[in.Head(a)] = append(edges, a>>1), 0, link.Primary
		}
	}
	p := in.newPlan(append(edges, steiner.Connect(in.Graph, cost, in.root, steiner.Mark(len(in.IDs), in.customers))...), early)
	if len(p.order)*len(in.scenarios) > quickCells {
		return p
	}
	return in.bestOnTree(p, quickSteps, func() {})
}

// inherit turns a bound on an older instance into one on this one, or 0. If every
// design of this instance was one of the old, then the optimum fell by no more
// than the prices did.
func (in *instance) inherit(old *instance, bound int64) int64 {
	covers := func(now, before []int32) bool {
		has := steiner.Mark(len(in.IDs), now)
		return !slices.ContainsFunc(before, func(v int32) bool {
			w, ok := in.Lookup(old.IDs[v])
			return !ok || !has[w]
		})
	}
	if in.decimals != old.decimals || in.IDs[in.root] != old.IDs[old.root] || len(in.builtEdges()) != len(old.builtEdges()) ||
		!covers(in.customers, old.customers) || !covers(in.early, old.early) {
		return 0
	}
	var late [][2][]int64
	for _, before := range old.scenarios {
		k := slices.IndexFunc(in.scenarios, func(s scenario) bool { return s.name == before.name })
		if k < 0 || !covers(in.scenarios[k].primary, before.primary) {
			return 0
		}
		late = append(late, [2][]int64{before.late, in.scenarios[k].late})
	}
	upgrades := !old.plain()
	for e := range int32(len(in.Edges)) {
		ends := in.Ends(2 * e)
		a := old.Find(ends[0], ends[1])
		if a == steiner.None {
			// A design with a new edge costs that edge at least.
			if in.built[e] != unbuilt || in.build[e] < bound {
				return 0
			}
			continue
		}
		was := a >> 1
		if old.built[was] != in.built[e] {
			return 0
		}
		var upgradeFall int64
		if upgrades {
			upgradeFall = max(0, old.upgrade[was]-in.upgrade[e])
			for _, r := range late {
				upgradeFall = max(upgradeFall, r[0][was]-r[1][e])
			}
		}
		bound = max(0, bound-max(0, old.build[was]-in.build[e]+upgradeFall))
	}
	return bound
}
