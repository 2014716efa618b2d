package design

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/view/features"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

// writeGeoJSON writes each link as a line, with the scenarios that upgrade it,
// and each unreachable customer as a point.
func writeGeoJSON(w io.Writer, data []byte, g *graph.Graph) error {
	var document design.Document
	if err := cmp.Or(features.CheckPlaced(g), json.Unmarshal(data, &document)); err != nil {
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
	var list []formats.Feature
	for _, edge := range document.Edges {
		list = append(list, features.Link(g, edge.From, edge.To, formats.BoolProperty("primary", edge.Primary), formats.BoolProperty("built", edge.Built),
			formats.StringProperty("upgraded_in", strings.Join(upgrades[either(edge.From, edge.To)], ", "))))
	}
	for _, id := range document.Unreachable {
		list = append(list, formats.Feature{
			Positions: features.Positions(g, id), Properties: []formats.Property{formats.StringProperty("node", id), formats.BoolProperty("unreachable", true)},
		})
	}
	return formats.WriteGeoJSON(w, slices.Values(list))
}
