package tree

import (
	"encoding/json"
	"iter"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Document is a tree as the commands print it. It leaves out unreachable nodes.
type Document struct {
	Root      string           `json:"root"`
	Direction events.Direction `json:"direction"`
	// Dist keeps all the digits of each distance.
	Dist   map[string]json.Number `json:"dist"`
	Parent map[string]string      `json:"parent"`
}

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

// nodes lists the reachable nodes, with numbers in the order of their values.
func (d *Document) nodes() []string { return slices.SortedFunc(maps.Keys(d.Dist), graph.CompareIDs) }

// JSON encodes the document, with its nodes in order.
func (d *Document) JSON() []byte {
	nodes := d.nodes()
	out := appendText([]byte(`{"root":`), d.Root)
	out = appendText(append(out, `,"direction":`...), string(d.Direction))
	out = appendObject(append(out, `,"dist":`...), inOrder(nodes, d.Dist), func(out []byte, dist json.Number) []byte { return append(out, dist...) })
	out = appendObject(append(out, `,"parent":`...), inOrder(nodes, d.Parent), appendText)
	return append(out, '}')
}

func inOrder[V any](keys []string, values map[string]V) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for _, key := range keys {
			if value, ok := values[key]; ok && !yield(key, value) {
				return
			}
		}
	}
}

func appendObject[V any](out []byte, members iter.Seq2[string, V], appendValue func([]byte, V) []byte) []byte {
	out = append(out, '{')
	for name, value := range members {
		if out[len(out)-1] != '{' {
			out = append(out, ',')
		}
		out = appendValue(append(appendText(out, name), ':'), value)
	}
	return append(out, '}')
}

func appendText(out []byte, s string) []byte {
	text, _ := json.Marshal(s) // a string always marshals
	return append(out, text...)
}
