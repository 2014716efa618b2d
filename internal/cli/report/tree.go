package report

import (
	"encoding/json"

	"github.com/reoptd/reoptd/events"
	treekind "github.com/reoptd/reoptd/internal/kinds/tree"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

// TreeOf copies one of a settled network's trees into the form read from Redis.
func TreeOf(g *graph.Graph, t *reopt.Tree) *state.Tree {
	tree := &state.Tree{Offset: -1, Root: t.Root(), Direction: t.Direction(), Labels: make(map[string]state.Label, g.NumNodes())}
	for n := range g.Nodes() {
		label := state.Label{Dist: g.Decimal(t.Paths().Dist(n))}
		if parent := t.Paths().Parent(n); parent != graph.None {
			label.Parent = g.ID(parent)
		}
		tree.Labels[g.ID(n)] = label
	}
	return tree
}

// TreeDocument converts a tree that was read from Redis to JSON.
func TreeDocument(tree *state.Tree) []byte {
	d := treekind.Document{Root: tree.Root, Direction: tree.Direction, Dist: map[string]json.Number{}, Parent: map[string]string{}}
	for id, label := range tree.Labels {
		if label.Dist != events.Inf {
			d.Dist[id] = json.Number(label.Dist)
		}
		if label.Parent != "" {
			d.Parent[id] = label.Parent
		}
	}
	return (&reopt.Answer{Result: anytime.Result{Document: d.JSON()}, Offset: tree.Offset}).JSON()
}
