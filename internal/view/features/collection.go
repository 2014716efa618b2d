package features

import (
	"encoding/json"
	"io"
)

// A Collection gathers features that formats.Feature cannot hold, such as polygons.
// C is the type of their coordinates, and P of their properties. The zero value is ready.
type Collection[C, P any] struct{ features []feature[C, P] }

// A Geometry has one of GeoJSON's types, such as "Polygon".
type Geometry[C any] struct {
	Type        string `json:"type"`
	Coordinates C      `json:"coordinates"`
}

type feature[C, P any] struct {
	Type       string       `json:"type"`
	Geometry   *Geometry[C] `json:"geometry"`
	Properties P            `json:"properties"`
}

// Add appends a feature. Its geometry may be nil.
func (c *Collection[C, P]) Add(geometry *Geometry[C], properties P) {
	c.features = append(c.features, feature[C, P]{"Feature", geometry, properties})
}

// Write writes a FeatureCollection.
func (c *Collection[C, P]) Write(w io.Writer) error {
	list := c.features
	if list == nil {
		list = []feature[C, P]{} // GeoJSON allows no null here
	}
	return json.NewEncoder(w).Encode(struct {
		Type     string          `json:"type"`
		Features []feature[C, P] `json:"features"`
	}{"FeatureCollection", list})
}
