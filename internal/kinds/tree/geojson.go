package tree

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/internal/view/features"
)

// writeGeoJSON writes the root as a point, and each tree arc as a line in the
// direction of travel.
func writeGeoJSON(w io.Writer, v view.Version) error {
	document, g := v.Document, v.Graph
	var tree Document
	if err := cmp.Or(features.CheckPlaced(g), json.Unmarshal(document, &tree)); err != nil {
		return err
	}
	return formats.WriteGeoJSON(w, func(yield func(formats.Feature) bool) {
		for _, id := range tree.Nodes() {
			properties := []formats.Property{formats.StringProperty("node", id), formats.DecimalProperty("dist", events.Decimal(tree.Dist[id]))}
			var feature formats.Feature
			switch parent := tree.Parent[id]; {
			case parent == "":
				feature = formats.Feature{Positions: features.Positions(g, id), Properties: append(properties, formats.BoolProperty("root", true))}
			case tree.Direction == events.ToRoot:
				feature = features.Link(g, id, parent, properties...)
			default:
				feature = features.Link(g, parent, id, properties...)
			}
			if !yield(feature) {
				return
			}
		}
	})
}
