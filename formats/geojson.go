package formats

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// A Feature is a GeoJSON Point if it has one position, a LineString if it has
// more, and a feature with a null geometry if it has none.
type Feature struct {
	// Positions are x and y. GeoJSON readers take them as longitude and latitude.
	Positions  [][2]float64
	Properties []Property
}

// A Property is a named value of a Feature. Make one with StringProperty,
// NumberProperty, DecimalProperty or BoolProperty.
type Property struct {
	name string
	json string // "" for null
}

// StringProperty is a property that holds text.
func StringProperty(name, value string) Property {
	return Property{name, jsonString(value)}
}

// NumberProperty is a property that holds a number, or null if it is not finite.
func NumberProperty(name string, value float64) Property {
	encoded, _ := json.Marshal(value)
	return Property{name, string(encoded)}
}

// DecimalProperty is a property that holds a number with all its digits, or
// null if the value is absent or [events.Inf].
func DecimalProperty(name string, value events.Decimal) Property {
	if value == "" {
		return Property{name: name}
	}
	encoded, _ := json.Marshal(json.Number(value))
	return Property{name, string(encoded)}
}

// BoolProperty is a property that holds true or false.
func BoolProperty(name string, value bool) Property {
	return Property{name, strconv.FormatBool(value)}
}

func jsonString(s string) string {
	encoded, _ := json.Marshal(s) // a string always encodes
	return string(encoded)
}

// WriteGeoJSON writes a FeatureCollection (RFC 7946), one feature to a line.
// Pass a slice as slices.Values(features).
func WriteGeoJSON(w io.Writer, features iter.Seq[Feature]) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(`{"type":"FeatureCollection","features":[`) // Flush reports any error
	count := 0
	var line []byte
	for feature := range features {
		line = line[:0]
		if count > 0 {
			line = append(line, ',')
		}
		count++
		for _, p := range feature.Positions {
			if size := math.Max(math.Abs(p[0]), math.Abs(p[1])); math.IsNaN(size) || math.IsInf(size, 0) {
				return fmt.Errorf("feature %d has the position %v, which is not finite", count, p)
			}
		}
		line = feature.appendJSON(append(line, '\n'))
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	_, _ = out.WriteString("\n]}\n")
	return out.Flush()
}

func (f Feature) appendJSON(out []byte) []byte {
	out = append(out, `{"type":"Feature","geometry":`...)
	switch len(f.Positions) {
	case 0:
		out = append(out, "null"...)
	case 1:
		out = append(appendPosition(append(out, `{"type":"Point","coordinates":`...), f.Positions[0]), '}')
	default:
		out = append(out, `{"type":"LineString","coordinates":[`...)
		for _, p := range f.Positions {
			out = append(appendPosition(out, p), ',')
		}
		out = append(out[:len(out)-1], "]}"...)
	}
	out = append(out, `,"properties":{`...)
	for i, p := range f.Properties {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(out, jsonString(p.name)...), ':')
		if p.json == "" {
			out = append(out, "null"...)
		}
		out = append(out, p.json...)
	}
	return append(out, "}}"...)
}

func appendPosition(out []byte, p [2]float64) []byte {
	out = strconv.AppendFloat(append(out, '['), p[0], 'f', -1, 64)
	return append(strconv.AppendFloat(append(out, ','), p[1], 'f', -1, 64), ']')
}
