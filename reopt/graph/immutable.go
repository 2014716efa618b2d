package graph

import (
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
)

// Immutable returns a graph with g's contents and slots that will never change,
// and so may be kept and shared. That is g itself if it is such a graph, and
// otherwise a copy.
func (g *Graph) Immutable() *Graph {
	if g.immutable {
		return g
	}
	return g.copy(true)
}

// Clone returns a graph with g's contents and slots that changes apart from it.
func (g *Graph) Clone() *Graph {
	c := g.copy(true)
	c.immutable = false
	return c
}

// After returns the immutable graph that some operations make of g, which stays
// as it is. Each must be one that an equal graph has accepted in that order.
func (g *Graph) After(ops []events.Op) *Graph {
	reshapes := slices.ContainsFunc(ops, func(op events.Op) bool {
		_, onlyCost := op.(*events.ArcCost)
		return !onlyCost
	})
	next := g.copy(reshapes || !g.immutable)
	for _, op := range ops {
		if err := next.Apply(op); err != nil {
			panic(fmt.Sprintf("a copy of a graph refuses what the graph accepted: %v", err))
		}
		next.Commit()
	}
	next.journal, next.changes = nil, Changes{}
	return next
}

// copy returns a graph whose costs can be changed without affecting g, and with
// whole all the rest too.
func (g *Graph) copy(whole bool) *Graph {
	c := *g
	c.immutable, c.journal, c.observer, c.changes = true, nil, observer{}, Changes{}
	c.out.Links, c.in.Links = slices.Clone(g.out.Links), slices.Clone(g.in.Links)
	if !whole {
		return &c
	}
	c.spatial = new(lazyIndex)
	c.ids, c.slots.cells, c.free = slices.Clone(g.ids), slices.Clone(g.slots.cells), slices.Clone(g.free)
	c.blocked, c.points, c.details = slices.Clone(g.blocked), slices.Clone(g.points), maps.Clone(g.details)
	c.extras.rows, c.extras.free = slices.Clone(g.extras.rows), slices.Clone(g.extras.free)
	for _, a := range []*Adjacency{&c.out, &c.in} {
		a.Spans, a.room, a.tags = slices.Clone(a.Spans), slices.Clone(a.room), slices.Clone(a.tags)
	}
	return &c
}
