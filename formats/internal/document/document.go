// Package document holds a graph whose nodes and edges carry named attributes.
package document

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A document is a graph whose nodes and edges carry named attributes, as in
// DOT, GraphML and node-link JSON. It is read whole before anything is sent,
// since the choice of the cost attribute depends on all the edges.
type Document struct {
	*source.File
	Nodes, Edges Elements
}

// An element is a node, with only from set, or an edge.
type Element struct {
	Line       int
	From, To   string
	Both       bool
	Attributes []Attribute // a later one overrides an earlier
}

type Attribute struct {
	Name, Value string
}

// elements are a document's nodes or its edges.
type Elements struct {
	List   []Element
	roles  []columns.Role
	names  []string        // of the attributes, in order of appearance
	useful map[string]bool // whether a name can fill a role
}

func New(f *source.File) *Document {
	return &Document{
		File:  f,
		Nodes: Elements{roles: columns.NodeRoles[1:], useful: map[string]bool{}},
		// An edge's direction is a matter of these formats' own syntax.
		Edges: Elements{roles: slices.DeleteFunc(slices.Clone(columns.EdgeRoles[2:]), func(r columns.Role) bool { return r == columns.Directed }), useful: map[string]bool{}},
	}
}

// Wants reports whether an attribute is worth keeping. Most are not: the
// geometry alone is half of an OSMnx file.
func (d *Document) Wants(of *Elements, name string) bool {
	useful, seen := of.useful[name]
	if !seen && len(of.names) < source.MaxColumns {
		picked := columns.Pick(d.Opts, []string{name}, of.roles)
		useful = slices.Contains(picked[:], 0)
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
	// A fresh list, since defaults are shared between elements.
	list = slices.DeleteFunc(slices.Clone(list), func(a Attribute) bool { return a.Name == name })
	return append(list, Attribute{name, strings.TrimSpace(value)})
}

// eachRecord calls visit with each element's attributes by role.
func (d *Document) eachRecord(of *Elements, visit func(e *Element, rec *columns.Record) error) error {
	d.Line = 0
	picked := columns.Pick(d.Opts, of.names, of.roles)
	if len(of.List) > 0 {
		if err := columns.Check(d.File, picked, of.names, of.roles); err != nil {
			return err
		}
	}
	for i := range of.List {
		e := &of.List[i]
		var rec columns.Record
		for _, a := range e.Attributes {
			for _, r := range of.roles {
				// NetworkX writes a value that pandas found missing as nan.
				if picked[r] >= 0 && of.names[picked[r]] == a.Name && (r == columns.Label || !strings.EqualFold(a.Value, "nan")) {
					rec[r] = a.Value
				}
			}
		}
		d.Line = e.Line
		if err := visit(e, &rec); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) SendAll() error {
	style := d.Opts.NumberStyle()
	if err := d.eachRecord(&d.Nodes, func(e *Element, rec *columns.Record) error {
		rec[columns.Node] = e.From
		if err := columns.SendNode(d.File, rec, style); err != nil {
			return fmt.Errorf("node %s: %w", source.Quote(e.From), err)
		}
		return nil
	}); err != nil {
		return err
	}
	costless := 0
	if err := d.eachRecord(&d.Edges, func(e *Element, rec *columns.Record) error {
		rec[columns.From], rec[columns.To] = e.From, e.To
		if rec[columns.Cost] == "" {
			costless++
		}
		if err := columns.SendArc(d.File, rec, e.Both, style); err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", source.Quote(e.From), source.Quote(e.To), err)
		}
		return nil
	}); err != nil {
		return err
	}
	d.Line = 0
	if costless > 0 && costless < len(d.Edges.List) {
		d.Warnf("%d of the %d edges have no cost, and are given 1", costless, len(d.Edges.List))
	}
	return nil
}
