package formats

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)["']`)

// A graphML is a GraphML file being read. Nested graphs are flattened.
type graphML struct {
	*document
	keys                       map[string]graphMLKey
	nodeDefaults, edgeDefaults []attribute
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

func readGraphML(f *file) error {
	head := f.in.Head(func(head []byte) bool { return bytes.IndexByte(head, '>') >= 0 })
	if declared := xmlEncoding.FindSubmatch(head); declared != nil && f.opts.Encoding == "" {
		if err := f.in.Declare(string(declared[1])); err != nil {
			return err
		}
	}
	data, err := f.all(maxDocument)
	if err != nil {
		return err
	}
	g := &graphML{document: newDocument(f), keys: map[string]graphMLKey{}, open: []graphMLTag{{}}}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		f.line, _ = decoder.InputPos()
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
			if f.line = fault.Line; strings.Contains(fault.Msg, "unexpected EOF") {
				return fmt.Errorf("%w: it ends inside the XML", errTruncated)
			}
			return fmt.Errorf("the XML is malformed: %.200s", fault.Msg)
		}
		if err != nil {
			return err
		}
	}
	if f.line = 0; g.graphs == 0 {
		return errors.New("the file has no <graph> element")
	}
	return g.sendAll()
}

func (g *graphML) start(e xml.StartElement) error {
	if len(g.open) > maxNesting {
		return fmt.Errorf("elements are nested deeper than the limit of %d", maxNesting)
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
		tag.index = len(g.nodes.list)
		g.nodes.list = append(g.nodes.list, element{line: g.line, from: attr("id"), attributes: g.nodeDefaults})
	case "graph/edge":
		both := tag.undirected
		if directed := attr("directed"); directed != "" {
			both = directed == "false" || directed == "0"
		}
		tag.index = len(g.edges.list)
		g.edges.list = append(g.edges.list, element{g.line, attr("source"), attr("target"), both, g.edgeDefaults})
	case "node/data", "edge/data":
		tag.key.name = cmp.Or(g.keys[attr("key")].name, attr("key"))
	case "graph/hyperedge":
		return errors.New("a hyperedge has no counterpart in a network; replace it with edges")
	default:
		if parent.name == "" {
			return fmt.Errorf("the XML is not GraphML: its root is %s", quote(tag.name))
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
		of := &g.nodes
		if parent.name == "edge" {
			of = &g.edges
		}
		e := &of.list[parent.index]
		e.attributes = g.keep(of, e.attributes, tag.key.name, string(g.text))
	case "default":
		if domain := parent.key.domain; domain == "node" || domain == "all" {
			g.nodeDefaults = g.keep(&g.nodes, g.nodeDefaults, parent.key.name, string(g.text))
		}
		if domain := parent.key.domain; domain == "edge" || domain == "all" {
			g.edgeDefaults = g.keep(&g.edges, g.edgeDefaults, parent.key.name, string(g.text))
		}
	}
	g.text = g.text[:0]
}
