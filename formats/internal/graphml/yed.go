package graphml

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
)

// yEdNamespace starts the namespace of the graphics that yEd puts inside <data>.
const yEdNamespace = "http://www.yworks.com/xml/"

// owner returns the innermost open node or edge and its list, or nil.
func (g *graphML) owner() (*document.Element, *document.Elements) {
	for _, tag := range slices.Backward(g.open) {
		switch tag.name {
		case "node":
			return &g.Nodes.List[tag.index], &g.Nodes
		case "edge":
			return &g.Edges.List[tag.index], &g.Edges
		case "graph":
			return nil, nil
		}
	}
	return nil, nil
}

// keepGraphic gives the open node or edge an attribute that it does not yet have.
func (g *graphML) keepGraphic(name, value string) {
	e, of := g.owner()
	if e != nil && value != "" && !slices.ContainsFunc(e.Attributes, func(a document.Attribute) bool { return a.Name == name && a.Value != "" }) {
		e.Attributes = g.Keep(of, e.Attributes, name, value)
	}
}

// startGraphic reads one of yEd's elements, and returns the name for its tag.
func (g *graphML) startGraphic(name string, attr func(string) string) string {
	e, of := g.owner()
	switch {
	case e == nil:
	case name == "NodeLabel", name == "EdgeLabel":
		return "label"
	case name == "Geometry" && of == &g.Nodes:
		g.keepGraphic("x", attr("x"))
		g.keepGraphic("y", attr("y"))
	case name == "Fill" && of == &g.Nodes:
		g.keepGraphic("color", attr("color"))
	case name == "Arrows" && of == &g.Edges && e.Way == columns.Forward:
		// yEd calls every graph directed, and shows the direction by arrowheads.
		atSource, atTarget := cmp.Or(attr("source"), "none") != "none", attr("target") != "none"
		if atSource == atTarget {
			e.Way = columns.TwoWay
		} else if atSource {
			e.Way = columns.Backward
		}
	}
	return "other"
}

// endLabelText takes the text read so far, if it is that of a yEd label.
func (g *graphML) endLabelText() {
	if g.open[len(g.open)-1].name == "label" {
		g.keepGraphic("label", strings.Join(strings.Fields(string(g.text)), " "))
	}
}
