// Package nodelink reads the node-link JSON of NetworkX and D3.
package nodelink

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:  "node-link",
	Match: match,
	Read:  read,
}

// match goes by the first member that either this format or an event has.
func match(head []byte) bool {
	for name := range source.JSONMembers(head) {
		switch name {
		case "directed", "multigraph", "graph", "nodes", "links", "edges":
			return true
		case "type", "network":
			return false
		}
	}
	return false
}

// A nodeLink is a file of NetworkX's node_link_data being read.
type nodeLink struct {
	*document.Document
	decoder *source.JSON
	unnamed int // nodes with no id
}

func read(f *source.File) error {
	data, err := f.All(source.MaxDocument)
	if err != nil {
		return err
	}
	decoder, err := f.JSON(data)
	if err != nil {
		return err
	}
	n := &nodeLink{Document: document.New(f), decoder: decoder}
	directed, err := n.parse()
	if err != nil {
		return decoder.Explain(err)
	}
	way := columns.Undirected
	if directed {
		way = columns.Forward
	}
	for i := range n.Edges.List {
		n.Edges.List[i].Way = way
	}
	return n.SendAll()
}

func (n *nodeLink) parse() (directed bool, err error) {
	if err := n.decoder.Expect('{', "an object with nodes and edges"); err != nil {
		return false, err
	}
	hasEdges, statedInside := false, false
	for n.decoder.More() {
		name, err := n.decoder.Token()
		if err != nil {
			return false, err
		}
		switch name {
		case "directed":
			var value json.RawMessage
			n.decoder.Advance()
			err = n.decoder.Decode(&value)
			if err == nil && string(value) != "null" {
				directed, err = source.ParseFlag(`"directed"`, source.JSONText(value))
			}
		case "graph", "options":
			var settings json.RawMessage
			err = n.decoder.Decode(&settings)
			for name, value := range source.JSONMembers(settings) {
				switch text := source.JSONText(value); name {
				case "crs":
					n.CRS = text
				case "type": // as graphology has it; in a mixed graph, an edge is marked if undirected
					directed = directed || text == "directed" || text == "mixed"
				case "directed":
					statedInside, _ = source.Flag(text)
				}
			}
		case "nodes":
			err = n.eachObject(n.node)
		case "links", "edges":
			hasEdges = true
			err = n.eachObject(n.edge)
		default:
			err = n.decoder.Decode(new(json.RawMessage))
		}
		if err != nil {
			return false, err
		}
	}
	if err := n.decoder.Expect('}', "the end of the object"); err != nil {
		return false, err
	}
	if err := n.decoder.End(); err != nil {
		return false, err
	}
	n.Line = 0
	if !hasEdges {
		return false, errors.New(`the JSON has no "edges" or "links"; write it with NetworkX's node_link_data`)
	}
	if statedInside && !directed {
		n.Warnf(`the graph's attribute "directed" is not read, so edges are two-way; set "directed": true beside "nodes"`)
	}
	return directed, n.resolvePositions()
}

type jsonObject map[string]json.RawMessage

func (n *nodeLink) eachObject(visit func(jsonObject) error) error {
	if err := n.decoder.Expect('[', "a list of objects"); err != nil {
		return err
	}
	object := jsonObject{}
	for n.decoder.More() {
		n.decoder.Advance()
		into := object // null would set object itself to nil
		clear(object)
		if n.decoder.Decode(&into) != nil {
			return errors.New("want an object for each node and edge")
		}
		if err := visit(object); err != nil {
			return err
		}
	}
	return n.decoder.Expect(']', "the end of the list")
}

func (n *nodeLink) node(object jsonObject) error {
	id := source.JSONText(object["id"])
	if id == "" {
		n.unnamed++
		id = strconv.Itoa(len(n.Nodes.List)) // as NetworkX and D3 have it
	}
	delete(object, "id")
	n.Nodes.List = append(n.Nodes.List, document.Element{Line: n.Line, From: id, Attributes: n.attributes(&n.Nodes, object)})
	return nil
}

func (n *nodeLink) edge(object jsonObject) error {
	var ends [2]string
	for i, names := range [2][2]string{{"source", "from"}, {"target", "to"}} {
		name := columns.Chosen(n.Opts, columns.From+columns.Role(i))
		if name == "" {
			name = names[0]
			if object[name] == nil && object[names[1]] != nil {
				name = names[1]
			}
		}
		ends[i] = source.JSONText(object[name])
		if ends[i] == "" {
			return fmt.Errorf("the edge has no %s; if it goes by another name, give --column %s=NAME", source.Quote(name), names[1])
		}
		delete(object, name)
	}
	n.Edges.List = append(n.Edges.List, document.Element{Line: n.Line, From: ends[0], To: ends[1], Attributes: n.attributes(&n.Edges, object)})
	return nil
}

func (n *nodeLink) attributes(of *document.Elements, object jsonObject) (list []document.Attribute) {
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if name == "pos" || n.Wants(of, name) {
			list = n.Keep(of, list, name, source.JSONText(object[name]))
		}
	}
	return list
}

// resolvePositions handles the files of NetworkX 1 and D3, whose edges give
// their ends by position in the list of nodes. It takes a file so only if no
// end is an id and every end is a position.
func (n *nodeLink) resolvePositions() error {
	if n.unnamed > 0 {
		if n.unnamed < len(n.Nodes.List) {
			return fmt.Errorf(`%d of the %d nodes have no "id"`, n.unnamed, len(n.Nodes.List))
		}
		return nil
	}
	isID := make(map[string]bool, len(n.Nodes.List))
	for _, node := range n.Nodes.List {
		isID[node.From] = true
	}
	var positions []int
	for _, e := range n.Edges.List {
		for _, end := range []string{e.From, e.To} {
			position, err := strconv.Atoi(end)
			if isID[end] || err != nil || position < 0 || position >= len(n.Nodes.List) {
				return nil
			}
			positions = append(positions, position)
		}
	}
	for i := range n.Edges.List {
		e := &n.Edges.List[i]
		e.From, e.To = n.Nodes.List[positions[2*i]].From, n.Nodes.List[positions[2*i+1]].From
	}
	return nil
}
