package design

import (
	"cmp"
	"io"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/internal/view/features"
)

// writeGeoJSON writes each link as a line, and then each site as a point.
func writeGeoJSON(w io.Writer, v view.Version) error {
	s, err := newSheet(v)
	if err := cmp.Or(err, features.CheckPlaced(v.Graph)); err != nil {
		return err
	}
	text := formats.StringProperty
	var list []formats.Feature
	for _, l := range s.links {
		f := features.Link(v.Graph, l.From, l.To, formats.BoolProperty("primary", l.Primary), formats.BoolProperty("built", l.Built),
			text("upgraded_in", l.upgradedIn), text("id", l.id), text("level", l.level),
			formats.DecimalProperty("length", events.Decimal(l.length)), formats.DecimalProperty("cost", events.Decimal(l.cost)))
		if l.Units > 0 {
			f.Properties = append(f.Properties, formats.DecimalProperty("units", events.FormatUnits(l.Units, 0)))
		}
		list = append(list, f)
	}
	for _, site := range s.sites {
		f := formats.Feature{Positions: features.Positions(v.Graph, site.node), Properties: []formats.Property{text("node", site.node)}}
		if site.role == "unreachable" {
			f.Properties = append(f.Properties, formats.BoolProperty("unreachable", true))
		}
		f.Properties = append(f.Properties, text("role", site.role), text("label", site.label))
		if s.Assigned != nil {
			f.Properties = append(f.Properties, text("site", site.assigned))
		}
		list = append(list, f)
	}
	return formats.WriteGeoJSON(w, slices.Values(list))
}
