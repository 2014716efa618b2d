// Package tree makes shortest-path trees a kind of view. The algorithms are in
// reopt/tree.
package tree

import (
	"embed"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

//go:embed *.js
var assets embed.FS

// Kind is the registration.
var Kind = &view.Kind{
	Name:    "tree",
	Route:   route,
	Follows: func(op events.Op) bool { _, removes := op.(*events.NodeRemove); return removes },
	Create:  create,
	Decode:  decode,
	Bytes:   estimateBytes,
	Exact: &view.ExactKind{
		New:        newAnswer,
		Settle:     settle,
		Algorithms: []string{string(tree.Repair), string(tree.RAuction), string(tree.Dijkstra), string(tree.Sweep)},
	},
	Formats: []view.Format{{Name: "geojson", NeedsGraph: true, Write: writeGeoJSON}, {Name: "coverage", NeedsGraph: true, Write: writeCoverage}},
	Compare: compare,
	Verify:  verify,
	Assets:  assets,
}

func estimateBytes(g *graph.Graph, spec view.Spec) int64 {
	const viewBytes, rootBytes = 1 << 10, 400
	return viewBytes + tree.Bytes(g.NumSlots()) + rootBytes*int64(spec.(*Spec).Roots.Len())
}

func route(op events.Op) (string, view.Action) {
	switch op := op.(type) {
	case *events.TreeCreate:
		return op.Tree, view.Create
	case *events.TreeRoot:
		return op.Tree, view.Change
	case *events.TreeUnroot:
		return op.Tree, view.Change
	case *events.TreeDelete:
		return op.Tree, view.Delete
	}
	return "", view.NotRouted
}
