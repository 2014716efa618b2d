// Package graphml reads GraphML.
package graphml

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/foreign"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "graphml",
	Extensions: []string{".graphml"},
	Match:      regexp.MustCompile(`^\s*<(?:\?xml|!--|!DOCTYPE graphml|(?:\w+:)?graphml)`).Match,
	Read:       read,
}

// A graphML is a GraphML file being read. Nested graphs are flattened.
type graphML struct {
	*document.Document
	keys                       map[string]graphMLKey
	nodeDefaults, edgeDefaults []document.Attribute
	open                       []graphMLTag
	text                       []byte // of the innermost element
	edgeIDs                    []string
	graphs                     int
}

type graphMLKey struct {
	name, domain string
}

// A graphMLTag is an element that is not yet closed.
type graphMLTag struct {
	name  string
	key   graphMLKey  // of a key or data element
	index int         // of a node or an edge, in the document
	way   columns.Way // the nearest graph's default
}

func read(f *source.File) error {
	decoder, err := f.XML()
	if err != nil {
		return err
	}
	g := &graphML{Document: document.New(f), keys: map[string]graphMLKey{}, open: []graphMLTag{{}}}
	for {
		f.Line, _ = decoder.InputPos()
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = g.start(token)
		case xml.CharData:
			g.text = append(g.text, token...)
		case xml.EndElement:
			g.end()
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return f.XMLError(err)
		}
	}
	f.Line = 0
	if g.graphs == 0 {
		return errors.New("the file has no <graph> element")
	}
	if g.idsAreKeys() {
		for i, id := range g.edgeIDs {
			g.Edges.List[i].Attributes = g.Keep(&g.Edges, g.Edges.List[i].Attributes, "key", id)
		}
	}
	return g.SendAll()
}

// wayOf reads the edgedefault of a graph, or the directed of an edge.
func wayOf(name, value string) (columns.Way, error) {
	value = strings.ToLower(strings.TrimSpace(value))
	switch directed, known := source.Flag(value); {
	case directed, value == "directed":
		return columns.Forward, nil
	case known, value == "undirected":
		return columns.Undirected, nil
	}
	return 0, fmt.Errorf("%s is %s, which is no direction", name, source.Quote(value))
}

func (g *graphML) start(e xml.StartElement) error {
	if len(g.open) > source.MaxNesting {
		return fmt.Errorf("elements are nested deeper than the limit of %d", source.MaxNesting)
	}
	attr := func(name string) string {
		for _, a := range e.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
		return ""
	}
	parent := g.open[len(g.open)-1]
	tag := graphMLTag{name: e.Name.Local, way: parent.way}
	g.endLabelText()
	g.text = g.text[:0]
	switch parent.name + "/" + tag.name {
	case "/graphml", "key/default":
	case "graphml/key":
		tag.key = graphMLKey{cmp.Or(attr("attr.name"), attr("id")), cmp.Or(attr("for"), "all")}
		g.keys[attr("id")] = tag.key
	case "graphml/graph", "node/graph", "edge/graph":
		g.graphs++
		var err error
		tag.way, err = wayOf("edgedefault", cmp.Or(attr("edgedefault"), "undirected"))
		if err != nil {
			return err
		}
	case "graph/node":
		tag.index = len(g.Nodes.List)
		g.Nodes.List = append(g.Nodes.List, document.Element{Line: g.Line, From: attr("id"), Attributes: g.nodeDefaults})
	case "graph/edge":
		if stated := attr("directed"); stated != "" {
			var err error
			tag.way, err = wayOf("directed", stated)
			if err != nil {
				return err
			}
		}
		g.edgeIDs = append(g.edgeIDs, attr("id"))
		tag.index = len(g.Edges.List)
		g.Edges.List = append(g.Edges.List, document.Element{Line: g.Line, From: attr("source"), To: attr("target"), Way: tag.way, Attributes: g.edgeDefaults})
	case "node/data", "edge/data", "graph/data":
		tag.key.name = cmp.Or(g.keys[attr("key")].name, attr("key"))
	case "graph/hyperedge":
		return errors.New("a hyperedge has no counterpart in a network; replace it with edges")
	default:
		if parent.name == "" {
			return notGraphML(tag.name)
		}
		tag.name = "other"
		if strings.HasPrefix(e.Name.Space, yEdNamespace) {
			tag.name = g.startGraphic(e.Name.Local, attr)
		}
	}
	g.open = append(g.open, tag)
	return nil
}

func notGraphML(root string) error {
	message := "the XML is not GraphML: its root is " + source.Quote(root)
	if known := foreign.XML(root); known != nil {
		return fmt.Errorf("%s; %w", message, known)
	}
	return errors.New(message)
}

func (g *graphML) end() {
	g.endLabelText()
	tag, parent := g.open[len(g.open)-1], g.open[len(g.open)-2]
	g.open = g.open[:len(g.open)-1]
	switch tag.name {
	case "data":
		if parent.name == "graph" {
			if tag.key.name == "crs" {
				g.CRS = strings.TrimSpace(string(g.text))
			}
			break
		}
		of := &g.Nodes
		if parent.name == "edge" {
			of = &g.Edges
		}
		e := &of.List[parent.index]
		e.Attributes = g.Keep(of, e.Attributes, tag.key.name, string(g.text))
	case "default":
		if domain := parent.key.domain; domain == "node" || domain == "all" {
			g.nodeDefaults = g.Keep(&g.Nodes, g.nodeDefaults, parent.key.name, string(g.text))
		}
		if domain := parent.key.domain; domain == "edge" || domain == "all" {
			g.edgeDefaults = g.Keep(&g.Edges, g.edgeDefaults, parent.key.name, string(g.text))
		}
	}
	g.text = g.text[:0]
}
