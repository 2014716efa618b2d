package tree

import (
	"encoding/json"

	"github.com/reoptd/reoptd/internal/kinds/tree/treejson"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Document is a tree as the commands print it.
type Document = treejson.Document

// Document implements [view.Exact].
func (a *Answer) Document(g *graph.Graph, spec view.Spec) []byte {
	return a.document(g, spec.(*Spec)).JSON()
}

func (a *Answer) document(g *graph.Graph, spec *Spec) *Document {
	d := &Document{
		Root: spec.Root(), Direction: spec.Direction,
		Dist: make(map[string]json.Number, g.NumNodes()), Parent: make(map[string]string, g.NumNodes()),
	}
	for n := range g.Nodes() {
		if dist := a.Paths.Dist(n); dist != graph.Inf {
			d.Dist[g.ID(n)] = json.Number(g.Decimal(dist))
		}
		if parent := a.Paths.Parent(n); parent != graph.None {
			d.Parent[g.ID(n)] = g.ID(parent)
		}
	}
	return d
}
