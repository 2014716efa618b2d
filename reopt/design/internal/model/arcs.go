package model

import (
	"iter"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// PricedArcs yields the arcs that an operation, just applied to g, has added or
// given a new price.
func PricedArcs(g *graph.Graph, op events.Op) iter.Seq[graph.Arc] {
	return func(yield func(graph.Arc) bool) {
		one := func(fromID, toID, key string) bool {
			from, _ := g.Lookup(fromID)
			to, _ := g.Lookup(toID)
			arc, ok := g.Arc(from, to, key)
			return !ok || yield(arc)
		}
		pair := func(from, to, key string, both bool) bool {
			return one(from, to, key) && (!both || one(to, from, key))
		}
		switch op := op.(type) {
		case *events.ArcAdd:
			pair(op.From, op.To, op.Key, op.Both)
		case *events.ArcCost:
			pair(op.From, op.To, op.Key, op.Both)
		case *events.ArcUpdate:
			pair(op.From, op.To, op.Key, op.Both)
		case *events.NodeAdd:
			for _, a := range op.Arcs {
				if !pair(a.From, a.To, a.Key, a.Both) {
					return
				}
			}
		}
	}
}
