package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/number"
)

// A document is a graph whose nodes and edges carry named attributes, as in
// DOT, GraphML and node-link JSON. It is read whole before anything is sent,
// since the choice of the cost attribute depends on all the edges.
type document struct {
	*file
	nodes, edges elements
}

// An element is a node, with only from set, or an edge.
type element struct {
	line       int
	from, to   string
	both       bool
	attributes []attribute // a later one overrides an earlier
}

type attribute struct {
	name, value string
}

// elements are a document's nodes or its edges.
type elements struct {
	list   []element
	roles  []role
	names  []string        // of the attributes, in order of appearance
	useful map[string]bool // whether a name can fill a role
}

func newDocument(f *file) *document {
	return &document{
		file:  f,
		nodes: elements{roles: nodeRoles[1:], useful: map[string]bool{}},
		// An edge's direction is a matter of these formats' own syntax.
		edges: elements{roles: slices.DeleteFunc(slices.Clone(edgeRoles[2:]), func(r role) bool { return r == roleDirected }), useful: map[string]bool{}},
	}
}

// wants reports whether an attribute is worth keeping. Most are not: the
// geometry alone is half of an OSMnx file.
func (d *document) wants(of *elements, name string) bool {
	useful, seen := of.useful[name]
	if !seen && len(of.names) < maxColumns {
		picked := d.opts.pick([]string{name}, of.roles)
		useful = slices.Contains(picked[:], 0)
		of.useful[name], of.names = useful, append(of.names, name)
	}
	return useful
}

// keep appends an attribute to list if it is wanted. A node's "pos", which
// Graphviz and NetworkX use for both coordinates, becomes x and y.
func (d *document) keep(of *elements, list []attribute, name, value string) []attribute {
	if name == "pos" && of == &d.nodes {
		xy := strings.FieldsFunc(value, func(c rune) bool { return strings.ContainsRune("()[],! \t\n", c) })
		if len(xy) >= 2 && number.Valid(xy[0]) && number.Valid(xy[1]) {
			return d.keep(of, d.keep(of, list, "x", xy[0]), "y", xy[1])
		}
	}
	if !d.wants(of, name) {
		return list
	}
	// A fresh list, since defaults are shared between elements.
	list = slices.DeleteFunc(slices.Clone(list), func(a attribute) bool { return a.name == name })
	return append(list, attribute{name, strings.TrimSpace(value)})
}

// eachRecord calls visit with each element's attributes by role.
func (d *document) eachRecord(of *elements, visit func(e *element, rec *record) error) error {
	d.line = 0
	picked := d.opts.pick(of.names, of.roles)
	if len(of.list) > 0 {
		if err := d.checkPicks(picked, of.names, of.roles); err != nil {
			return err
		}
	}
	for i := range of.list {
		e := &of.list[i]
		var rec record
		for _, a := range e.attributes {
			for _, r := range of.roles {
				// NetworkX writes a value that pandas found missing as nan.
				if picked[r] >= 0 && of.names[picked[r]] == a.name && (r == roleLabel || !strings.EqualFold(a.value, "nan")) {
					rec[r] = a.value
				}
			}
		}
		d.line = e.line
		if err := visit(e, &rec); err != nil {
			return err
		}
	}
	return nil
}

func (d *document) sendAll() error {
	style := d.opts.numberStyle()
	if err := d.eachRecord(&d.nodes, func(e *element, rec *record) error {
		rec[roleNode] = e.from
		if err := d.sendNodeRecord(rec, style); err != nil {
			return fmt.Errorf("node %s: %w", quote(e.from), err)
		}
		return nil
	}); err != nil {
		return err
	}
	costless := 0
	if err := d.eachRecord(&d.edges, func(e *element, rec *record) error {
		rec[roleFrom], rec[roleTo] = e.from, e.to
		if rec[roleCost] == "" {
			costless++
		}
		if err := d.sendArcRecord(rec, e.both, style); err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", quote(e.from), quote(e.to), err)
		}
		return nil
	}); err != nil {
		return err
	}
	if d.line = 0; costless > 0 && costless < len(d.edges.list) {
		d.warnf("%d of the %d edges have no cost, and are given 1", costless, len(d.edges.list))
	}
	return nil
}
