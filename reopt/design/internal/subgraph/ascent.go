package subgraph

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// An ascent bounds the sets of a problem under some weights, with no size or budget. It
// poses them as Steiner arborescences from a new source, as Leitner, Ljubić, Luipersbeck and
// Sinnl (2018) do. An arc costs what its head lacks of zero. A positive node has a terminal of
// its own, which the source can reach directly at the price of that node's weight.
type ascent struct {
	*problem
	graph     *steiner.Graph
	reduced   steiner.Reduced
	terminals []int32
	// The graph's first edges are the problem's arcs. rootArc and skipArc are by node, and
	// lead from the source to the node and to its terminal, or are none.
	arcs             []steiner.Edge
	rootArc, skipArc []int32
	// most is the bound, which is -steiner.Far if there is no set.
	most int64
}

// An aim steers an ascent on a problem that has no root.
type aim struct {
	// toBeat is the weight that a set must exceed to be of interest. Charged to each root, it keeps
	// a second root from paying off.
	toBeat int64
	// hub, unless it is none, is a root that is not charged. The bound is then a little weaker,
	// but comes in near linear time.
	hub int32
}

// ascend calls emit, if it is not nil, with the nodes within each cut that it raises. The first
// is the node that the cut is for.
func (p *problem) ascend(weight []int64, aim aim, emit func(set []int32), pause func()) *ascent {
	source := p.count()
	a := &ascent{problem: p, arcs: p.arcs(), rootArc: slices.Repeat([]int32{none}, len(p.nodes)), skipArc: slices.Repeat([]int32{none}, len(p.nodes))}
	entry := func(v int32) int64 {
		if p.nodes[v].required {
			return 0
		}
		return max(0, -weight[v])
	}
	edges := slices.Clone(a.arcs)
	for _, arc := range a.arcs {
		back := steiner.Far
		if !p.directed {
			back = entry(arc.U)
		}
		a.reduced = append(a.reduced, entry(arc.V), back)
	}
	add := func(from, to int32, cost int64) int32 {
		edges, a.reduced = append(edges, steiner.Edge{U: from, V: to}), append(a.reduced, cost, steiner.Far)
		return int32(len(a.reduced) - 2)
	}
	charge := func(v int32) int64 {
		if p.root != none || v == aim.hub {
			return 0
		}
		return max(aim.toBeat, 0)
	}
	next := source + 1
	for v, n := range p.nodes {
		v := int32(v)
		// With no directions and no limits, any positive node of a set can be its root.
		if n.rootable && (p.directed || p.constrained() || !n.needless()) {
			a.rootArc[v] = add(source, v, charge(v)+entry(v))
		}
		switch {
		case n.required:
			a.terminals, a.most = append(a.terminals, v), a.most+weight[v]
		case weight[v] > 0:
			add(v, next, 0)
			a.skipArc[v] = add(source, next, weight[v])
			a.terminals, a.most, next = append(a.terminals, next), a.most+weight[v], next+1
		}
	}
	a.graph = steiner.NewGraph(make([]string, next), edges)
	paid := steiner.Ascend(a.graph, source, steiner.Demands(0, a.terminals), a.reduced, func(_ int, set []int32) {
		if set[0] > source {
			set = set[1:]
		}
		if emit != nil && len(set) > 0 {
			emit(set)
		}
	}, pause)
	// A set gets back what the cuts have used of its root's charge.
	refund := -steiner.Far
	for v, arc := range a.rootArc {
		if arc != none {
			refund = max(refund, charge(int32(v))-a.reduced[arc])
		}
	}
	if paid >= steiner.Far || refund == -steiner.Far {
		a.most = -steiner.Far
		return a
	}
	for v, arc := range a.rootArc {
		if arc != none {
			a.reduced[arc] += refund - charge(int32(v))
		}
	}
	a.most += refund - paid
	return a
}

// free lists the nodes that the source reaches at no reduced cost. A good set is near them.
func (a *ascent) free() (nodes []int32) {
	dist, _ := steiner.Distances(a.graph, []int32{a.count()}, func(arc int32) int64 { return a.reduced[arc] })
	for v := range a.count() {
		if dist[v] == 0 {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// fix returns the problem without what the reduced costs rule out of the sets that weigh at
// least so much, or nil if there is no such set.
func (a *ascent) fix(least int64) *problem {
	if a.most < least {
		return nil
	}
	leaves := a.terminals
	if a.constrained() {
		// To meet a limit, a set may end in any node.
		leaves = slices.Concat(leaves, a.where(func(*node) bool { return true }))
	}
	excluded := steiner.Excludable(a.graph, a.count(), leaves, a.reduced, a.most-least)
	e := a.edit()
	for v := range a.count() {
		e.dropped[v] = !slices.ContainsFunc(a.graph.Out(v), func(arc int32) bool { return !excluded[arc^1] })
		if arc := a.rootArc[v]; arc != none && excluded[arc] {
			// With no directions, a node that cannot be the root cannot be in the set.
			e.nodes[v].rootable, e.dropped[v] = false, e.dropped[v] || !a.directed
		}
		if arc := a.skipArc[v]; arc != none && excluded[arc] {
			e.nodes[v].required = true
		}
	}
	e.arcs = e.arcs[:0]
	for i, arc := range a.arcs {
		if !excluded[2*i] || !excluded[2*i+1] {
			e.arcs = append(e.arcs, arc)
		}
	}
	return e.done()
}
