package geojson

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/internal/base/geo"
)

type point = geo.Point

// An object is any GeoJSON object but for a collection's features, which are
// taken one at a time.
type object struct {
	Type        string
	ID          json.RawMessage
	Properties  map[string]json.RawMessage
	Geometry    *object
	Geometries  []*object
	Coordinates json.RawMessage
}

// A feature is a point, or one line of a geometry.
type feature struct {
	line   int // of the file
	points []point
	// id and ends are the names that the properties give to nodes.
	id         string
	ends       [2]string
	attributes []document.Attribute
}

type parser struct {
	*document.Document
	json *source.JSON

	points []feature
	// lines has the lines of each feature.
	lines   [][]feature
	skipped int

	// names are those of the last feature's properties, and picked their roles.
	names  []string
	picked columns.Picks
}

// parse reads one object, or a sequence of them.
func (p *parser) parse() error {
	for p.json.More() {
		if err := p.parseObject(); err != nil {
			return err
		}
	}
	return p.json.End()
}

func (p *parser) parseObject() error {
	if err := p.json.Expect('{', "a GeoJSON object"); err != nil {
		return err
	}
	line := p.Line
	var top object
	var crs struct{ Properties struct{ Name string } }
	for p.json.More() {
		name, err := p.json.Token()
		if err != nil {
			return err
		}
		switch name {
		case "features":
			err = p.parseFeatures()
		case "crs":
			err = p.json.Decode(&crs)
		case "type":
			err = p.json.Decode(&top.Type)
		case "id":
			err = p.json.Decode(&top.ID)
		case "properties":
			err = p.json.Decode(&top.Properties)
		case "geometry":
			err = p.json.Decode(&top.Geometry)
		case "geometries":
			err = p.json.Decode(&top.Geometries)
		case "coordinates":
			err = p.json.Decode(&top.Coordinates)
		default:
			err = p.json.Decode(new(json.RawMessage))
		}
		if err != nil {
			return malformed(err)
		}
	}
	p.CRS = cmp.Or(crs.Properties.Name, p.CRS)
	if err := p.json.Expect('}', "the end of the object"); err != nil || top.Type == "FeatureCollection" {
		return err
	}
	return p.add(&top, line)
}

func (p *parser) parseFeatures() error {
	if err := p.json.Expect('[', "a list of features"); err != nil {
		return err
	}
	for p.json.More() {
		p.json.Advance()
		var next object
		if err := p.json.Decode(&next); err != nil {
			return err
		}
		if err := p.add(&next, p.Line); err != nil {
			return err
		}
	}
	return p.json.Expect(']', "the end of the features")
}

func malformed(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the GeoJSON is malformed: %s cannot be a JSON %s", source.Quote(cmp.Or(wrong.Field, "a member")), wrong.Value)
	}
	return err
}

// add takes a feature, or a bare geometry.
func (p *parser) add(o *object, line int) error {
	geometry := o
	if o.Type == "Feature" || o.Geometry != nil {
		geometry = o.Geometry
	}
	points, lines, err := p.shapesOf(geometry)
	if err != nil {
		return err
	}
	if len(points) > 0 {
		id := cmp.Or(p.property(o, columns.Node), source.JSONText(o.ID))
		if len(points) > 1 {
			id = ""
		}
		attributes := p.attributes(&p.Nodes, o)
		for _, at := range points {
			p.points = append(p.points, feature{line: line, points: []point{at}, id: id, attributes: attributes})
		}
	}
	if len(lines) == 0 {
		return nil
	}
	parts := make([]feature, len(lines))
	attributes := p.attributes(&p.Edges, o)
	for i := range lines {
		parts[i] = feature{line: line, points: lines[i], attributes: attributes}
	}
	parts[0].ends[0], parts[len(parts)-1].ends[1] = p.property(o, columns.From), p.property(o, columns.To)
	p.lines = append(p.lines, parts)
	return nil
}

// wrap is how many brackets make a type's coordinates a list of lists of positions.
var wrap = map[string]int{"Point": 2, "MultiPoint": 1, "LineString": 1, "MultiLineString": 0}

func (p *parser) shapesOf(g *object) (points []point, lines [][]point, err error) {
	if g == nil {
		p.skipped++
		return nil, nil, nil
	}
	switch _, known := wrap[g.Type]; {
	case g.Type == "GeometryCollection":
		for _, member := range g.Geometries {
			morePoints, moreLines, err := p.shapesOf(member)
			if err != nil {
				return nil, nil, err
			}
			points, lines = append(points, morePoints...), append(lines, moreLines...)
		}
		return points, lines, nil
	case g.Type == "Polygon", g.Type == "MultiPolygon", known && string(g.Coordinates) == "[]":
		p.skipped++
		return nil, nil, nil
	case !known:
		return nil, nil, fmt.Errorf("%s is not a type of GeoJSON geometry", source.Quote(g.Type))
	}
	var lists [][][]*float64
	wrapped := slices.Concat([]byte("[[")[:wrap[g.Type]], g.Coordinates, []byte("]]")[:wrap[g.Type]])
	fault := func() error {
		return fmt.Errorf("the coordinates of a %s are malformed: %s", g.Type, source.Quote(g.Coordinates))
	}
	if json.Unmarshal(wrapped, &lists) != nil || len(g.Coordinates) == 0 {
		return nil, nil, fault()
	}
	for _, list := range lists {
		var course []point
		for _, position := range list {
			if len(position) < 2 || position[0] == nil || position[1] == nil || max(math.Abs(*position[0]), math.Abs(*position[1])) > 1e12 {
				return nil, nil, fault()
			}
			course = append(course, point{X: *position[0], Y: *position[1]})
		}
		course = slices.Compact(course)
		switch {
		case strings.HasSuffix(g.Type, "Point"):
			points = append(points, course...)
		case len(course) < 2:
			p.skipped++
		default:
			lines = append(lines, course)
		}
	}
	return points, lines, nil
}

// property returns the value that names a node or an end, or "".
func (p *parser) property(o *object, role columns.Role) string {
	// Most features have the same names as the one before.
	same := len(p.names) == len(o.Properties) && !slices.ContainsFunc(p.names, func(name string) bool { return o.Properties[name] == nil })
	if !same {
		p.names = slices.Sorted(maps.Keys(o.Properties))
		p.picked = columns.Pick(p.Opts, p.names, []columns.Role{columns.From, columns.To, columns.Node})
	}
	if len(p.names) == 0 || p.picked[role] < 0 {
		return ""
	}
	return source.JSONText(o.Properties[p.names[p.picked[role]]])
}

func (p *parser) attributes(of *document.Elements, o *object) (list []document.Attribute) {
	for _, name := range slices.Sorted(maps.Keys(o.Properties)) {
		if p.Wants(of, name) {
			list = p.Keep(of, list, name, source.JSONText(o.Properties[name]))
		}
	}
	if id := cmp.Or(source.JSONText(o.Properties["id"]), source.JSONText(o.ID)); id != "" && of == &p.Edges {
		list = p.Keep(of, list, "arc_id", id)
	}
	return list
}
