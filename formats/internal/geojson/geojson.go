// Package geojson reads GeoJSON lines as a network. Every position of a line is
// a node, so lines join where they share one.
package geojson

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "geojson",
	Extensions: []string{".geojson", ".geojsonl", ".geojsons"},
	Match:      match,
	Read:       read,
}

// recordSeparator starts each object of a GeoJSON text sequence (RFC 8142).
const recordSeparator = "\x1e"

var objectType = regexp.MustCompile(`^"(?:Feature|(?:Feature|Geometry)Collection|(?:Multi)?(?:Point|LineString|Polygon))"$`)

func match(head []byte) bool {
	for name, value := range source.JSONMembers(bytes.TrimPrefix(head, []byte(recordSeparator))) {
		switch name {
		case "features", "geometry":
			return true
		case "type":
			return objectType.Match(value)
		}
	}
	return false
}

func read(f *source.File) error {
	data, err := f.All(source.MaxDocument)
	if err != nil {
		return err
	}
	decoder, err := f.JSON(bytes.ReplaceAll(data, []byte(recordSeparator), nil))
	if err != nil {
		return err
	}
	p := &parser{Document: document.New(f), json: decoder}
	// The geometry gives positions and lengths.
	p.Nodes.Ignore(columns.X)
	p.Nodes.Ignore(columns.Y)
	p.Edges.Ignore(columns.Length)
	if err := p.parse(); err != nil {
		return decoder.Explain(err)
	}
	f.Line = 0
	if len(p.points)+len(p.lines) == 0 {
		return errors.New("the GeoJSON has no lines or points")
	}
	if p.skipped > 0 {
		f.Warnf("%d polygons or empty geometries are passed over", p.skipped)
	}
	inDegrees := p.inDegrees()
	f.Geographic = f.Geographic || inDegrees
	if err := p.nameNodes(); err != nil {
		return err
	}
	for _, parts := range p.lines {
		if err := p.addEdge(parts, inDegrees); err != nil {
			return err
		}
	}
	return p.SendAll()
}

// inDegrees reports whether positions are longitudes and latitudes, as the standard demands.
func (p *parser) inDegrees() bool {
	const consequence = "so positions are taken as points of a plane, lengths are in its unit, and GeoJSON of them will not lie on a map"
	if p.CRS != "" && !document.InDegrees(p.CRS) {
		p.Warnf("the positions are projected (%s), %s", source.Quote(p.CRS), consequence)
		return false
	}
	for _, parts := range append([][]feature{p.points}, p.lines...) {
		for _, part := range parts {
			if i := slices.IndexFunc(part.points, func(at point) bool { return !at.OnEarth() }); i >= 0 {
				p.Line = part.line
				p.Warnf("%s is not a longitude and a latitude (swapped, or projected?), %s", nameOf(part.points[i]), consequence)
				return false
			}
		}
	}
	return true
}

func nameOf(at point) string {
	return strconv.FormatFloat(at.X, 'f', -1, 64) + "," + strconv.FormatFloat(at.Y, 'f', -1, 64)
}

// nameNodes gives positions the ids that the file has for them: those of its
// points, and then those of its lines' ends.
func (p *parser) nameNodes() error {
	if p.Places == nil {
		p.Places = map[point]string{}
	}
	var claims []claim
	for _, f := range p.points {
		claims = append(claims, claim{f.id, f.points[0], f.line})
	}
	if err := p.grant(claims, "points"); err != nil {
		return err
	}
	claims = nil
	for _, parts := range p.lines {
		first, last := parts[0], parts[len(parts)-1]
		claims = append(claims, claim{first.ends[0], first.points[0], first.line}, claim{last.ends[1], last.points[len(last.points)-1], last.line})
	}
	if err := p.grant(claims, "lines' ends"); err != nil {
		return err
	}
	for _, f := range p.points {
		p.Line = f.line
		id, err := p.node(f.points[0])
		if err != nil {
			return err
		}
		p.Nodes.List = append(p.Nodes.List, document.Element{Line: f.line, From: id, Attributes: f.attributes})
	}
	return nil
}

// A claim is an id that the file gives to a position.
type claim struct {
	id   string
	at   point
	line int
}

// grant makes the nodes of the claims, unless an id stands for two places: then
// it is something else, such as the name of a cross street.
func (p *parser) grant(claims []claim, whose string) error {
	claims = slices.DeleteFunc(claims, func(c claim) bool { return c.id == "" })
	places := map[string]point{}
	for at, id := range p.Places {
		places[id] = at
	}
	for _, c := range claims {
		if at, seen := places[c.id]; seen && at != c.at || events.CheckID(c.id) != nil {
			p.Line = c.line
			p.Warnf("%s is not the id of one position, so the ids of %s are not used; a node is named by its coordinates", source.Quote(c.id), whose)
			return nil
		}
		places[c.id] = c.at
	}
	warned := false
	for _, c := range claims {
		p.Line = c.line
		switch id, named := p.Places[c.at]; {
		case !named:
			if err := p.place(c.id, c.at); err != nil {
				return err
			}
		case id != c.id && !warned:
			warned = true
			p.Warnf("%s is at the position of the node %s, and is taken as that node, as are others like it; to name nodes by points, give the file of points first", source.Quote(c.id), source.Quote(id))
		}
	}
	return nil
}

func (p *parser) place(id string, at point) error {
	p.Places[at] = id
	return p.SendNode(id, events.NodeFields{X: &at.X, Y: &at.Y})
}

// node returns the node at a position, making it if it is new.
func (p *parser) node(at point) (string, error) {
	if id, named := p.Places[at]; named {
		return id, nil
	}
	id := nameOf(at)
	return id, p.place(id, at)
}

// addEdge adds one feature's lines, which share its properties.
func (p *parser) addEdge(parts []feature, inDegrees bool) error {
	p.Line = parts[0].line
	var segments []columns.Segment
	for _, part := range parts {
		previous := ""
		for i, at := range part.points {
			id, err := p.node(at)
			if err != nil {
				return err
			}
			if i > 0 {
				segments = append(segments, columns.Segment{From: previous, To: id, Length: geo.Distance(inDegrees, part.points[i-1], at)})
			}
			previous = id
		}
	}
	p.Edges.List = append(p.Edges.List, document.Element{
		Line: p.Line, From: segments[0].From, To: segments[len(segments)-1].To,
		Way: columns.TwoWay, Segments: segments, Attributes: parts[0].attributes,
	})
	return nil
}
