package report

import (
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

func checkPlaced(g *graph.Graph) error {
	for n := range g.Nodes() {
		if g.Attrs(n).Placed {
			return nil
		}
	}
	return errors.New("GeoJSON needs coordinates, and no node has x and y; load them along with the network")
}

// positions is nil, for a null geometry, unless every node is placed.
func positions(g *graph.Graph, ids ...string) (list [][2]float64) {
	for _, id := range ids {
		n, ok := g.Lookup(id)
		if !ok || !g.Attrs(n).Placed {
			return nil
		}
		list = append(list, [2]float64{g.Attrs(n).X, g.Attrs(n).Y})
	}
	return list
}

func link(g *graph.Graph, from, to string, properties ...formats.Property) formats.Feature {
	ends := []formats.Property{formats.StringProperty("from", from), formats.StringProperty("to", to)}
	return formats.Feature{Positions: positions(g, from, to), Properties: append(ends, properties...)}
}

// treeGeoJSON writes the root as a point, and each tree arc as a line in the
// direction of travel.
func treeGeoJSON(w io.Writer, g *graph.Graph, tree *state.Tree) error {
	if err := checkPlaced(g); err != nil {
		return err
	}
	return formats.WriteGeoJSON(w, func(yield func(formats.Feature) bool) {
		for id, label := range reachable(tree) {
			properties := []formats.Property{formats.StringProperty("node", id), formats.DecimalProperty("dist", label.Dist)}
			var feature formats.Feature
			switch {
			case label.Parent == "":
				feature = formats.Feature{Positions: positions(g, id), Properties: append(properties, formats.BoolProperty("root", true))}
			case tree.Direction == events.ToRoot:
				feature = link(g, id, label.Parent, properties...)
			default:
				feature = link(g, label.Parent, id, properties...)
			}
			if !yield(feature) {
				return
			}
		}
	})
}

// designGeoJSON writes each link as a line, with the scenarios that upgrade it,
// and each unreachable customer as a point.
func designGeoJSON(w io.Writer, g *graph.Graph, document *design.Document) error {
	if err := checkPlaced(g); err != nil {
		return err
	}
	either := func(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }
	upgrades := map[[2]string][]string{}
	for _, name := range slices.Sorted(maps.Keys(document.Scenarios)) {
		for _, ends := range document.Scenarios[name].Upgrades {
			pair := either(ends[0], ends[1])
			upgrades[pair] = append(upgrades[pair], name)
		}
	}
	var features []formats.Feature
	for _, edge := range document.Edges {
		features = append(features, link(g, edge.From, edge.To, formats.BoolProperty("primary", edge.Primary), formats.BoolProperty("built", edge.Built),
			formats.StringProperty("upgraded_in", strings.Join(upgrades[either(edge.From, edge.To)], ", "))))
	}
	for _, id := range document.Unreachable {
		features = append(features, formats.Feature{
			Positions: positions(g, id), Properties: []formats.Property{formats.StringProperty("node", id), formats.BoolProperty("unreachable", true)},
		})
	}
	return formats.WriteGeoJSON(w, slices.Values(features))
}
