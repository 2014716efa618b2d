package tree

import (
	"encoding/json"

	"github.com/reoptd/reoptd/events"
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
		Root: spec.Root(), Roots: spec.NamedRoots(), Direction: spec.Direction, Limit: json.Number(spec.limitText(g)),
		Dist: make(map[string]json.Number, g.NumNodes()), Parent: make(map[string]string, g.NumNodes()),
	}
	if spec.Many {
		d.Nearest = make(map[string]string, g.NumNodes())
	}
	for n := range g.Nodes() {
		if root, reached := a.Paths.Nearest(n); reached && spec.Many {
			d.Nearest[g.ID(n)] = root.Name
		}
		if dist := a.Paths.Dist(n); dist != graph.Inf {
			d.Dist[g.ID(n)] = json.Number(g.Decimal(dist))
		}
		if parent := a.Paths.Parent(n); parent != graph.None {
			d.Parent[g.ID(n)] = g.ID(parent)
		}
	}
	return d
}

// limitText is the limit as it is published. It is empty if that excludes nothing.
func (s *Spec) limitText(g *graph.Graph) events.Decimal {
	limit, _ := s.LimitIn(g) // the Spec has been checked
	if limit == graph.Inf {
		return ""
	}
	return g.Decimal(limit)
}
