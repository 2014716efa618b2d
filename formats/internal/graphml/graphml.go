// Package graphml reads GraphML.
package graphml

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "graphml",
	Extensions: []string{".graphml"},
	Match:      regexp.MustCompile(`^\s*<(?:\?xml|!--|!DOCTYPE graphml|(?:\w+:)?graphml)`).Match,
	Read:       read,
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)["']`)

// A graphML is a GraphML file being read. Nested graphs are flattened.
type graphML struct {
	*document.Document
	keys                       map[string]graphMLKey
	nodeDefaults, edgeDefaults []document.Attribute
	open                       []graphMLTag
	text                       []byte // of the innermost element
	graphs                     int
}

type graphMLKey struct {
	name, domain string
}

// A graphMLTag is an element that is not yet closed.
type graphMLTag struct {
	name       string
	key        graphMLKey // of a key or data element
	index      int        // of a node or an edge, in the document
	undirected bool       // the nearest graph's default
}

func read(f *source.File) error {
	head := f.In.Head(func(head []byte) bool { return bytes.IndexByte(head, '>') >= 0 })
	if declared := xmlEncoding.FindSubmatch(head); declared != nil && f.Opts.Encoding == "" {
		if err := f.In.Declare(string(declared[1])); err != nil {
			return err
		}
	}
	data, err := f.All(source.MaxDocument)
	if err != nil {
		return err
	}
	g := &graphML{Document: document.New(f), keys: map[string]graphMLKey{}, open: []graphMLTag{{}}}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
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
		if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
			f.Line = fault.Line
			if strings.Contains(fault.Msg, "unexpected EOF") {
				return fmt.Errorf("%w: it ends inside the XML", source.ErrTruncated)
			}
			return fmt.Errorf("the XML is malformed: %.200s", fault.Msg)
		}
		if err != nil {
			return err
		}
	}
	f.Line = 0
	if g.graphs == 0 {
		return errors.New("the file has no <graph> element")
	}
	return g.SendAll()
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
	tag := graphMLTag{name: e.Name.Local, undirected: parent.undirected}
	g.text = g.text[:0]
	switch parent.name + "/" + tag.name {
	case "/graphml", "key/default":
	case "graphml/key":
		tag.key = graphMLKey{cmp.Or(attr("attr.name"), attr("id")), cmp.Or(attr("for"), "all")}
		g.keys[attr("id")] = tag.key
	case "graphml/graph", "node/graph", "edge/graph":
		g.graphs++
		tag.undirected = attr("edgedefault") != "directed"
	case "graph/node":
		tag.index = len(g.Nodes.List)
		g.Nodes.List = append(g.Nodes.List, document.Element{Line: g.Line, From: attr("id"), Attributes: g.nodeDefaults})
	case "graph/edge":
		both := tag.undirected
		if directed := attr("directed"); directed != "" {
			both = directed == "false" || directed == "0"
		}
		tag.index = len(g.Edges.List)
		g.Edges.List = append(g.Edges.List, document.Element{Line: g.Line, From: attr("source"), To: attr("target"), Both: both, Attributes: g.edgeDefaults})
	case "node/data", "edge/data":
		tag.key.name = cmp.Or(g.keys[attr("key")].name, attr("key"))
	case "graph/hyperedge":
		return errors.New("a hyperedge has no counterpart in a network; replace it with edges")
	default:
		if parent.name == "" {
			return fmt.Errorf("the XML is not GraphML: its root is %s", source.Quote(tag.name))
		}
		tag.name = "other"
	}
	g.open = append(g.open, tag)
	return nil
}

func (g *graphML) end() {
	tag, parent := g.open[len(g.open)-1], g.open[len(g.open)-2]
	g.open = g.open[:len(g.open)-1]
	switch tag.name {
	case "data":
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
