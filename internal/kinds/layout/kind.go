// Package layout makes layered drawings a kind of view. The algorithms are in
// reopt/layout.
package layout

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

// Kind is the registration.
var Kind = &view.Kind{
	Name:  "layout",
	Route: route,
	Create: func(env *view.Env, op events.Op) (view.Spec, error) {
		return view.NewSearched(layout.NewSpec(env.Graph, op.(*events.LayoutCreate)))
	},
	Decode: func(data []byte) (view.Spec, error) { return view.NewSearched(layout.UnmarshalSpec(data)) },
	Bytes: func(g *graph.Graph, _ view.Spec) int64 {
		return solverBytes + elementBytes*int64(g.NumNodes()+g.NumArcs())
	},
	Search: &view.SearchKind{
		NewSolver: layout.NewSolver,
		Figure:    func(r anytime.Result) (string, string) { return "crossings", strconv.FormatInt(r.Crossings, 10) },
		Gauges: []view.Gauge{{
			Name: "reopt_layout_crossings", Help: "Edge crossings in all layouts together.",
			Value: func(r anytime.Result) (float64, bool) { return float64(r.Crossings), true }, Combine: view.Sum,
		}},
	},
	Formats: []view.Format{format("svg", (*layout.Drawing).WriteSVG), format("dot", (*layout.Drawing).WriteDOT)},
	Verify:  verify,
	Assets:  assets,
	ForPage: forPage,
}

// What a search takes for itself, and for each node and arc.
const (
	solverBytes  = 64 << 10
	elementBytes = 1 << 10
)

func route(op events.Op) (string, view.Action) {
	switch op := op.(type) {
	case *events.LayoutCreate:
		return op.Layout, view.Create
	case *events.LayoutRedraw:
		return op.Layout, view.Change
	case *events.LayoutDelete:
		return op.Layout, view.Delete
	}
	return "", view.NotRouted
}

func format(name string, write func(*layout.Drawing, io.Writer) error) view.Format {
	return view.Format{Name: name, Write: func(w io.Writer, v view.Version) error {
		var drawing layout.Drawing
		if err := json.Unmarshal(v.Document, &drawing); err != nil {
			return err
		}
		return write(&drawing, w)
	}}
}
