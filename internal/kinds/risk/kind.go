// Package risk is the kind of view that says how bad the trip between two nodes can get.
// Its models are in the packages outage and delay.
package risk

import (
	"embed"
	"encoding/json"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds/risk/outage"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

//go:embed *.js
var assets embed.FS

// Kind is the registration.
var Kind = &view.Kind{
	Name:  "risk",
	Route: view.RouteViewOps("risk"),
	Create: func(env *view.Env, op events.Op) (view.Spec, error) {
		return view.NewSearched(newSpec(env.Graph, op.(*events.ViewOp).Params))
	},
	Decode: func(data []byte) (view.Spec, error) { return view.NewSearched(decodeSpec(data)) },
	Bytes: func(g *graph.Graph, _ view.Spec) int64 {
		// Most of this is the graph as of its last answer.
		return 90*int64(g.NumSlots()) + 64*int64(g.NumArcs()) + int64(outage.PoolBytes(g.NumArcs()))
	},
	Search:  search,
	Formats: []view.Format{{Name: "geojson", NeedsGraph: true, Write: writeGeoJSON}},
	Verify:  verify,
	Compare: compare,
	Assets:  assets,
}

var search = &view.SearchKind{
	NewSolver: func(*highs.Engine) anytime.Solver { return new(solver) },
	Figure:    func(r anytime.Result) (string, string) { return "value", string(memoOf(r.Memo).Value) },
	Gauges: []view.Gauge{{
		Name: "reopt_risk_ratio", Help: "A trip at its worst, over the trip as it is now.", Combine: view.PerView,
		Value: func(r anytime.Result) (float64, bool) {
			ratio, err := strconv.ParseFloat(memoOf(r.Memo).Ratio, 64)
			return ratio, err == nil
		},
	}},
}

// A memo has the few facts of an answer that are read without its paths.
type memo struct {
	Value amount `json:"value"`
	// Ratio is empty if the value is a price.
	Ratio string `json:"ratio"`
	// Zones or Links are the next search's first try.
	Zones []string    `json:"zones,omitempty"`
	Links [][2]string `json:"links,omitempty"`
}

func memoOf(data []byte) (m memo) {
	_ = json.Unmarshal(data, &m) // an empty memo costs only time
	return m
}
