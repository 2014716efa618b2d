// Package gml reads the Graph Modelling Language, as NetworkX, igraph, yEd and
// the Internet Topology Zoo write it.
package gml

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "gml",
	Extensions: []string{".gml"},
	Match:      regexp.MustCompile(`^(?:\s*(?:#.*\n|\w+[ \t]+(?:"[^"]*"|[\d.]+)\s))*\s*graph\s*\[`).Match,
	Read:       read,
}

// maxSize is lower than other documents' limit, since every pair is held.
const maxSize = 512 << 20

func read(f *source.File) error {
	data, err := f.All(maxSize)
	if err != nil {
		return err
	}
	f.Line = 1
	top, err := (&parser{file: f, rest: data}).pairs(0)
	if err != nil {
		return err
	}
	f.Line = 0
	graphs := slices.DeleteFunc(top, func(p pair) bool { return p.key != "graph" || !p.isList })
	if len(graphs) != 1 {
		return fmt.Errorf(`the GML has %d lists named "graph"; want one`, len(graphs))
	}
	graph, d := graphs[0].list, document.New(f)
	way := columns.Undirected
	if stated := valueOf(graph, "directed"); stated != "" {
		directed, err := source.ParseFlag("directed", stated)
		if err != nil {
			return err
		}
		if directed {
			way = columns.Forward
		}
	}
	names, err := addNodes(d, graph)
	if err != nil {
		return err
	}
	for _, p := range graph {
		if p.key != "edge" {
			continue
		}
		f.Line = p.line
		edge := document.Element{Line: p.line, Way: way, Attributes: attributes(d, &d.Edges, p.list)}
		edge.From, edge.To = names[valueOf(p.list, "source")], names[valueOf(p.list, "target")]
		if edge.From == "" || edge.To == "" {
			return fmt.Errorf("the edge from %s to %s has an end that is not a node's id", source.Quote(valueOf(p.list, "source")), source.Quote(valueOf(p.list, "target")))
		}
		d.Edges.List = append(d.Edges.List, edge)
	}
	return d.SendAll()
}

// addNodes returns the name of each GML id: itself, or the attribute that the
// user mapped to "node", since NetworkX writes a node's name as its label.
func addNodes(d *document.Document, graph []pair) (map[string]string, error) {
	nameKey := cmp.Or(columns.Chosen(d.Opts, columns.Node), "id")
	names, taken := map[string]string{}, map[string]bool{}
	for _, p := range graph {
		if p.key != "node" {
			continue
		}
		d.Line = p.line
		id, name := valueOf(p.list, "id"), valueOf(p.list, nameKey)
		switch {
		case id == "":
			return nil, errors.New(`the node has no "id"`)
		case name == "":
			return nil, fmt.Errorf("the node has no %s", source.Quote(nameKey))
		case taken[name] || names[id] != "":
			return nil, fmt.Errorf("the node %s is listed twice", source.Quote(name))
		}
		names[id], taken[name] = name, true
		d.Nodes.List = append(d.Nodes.List, document.Element{Line: p.line, From: name, Attributes: attributes(d, &d.Nodes, p.list)})
	}
	return names, nil
}

func attributes(d *document.Document, of *document.Elements, list []pair) (kept []document.Attribute) {
	var position []string
	for _, p := range list {
		switch {
		case p.key == "graphics" && of == &d.Nodes:
			for _, name := range [][2]string{{"x", "x"}, {"y", "y"}, {"fill", "color"}} {
				if value := valueOf(p.list, name[0]); value != "" {
					kept = d.Keep(of, kept, name[1], value)
				}
			}
		case p.isList, p.key == "source", p.key == "target":
		case p.key == "pos": // NetworkX repeats a key for each item of a tuple
			position = append(position, p.value)
		case p.key == "value" && of == &d.Edges && number.Valid(p.value) && valueOf(list, "weight") == "" && columns.Chosen(d.Opts, columns.Cost) == "":
			kept = d.Keep(of, kept, "weight", p.value) // its name in Newman's data sets and in Gephi
		default:
			kept = d.Keep(of, kept, p.key, p.value)
		}
	}
	if position != nil {
		kept = d.Keep(of, kept, "pos", strings.Join(position, ","))
	}
	return kept
}
