// Package nodelink reads the node-link JSON of NetworkX and D3.
package nodelink

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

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
	data    []byte
	decoder *json.Decoder
	counted int // bytes of data whose line endings are in file.line
	unnamed int // nodes with no id
}

func read(f *source.File) error {
	data, err := f.All(source.MaxDocument)
	if err != nil {
		return err
	}
	data, err = quoteNonFinite(data)
	if err != nil {
		return err
	}
	n := &nodeLink{Document: document.New(f), data: data, decoder: json.NewDecoder(bytes.NewReader(data))}
	f.Line = 1
	directed, err := n.parse()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || err != nil && source.EndsEarly(data) {
		f.Line = f.In.Line()
		return fmt.Errorf("%w: it ends inside the JSON", source.ErrTruncated)
	}
	if err != nil {
		// A Decoder's offsets skip what it has read as tokens, so ask again.
		if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
			f.Line = 1 + bytes.Count(data[:max(fault.Offset-1, 0)], []byte("\n"))
			return fmt.Errorf("the JSON is malformed: %w", fault)
		}
		return err
	}
	for i := range n.Edges.List {
		n.Edges.List[i].Both = !directed
	}
	return n.SendAll()
}

// quoteNonFinite turns the NaN and Infinity that Python writes into strings,
// and checks the depth of nesting on the way.
func quoteNonFinite(data []byte) ([]byte, error) {
	var out []byte
	copied, depth := 0, 0
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			i = source.ClosingQuote(data, i)
		case '{', '[':
			depth++
			if depth > source.MaxNesting {
				return nil, fmt.Errorf("the JSON is nested deeper than the limit of %d", source.MaxNesting)
			}
		case '}', ']':
			depth--
		case 'N', 'I', '-':
			for _, word := range []string{"NaN", "Infinity", "-Infinity"} {
				if bytes.HasPrefix(data[i:], []byte(word)) {
					out = strconv.AppendQuote(append(out, data[copied:i]...), word)
					copied = i + len(word)
					i = copied - 1
					break
				}
			}
		}
	}
	if out == nil {
		return data, nil
	}
	return append(out, data[copied:]...), nil
}

func (n *nodeLink) parse() (directed bool, err error) {
	if err := n.expect('{', "an object with nodes and edges"); err != nil {
		return false, err
	}
	hasEdges := false
	for n.decoder.More() {
		name, err := n.decoder.Token()
		if err != nil {
			return false, err
		}
		switch name {
		case "directed":
			n.advance()
			if n.decoder.Decode(&directed) != nil {
				err = errors.New(`"directed" must be true or false`)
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
	if err := n.expect('}', "the end of the object"); err != nil {
		return false, err
	}
	if _, err := n.decoder.Token(); !errors.Is(err, io.EOF) {
		return false, errors.New("there is more after the graph's closing brace")
	}
	n.Line = 0
	if !hasEdges {
		return false, errors.New(`the JSON has no "edges" or "links"; write it with NetworkX's node_link_data`)
	}
	return directed, n.resolvePositions()
}

// advance brings the line up to the next value.
func (n *nodeLink) advance() {
	rest := bytes.TrimLeft(n.data[n.decoder.InputOffset():], " \t\n,:")
	next := max(n.counted, len(n.data)-len(rest))
	n.Line += bytes.Count(n.data[n.counted:next], []byte("\n"))
	n.counted = next
}

func (n *nodeLink) expect(delimiter json.Delim, what string) error {
	n.advance()
	token, err := n.decoder.Token()
	if err == nil && token != delimiter {
		err = errors.New("want " + what)
	}
	return err
}

type jsonObject map[string]json.RawMessage

func (n *nodeLink) eachObject(visit func(jsonObject) error) error {
	if err := n.expect('[', "a list of objects"); err != nil {
		return err
	}
	object := jsonObject{}
	for n.decoder.More() {
		n.advance()
		into := object // null would set object itself to nil
		clear(object)
		if n.decoder.Decode(&into) != nil {
			return errors.New("want an object for each node and edge")
		}
		if err := visit(object); err != nil {
			return err
		}
	}
	return n.expect(']', "the end of the list")
}

func (n *nodeLink) node(object jsonObject) error {
	id := jsonText(object["id"])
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
		ends[i] = jsonText(object[name])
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
			list = n.Keep(of, list, name, jsonText(object[name]))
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

// jsonText is a value as text. A list is how JSON holds a Python tuple, and is
// written "(0, 1)", as NetworkX writes a tuple of numbers to GraphML.
func jsonText(raw json.RawMessage) string {
	var s string
	var items []json.RawMessage
	switch {
	case len(raw) == 0, json.Unmarshal(raw, &s) == nil:
		return s
	case raw[0] == '[' && json.Unmarshal(raw, &items) == nil:
		parts := make([]string, len(items))
		for i, item := range items {
			parts[i] = jsonText(item)
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return source.TrimPointZero(string(raw)) // the same node in Python
}
