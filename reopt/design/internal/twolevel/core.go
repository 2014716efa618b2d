package twolevel

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A core is what the reductions leave of an instance. If some design is cheaper
// than the best known, the core has an optimal one.
type core struct {
	*instance
	// origin gives each edge's number in the whole instance.
	origin []int32
	// closed marks the arcs that such a design does without.
	closed []bool
}

// newCore applies the reductions that hold for two levels. Those that swap an edge
// for a path do not: the path may suit one scenario and not another.
func newCore(in *instance) *core {
	c := &core{instance: in, origin: make([]int32, len(in.Edges)), closed: make([]bool, in.NumArcs())}
	for e := range c.origin {
		c.origin[e] = int32(e)
	}
	// A tree enters each built part once, and is inside the root's from the start.
	parts := in.builtParts()
	_, parent := in.Orient(in.root, func(e int32) bool { return in.built[e] != unbuilt })
	for a := range in.NumArcs() {
		head := parts.Find(in.Head(a))
		c.closed[a] = head == parts.Find(in.root) && parent[in.Head(a)] != a ||
			head == parts.Find(in.Tail(a)) && in.built[a>>1] == unbuilt
	}
	return c.without(nil).withoutDeadEnds()
}

func (in *instance) builtParts() steiner.Sets {
	parts := steiner.NewSets(in.NumNodes())
	for _, e := range in.builtEdges() {
		parts.Join(in.Edges[e].U, in.Edges[e].V)
	}
	return parts
}

func (c *core) withoutDeadEnds() *core {
	return c.without(steiner.DeadEnds(c.Graph, c.root, steiner.Mark(len(c.IDs), c.customers)))
}

// without drops the marked edges, and those that are closed both ways.
func (c *core) without(dropped []bool) *core {
	g, kept := c.Subgraph(func(e int32) bool { return (dropped == nil || !dropped[e]) && (!c.closed[2*e] || !c.closed[2*e+1]) })
	in := *c.instance
	in.Graph, in.build, in.upgrade = g, pick(c.build, kept), pick(c.upgrade, kept)
	in.built, in.fixed = pick(c.built, kept), pick(c.fixed, kept)
	in.scenarios = slices.Clone(c.scenarios)
	for k, s := range c.scenarios {
		in.scenarios[k].late = pick(s.late, kept)
	}
	next := &core{instance: &in, origin: pick(c.origin, kept), closed: make([]bool, 0, g.NumArcs())}
	for _, e := range kept {
		next.closed = append(next.closed, c.closed[2*e], c.closed[2*e+1])
	}
	return next
}

func pick[T any](from []T, indices []int32) []T {
	picked := make([]T, len(indices))
	for i, j := range indices {
		picked[i] = from[j]
	}
	return picked
}

// connected reports whether the root still reaches every customer. If not, no
// design is cheaper than the best known.
func (c *core) connected() bool {
	_, parent := c.Orient(c.root, nil)
	return !slices.ContainsFunc(c.customers, func(v int32) bool { return parent[v] == steiner.None })
}
