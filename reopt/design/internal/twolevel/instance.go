package twolevel

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// defaultScenario holds the late upgrades of a committed design that has no
// scenarios.
const defaultScenario = "default"

// An instance is a stage in the form that the algorithms take. Node lists leave
// out the root and what it cannot reach.
type instance struct {
	*steiner.Graph
	decimals int
	root     int32
	// build and upgrade are b and a - b by edge, less what is already spent.
	build, upgrade []int64
	// built is by edge. sunk is what those edges cost.
	built []level
	sunk  int64
	// fixed marks the edges that can only be upgraded late.
	fixed []bool

	customers []int32
	// early lists the nodes that the first stage must serve by primary links.
	early       []int32
	scenarios   []scenario
	unreachable []string
}

type level int8

const (
	unbuilt level = iota
	secondary
	primary
)

type scenario struct {
	name    string
	primary []int32
	// late is r by edge.
	late []int64
}

func newInstance(st *stage, built []model.Edge) *instance {
	g, links := st.Undirected(st.compareLinks)
	in := &instance{Graph: g, decimals: st.Decimals,
		build: make([]int64, len(links)), upgrade: make([]int64, len(links)), built: make([]level, len(links)), fixed: make([]bool, len(links))}
	in.root, _ = g.Lookup(st.root)
	in.markBuilt(st.listed, built)
	for e, l := range links {
		switch upgrade := st.tariff.upgrade(l.Cost, l.Attrs); in.built[e] {
		case unbuilt:
			in.build[e], in.upgrade[e] = l.Cost, upgrade
		case secondary:
			in.sunk += l.Cost
		case primary:
			in.sunk += l.Cost + upgrade
		}
	}

	_, parent := g.Orient(in.root, nil)
	var always []int32
	for v, id := range g.IDs {
		switch {
		case int32(v) == in.root || !st.customers.Has(id):
		case parent[v] == steiner.None:
			in.unreachable = append(in.unreachable, id)
		default:
			in.customers = append(in.customers, int32(v))
			if st.primary.Has(id) {
				always = append(always, int32(v))
			}
		}
	}
	for name, set := range st.scenarios.All() {
		nodes := slices.Clone(always)
		for id := range set.All() {
			if v, ok := g.Lookup(id); ok && parent[v] != steiner.None {
				nodes = append(nodes, v)
			}
		}
		slices.Sort(nodes)
		in.scenarios = append(in.scenarios, scenario{name, slices.Compact(nodes), in.latePrices(st.tariff, links, name)})
	}
	switch locked := slices.Contains(in.fixed, true); {
	case locked && len(in.scenarios) == 0 && len(always) > 0:
		in.scenarios = []scenario{{defaultScenario, always, in.latePrices(st.tariff, links, "")}}
	case len(in.scenarios) == 0:
		in.early = always
	case !locked:
		// An early upgrade is never dearer than a late one, so it is the way to
		// reach a node that every scenario wants.
		in.early = in.wantedBy(len(in.scenarios))
	}
	return in
}

// markBuilt takes the links that commits have listed, and then those that plain commits
// have built, as far as they form a forest.
func (in *instance) markBuilt(listed listedLinks, built []model.Edge) {
	parts := steiner.NewSets(in.NumNodes())
	mark := func(link model.Edge) {
		a := in.Find(link.From, link.To)
		if a == steiner.None || in.built[a>>1] == unbuilt && !parts.Join(in.Tail(a), in.Head(a)) {
			return
		}
		if e := a >> 1; link.Primary || in.built[e] == primary {
			in.built[e], in.fixed[e] = primary, false
		} else {
			in.built[e], in.fixed[e] = secondary, true
		}
	}
	for _, link := range listed.All() {
		mark(link)
	}
	for _, link := range built {
		mark(link)
	}
}

func (in *instance) latePrices(t tariff, links []steiner.Link, scenario string) []int64 {
	late := make([]int64, len(links))
	for e, l := range links {
		if in.built[e] != primary {
			late[e] = t.late(l.Cost, l.Attrs, scenario)
		}
	}
	return late
}

// wantedBy lists the nodes that are primary in at least n scenarios.
func (in *instance) wantedBy(n int) (nodes []int32) {
	count := make([]int, len(in.IDs))
	for _, s := range in.scenarios {
		for _, v := range s.primary {
			count[v]++
			if count[v] == n {
				nodes = append(nodes, v)
			}
		}
	}
	slices.Sort(nodes)
	return nodes
}

// compareLinks chooses among parallel arcs of one cost: the cheapest to upgrade
// early, and then late.
func (st *stage) compareLinks(a, b steiner.Link) int {
	t := st.tariff
	order := cmp.Compare(t.upgrade(a.Cost, a.Attrs), t.upgrade(b.Cost, b.Attrs))
	names := map[string]int64{"": 0}
	for _, l := range []steiner.Link{a, b} {
		if l.Attrs != nil {
			maps.Copy(names, l.Attrs.RecoveryByScenario)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		order = cmp.Or(order, cmp.Compare(t.late(a.Cost, a.Attrs, name), t.late(b.Cost, b.Attrs, name)))
	}
	return order
}

// plain reports whether the instance is an ordinary Steiner tree problem.
func (in *instance) plain() bool {
	return len(in.early) == 0 && len(in.wantedBy(1)) == 0 && !slices.ContainsFunc(in.built, func(l level) bool { return l != unbuilt })
}

// identity is equal for instances that have the same designs at the same costs.
func (in *instance) identity() driver.Identity {
	var w wire.Writer
	nodes := func(list []int32) {
		w.Count(len(list))
		for _, v := range list {
			w.Count(int(v))
		}
	}
	w.Count(in.decimals)
	w.Int(in.sunk)
	w.Count(len(in.IDs))
	for _, id := range in.IDs {
		w.Text(id)
	}
	nodes([]int32{in.root})
	nodes(in.customers)
	nodes(in.early)
	w.Count(len(in.Edges))
	for e, edge := range in.Edges {
		nodes([]int32{edge.U, edge.V, int32(in.built[e])})
		w.Int(in.build[e])
		w.Int(in.upgrade[e])
	}
	for _, s := range in.scenarios {
		w.Text(s.name)
		nodes(s.primary)
		for _, r := range s.late {
			w.Int(r)
		}
	}
	return sha256.Sum256(w.Bytes)
}
