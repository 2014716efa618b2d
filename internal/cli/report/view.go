package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
	"github.com/reoptd/reoptd/state"
)

// A Format is a way to write a view.
type Format string

// The formats.
const (
	JSON    Format = "json"
	GeoJSON Format = "geojson"
	DOT     Format = "dot"
	SVG     Format = "svg"
)

// Tree is the kind of a shortest-path view.
const Tree reopt.Kind = "tree"

var formatsOf = map[reopt.Kind][]Format{Tree: {JSON, GeoJSON}, reopt.Design: {JSON, GeoJSON}, reopt.Layout: {JSON, SVG, DOT}}

// Check explains why a kind of view cannot be written in a format.
func (f Format) Check(kind reopt.Kind) error {
	if !slices.Contains(formatsOf[kind], f) {
		return fmt.Errorf("a %s can be written as %s, not as %q", kind, strings.Trim(fmt.Sprint(formatsOf[kind]), "[]"), f)
	}
	return nil
}

// A View is a tree, or else the JSON of a design or a layout.
type View struct {
	Kind     reopt.Kind
	Tree     *state.Tree
	Document []byte
}

// Offset is that of the last event which the view reflects.
func (v View) Offset() int64 {
	if v.Tree != nil {
		return v.Tree.Offset
	}
	var head struct{ Offset int64 }
	_ = json.Unmarshal(v.Document, &head) // whoever decodes the rest reports a fault
	return head.Offset
}

// Write writes the view. Only GeoJSON needs the graph.
func (v View) Write(w io.Writer, format Format, g *graph.Graph) error {
	switch err := format.Check(v.Kind); {
	case err != nil:
		return err
	case v.Kind == Tree && format == GeoJSON:
		return treeGeoJSON(w, g, v.Tree)
	case v.Kind == Tree:
		return treeJSON(w, v.Tree)
	case format == JSON:
		_, err := fmt.Fprintf(w, "%s\n", v.Document)
		return err
	case v.Kind == reopt.Design:
		var document design.Document
		if err := json.Unmarshal(v.Document, &document); err != nil {
			return err
		}
		return designGeoJSON(w, g, &document)
	}
	var drawing layout.Drawing
	if err := json.Unmarshal(v.Document, &drawing); err != nil {
		return err
	}
	if format == SVG {
		return drawing.WriteSVG(w)
	}
	return drawing.WriteDOT(w)
}
