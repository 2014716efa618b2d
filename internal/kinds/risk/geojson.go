package risk

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/internal/view/features"
)

type geometry = features.Geometry[json.RawMessage]

type properties struct {
	// Role is "base", "path", "zone", "link" or "late".
	Role   string `json:"role"`
	Name   string `json:"name,omitempty"`
	Chosen *bool  `json:"chosen,omitempty"`
	Length amount `json:"length,omitempty"`
}

func newGeometry(shape string, points [][2]float64) *geometry {
	coordinates, err := json.Marshal(points)
	switch {
	case len(points) < 2 || err != nil:
		return nil
	case shape == "Polygon":
		coordinates = slices.Concat([]byte("["), coordinates, []byte("]"))
	}
	return &geometry{Type: shape, Coordinates: coordinates}
}

// ring goes round a circle anticlockwise.
func (c circle) ring(geographic bool) (points [][2]float64) {
	const corners = 48
	dx, dy := c.Radius, c.Radius
	if geographic {
		dy = c.Radius / geo.EarthRadius / geo.Radians
		dx = dy / max(0.01, math.Cos(c.Y*geo.Radians))
	}
	for i := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%corners) / corners)
		points = append(points, [2]float64{c.X + dx*cos, c.Y + dy*sin})
	}
	return points
}

func writeGeoJSON(w io.Writer, v view.Version) error {
	var d document
	if err := cmp.Or(features.CheckPlaced(v.Graph), json.Unmarshal(v.Document, &d)); err != nil {
		return err
	}
	var list features.Collection[json.RawMessage, properties]
	line := func(ids []string, p properties) {
		list.Add(newGeometry("LineString", features.Positions(v.Graph, ids...)), p)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Circles)) {
		list.Add(newGeometry("Polygon", d.Circles[name].ring(v.Graph.Geographic())),
			properties{"zone", name, new(slices.Contains(d.Zones, name)), cmp.Or(d.Each[name], d.Base)})
	}
	line(d.BasePath, properties{Role: "base", Length: d.Base})
	line(d.Path, properties{Role: "path", Length: cmp.Or(d.Length, d.Value)})
	for _, ends := range d.Links {
		line(ends[:], properties{Role: "link"})
	}
	for _, ends := range d.Late {
		line(ends[:], properties{Role: "late"})
	}
	return list.Write(w)
}
