// Package document holds a graph whose nodes and edges carry named attributes,
// as in DOT, GraphML and node-link JSON.
package document

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Document is read whole before anything is sent, since the choice of the cost
// attribute depends on all the edges.
type Document struct {
	*source.File
	Nodes, Edges Elements
	// CRS names the coordinate reference system of x and y, if the file does.
	CRS string
}

// An Element is a node, whose id is From, or an edge.
type Element struct {
	Line     int
	From, To string
	// Way is what the format's own syntax says. An attribute may say otherwise.
	Way columns.Way
	// Segments are set for an edge that follows a line.
	Segments []columns.Segment
	// Attributes may repeat a name; a later one overrides an earlier.
	Attributes []Attribute
}

// An Attribute is a named value of a node or an edge.
type Attribute struct {
	Name, Value string
}

// Elements are a document's nodes or its edges.
type Elements struct {
	List   []Element
	roles  []columns.Role
	names  []string        // of the attributes, in order of appearance
	useful map[string]bool // whether a name can fill a role
	filled map[string]bool // whether a useful name ever has a value
}

// New starts a document. The ids of nodes and the ends of edges are a matter of
// each format's syntax, so no attribute fills those roles.
func New(f *source.File) *Document {
	return &Document{
		File:  f,
		Nodes: Elements{roles: columns.NodeRoles()[1:], useful: map[string]bool{}, filled: map[string]bool{}},
		Edges: Elements{roles: columns.EdgeRoles(f.Opts)[2:], useful: map[string]bool{}, filled: map[string]bool{}},
	}
}

// Ignore keeps attributes from filling a role.
func (of *Elements) Ignore(role columns.Role) {
	of.roles = slices.DeleteFunc(of.roles, func(r columns.Role) bool { return r == role })
}

// Has reports whether any element has had an attribute.
func (of *Elements) Has(name string) bool {
	_, seen := of.useful[name]
	return seen
}

// Wants reports whether an attribute is worth keeping. Most are not: the
// geometry alone is half of an OSMnx file.
func (d *Document) Wants(of *Elements, name string) bool {
	useful, seen := of.useful[name]
	if !seen && len(of.names) < source.MaxColumns {
		useful = columns.MayUse(d.Opts, name, of.roles)
		of.useful[name], of.names = useful, append(of.names, name)
	}
	return useful
}

// Keep appends an attribute to list if it is wanted. A node's "pos", which
// Graphviz and NetworkX use for both coordinates, becomes x and y.
func (d *Document) Keep(of *Elements, list []Attribute, name, value string) []Attribute {
	if name == "pos" && of == &d.Nodes {
		xy := strings.FieldsFunc(value, func(c rune) bool { return strings.ContainsRune("()[],! \t\n", c) })
		if len(xy) >= 2 && number.Valid(xy[0]) && number.Valid(xy[1]) {
			return d.Keep(of, d.Keep(of, list, "x", xy[0]), "y", xy[1])
		}
	}
	if !d.Wants(of, name) {
		return list
	}
	value = strings.TrimSpace(value)
	if value != "" && !isMissing(value) {
		of.filled[name] = true
	}
	// A fresh list, since defaults are shared between elements.
	list = slices.DeleteFunc(slices.Clone(list), func(a Attribute) bool { return a.Name == name })
	return append(list, Attribute{name, value})
}

// isMissing recognises what NetworkX writes for a value that pandas lacks.
func isMissing(value string) bool { return strings.EqualFold(value, "nan") }

// pick gives the roles to the attributes, passing over those that are always empty.
func (d *Document) pick(of *Elements) columns.Picks {
	names := slices.Clone(of.names)
	for i, name := range names {
		chosen := slices.ContainsFunc(of.roles, func(r columns.Role) bool { return columns.Fold(columns.Chosen(d.Opts, r)) == columns.Fold(name) })
		if of.useful[name] && !of.filled[name] && !chosen && !strings.EqualFold(name, "label") {
			names[i] = ""
		}
	}
	return columns.Pick(d.Opts, names, of.roles)
}

// each calls visit with each element's attributes by role.
func (d *Document) each(of *Elements, positions columns.Picks, visit func(e *Element, rec *columns.Record) error) error {
	var rec columns.Record
	for i := range of.List {
		e := &of.List[i]
		rec = columns.Record{columns.Node: e.From, columns.From: e.From, columns.To: e.To}
		for _, a := range e.Attributes {
			for _, r := range of.roles {
				if positions[r] >= 0 && of.names[positions[r]] == a.Name && (r == columns.Label || !isMissing(a.Value)) {
					rec[r] = a.Value
				}
			}
		}
		d.Line = e.Line
		if err := visit(e, &rec); err != nil {
			return err
		}
	}
	d.Line = 0
	return nil
}

// survey is the first pass over a list that is not empty.
func (d *Document) survey(of *Elements) (*columns.Mapping, error) {
	d.Line = 0
	m, err := columns.NewMapping(d.File, of.names, d.pick(of), of.roles)
	if err != nil {
		return nil, err
	}
	err = d.each(of, m.Positions(), func(_ *Element, rec *columns.Record) error {
		m.Observe(rec)
		return nil
	})
	m.Settle()
	return m, err
}

// SendAll sends the nodes, and then the edges.
func (d *Document) SendAll() error {
	if len(d.Nodes.List) > 0 {
		if err := d.sendNodes(); err != nil {
			return err
		}
	}
	if len(d.Edges.List) == 0 {
		return nil
	}
	return d.sendEdges()
}

// degreesCRS matches the usual names of WGS 84, and of the datums that agree with it to a metre or two.
var degreesCRS = regexp.MustCompile(`(?i)epsg\W*(?:[\d.]+:)?(?:4326|4269|4258|4283)\W*$|CRS:?84|proj\W+longlat|^WGS ?84$|^GEOGCR?S`)

// InDegrees reports whether a coordinate reference system has longitudes and latitudes.
func InDegrees(crs string) bool { return degreesCRS.MatchString(crs) }

func (d *Document) sendNodes() error {
	m, err := d.survey(&d.Nodes)
	if err != nil {
		return err
	}
	switch {
	case d.CRS == "", isMissing(d.CRS), d.Geographic, m.Picked[columns.X] < 0:
	case InDegrees(d.CRS):
		m.TakeAsDegrees()
	default:
		d.Warnf("the positions are projected (%s), not longitude and latitude, so GeoJSON of them will not lie on a map; save the file in EPSG:4326", source.Quote(d.CRS))
	}
	err = d.each(&d.Nodes, m.Positions(), func(e *Element, rec *columns.Record) error {
		if err := m.SendNode(rec); err != nil {
			return fmt.Errorf("node %s: %w", source.Quote(e.From), err)
		}
		return nil
	})
	if err == nil {
		m.Finish()
	}
	return err
}

func (d *Document) sendEdges() error {
	m, err := d.survey(&d.Edges)
	if err != nil {
		return err
	}
	costless, instead := 0, "1"
	err = d.each(&d.Edges, m.Positions(), func(e *Element, rec *columns.Record) (err error) {
		if rec[columns.Cost] == "" {
			costless++
		}
		if e.Segments == nil {
			err = m.SendArc(rec, e.Way)
		} else {
			instead = "their lengths"
			err = m.SendLine(rec, e.Way, e.Segments)
		}
		if err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", source.Quote(e.From), source.Quote(e.To), err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	m.Finish()
	if costless > 0 && costless < len(d.Edges.List) {
		d.Warnf("%d of the %d edges have no cost, and are given %s", costless, len(d.Edges.List), instead)
	}
	return nil
}
