// Package design makes network designs a kind of view. The models are in
// reopt/design.
package design

import (
	"embed"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

//go:embed *.js
var assets embed.FS

// Kind is the registration.
var Kind = &view.Kind{
	Name:  "design",
	Route: route,
	Create: func(env *view.Env, op events.Op) (view.Spec, error) {
		return view.NewSearched(design.NewSpec(env.Graph, op.(*events.DesignCreate)))
	},
	Decode: func(data []byte) (view.Spec, error) { return view.NewSearched(design.UnmarshalSpec(data)) },
	Bytes: func(g *graph.Graph, _ view.Spec) int64 {
		return solverBytes + elementBytes*int64(g.NumNodes()+g.NumArcs())
	},
	Search:  search,
	Formats: []view.Format{{Name: "geojson", NeedsGraph: true, Write: writeGeoJSON}, {Name: "csv", NeedsGraph: true, Write: writeCSV}},
	Compare: compare,
	Verify:  verify,
	Assets:  assets,
}

// What a search takes for itself, and for each node and arc.
const (
	solverBytes  = 128 << 10
	elementBytes = 200
)

var search = &view.SearchKind{
	NewSolver:  design.NewSolver,
	NeedsHiGHS: true,
	Figure:     func(r anytime.Result) (string, string) { return "gap", strconv.FormatFloat(r.Gap, 'f', -1, 64) },
	Gauges: []view.Gauge{{
		Name: "reopt_design_gap_ratio", Help: "The largest (cost - bound) / cost of any design.",
		Value: func(r anytime.Result) (float64, bool) { return r.Gap, true }, Combine: view.Largest,
	}},
}

func route(op events.Op) (string, view.Action) {
	switch op := op.(type) {
	case *events.DesignCreate:
		return op.Design, view.Create
	case *events.DesignDelete:
		return op.Design, view.Delete
	case *events.DesignCommit:
		return op.Design, view.UseAnswer
	case *events.DesignUpdate:
		return op.Design, view.Change
	case *events.CustomerAdd:
		return op.Design, view.Change
	case *events.CustomerRemove:
		return op.Design, view.Change
	case *events.ScenarioSet:
		return op.Design, view.Change
	case *events.ScenarioRemove:
		return op.Design, view.Change
	}
	return "", view.NotRouted
}
