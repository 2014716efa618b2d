// Package dot reads Graphviz's DOT language.
package dot

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "dot",
	Extensions: []string{".dot", ".gv"},
	Match:      regexp.MustCompile(`(?is)^(?:\s|(?://|#)[^\n]*\n|/\*.*?\*/)*(?:strict\s+)?(?:di)?graph(?:\s*"(?:[^"\\]|\\.)*"|\s+[^\s{]+)?(?:\s|//[^\n]*\n|/\*.*?\*/)*\{`).Match,
	Read:       read,
}

const (
	maxDOT     = 64 << 20
	maxDOTArcs = 2_000_000
)

// A dotGraph is a Graphviz file being read. The parser keeps no positions, so
// its events have no line.
type dotGraph struct {
	*document.Document
	directed, strict bool
	nodeIndex        map[string]int
	edgeIndex        map[[2]string]int // in a strict graph
	subgraphs        map[string][]string
	clusters         []cluster
	dropped          map[string]bool
	work             int // edges made or merged, and members gathered
}

// dotDefaults are the attributes in force in a graph or a subgraph.
type dotDefaults struct {
	node, edge []document.Attribute
	way        columns.Way
}

var (
	dotParseError = regexp.MustCompile(`(?s)^(\d+):\d+: error: (.*)`)
	charset       = regexp.MustCompile(`(?i)\bcharset"?\s*=\s*"?(latin-?1|l1|iso[-_]?8859-1|iso-ir-100|big-?5)\b`)
	htmlTag       = regexp.MustCompile(`<[^>]*>`)
	errDOTSize    = fmt.Errorf("the graph expands to more than this format's limit of %d edges", maxDOTArcs)
)

func read(f *source.File) error {
	if declared := charset.FindSubmatch(f.In.Head(func([]byte) bool { return false })); declared != nil && f.Opts.Encoding == "" {
		name := "latin1"
		if bytes.HasSuffix(declared[1], []byte("5")) {
			name = "big5"
		}
		if err := f.In.Declare(name); err != nil {
			return err
		}
	}
	data, err := f.All(maxDOT)
	if err != nil {
		return err
	}
	data, f.Line, err = prepareDOT(data)
	if err != nil {
		return err
	}
	parsed, err := dot.ParseBytes(data)
	if err != nil {
		message := err.Error()
		if parts := dotParseError.FindStringSubmatch(message); parts != nil {
			f.Line, _ = strconv.Atoi(parts[1])
			message = parts[2]
		}
		return fmt.Errorf("the DOT is malformed: %.300s", message)
	}
	g := &dotGraph{Document: document.New(f), nodeIndex: map[string]int{}, dropped: map[string]bool{}}
	for _, graph := range parsed.Graphs {
		g.directed, g.strict = graph.Directed, graph.Strict
		g.edgeIndex, g.subgraphs = map[[2]string]int{}, map[string][]string{}
		g.dropAll("graph", graphAttributes(graph.Stmts))
		defaults := dotDefaults{way: columns.Undirected}
		if g.directed {
			defaults.way = columns.Forward
		}
		if _, err := g.statements(graph.Stmts, defaults); err != nil {
			return err
		}
	}
	g.finishNodes()
	g.finishEdges()
	g.reportDropped()
	return g.SendAll()
}

// statements returns the nodes that they name, perhaps with repeats.
func (g *dotGraph) statements(list []ast.Stmt, defaults dotDefaults) (members []string, err error) {
	for _, statement := range list {
		var named []string
		switch s := statement.(type) {
		case *ast.AttrStmt:
			switch s.Kind {
			case ast.NodeKind:
				defaults.node = g.apply(&g.Nodes, defaults.node, s.Attrs)
			case ast.EdgeKind:
				defaults.edge, defaults.way = g.apply(&g.Edges, defaults.edge, s.Attrs), g.wayOf(s.Attrs, defaults.way)
			}
		case *ast.NodeStmt:
			named, err = g.vertex(s.Node, defaults)
			node := &g.Nodes.List[g.nodeIndex[named[0]]]
			node.Attributes = g.apply(&g.Nodes, node.Attributes, s.Attrs)
		case *ast.Subgraph:
			named, err = g.vertex(s, defaults)
		case *ast.EdgeStmt:
			named, err = g.chain(s, defaults)
		}
		if err != nil {
			return nil, err
		}
		members = append(members, named...)
	}
	return members, nil
}

// vertex returns the nodes that one end of an edge stands for, each once.
func (g *dotGraph) vertex(v ast.Vertex, defaults dotDefaults) ([]string, error) {
	subgraph, ok := v.(*ast.Subgraph)
	if !ok {
		node := v.(*ast.Node)
		id := dotText(node.ID)
		if node.Port != nil {
			g.drop("ports")
		}
		if _, known := g.nodeIndex[id]; !known {
			g.nodeIndex[id] = len(g.Nodes.List)
			g.Nodes.List = append(g.Nodes.List, document.Element{From: id, Attributes: slices.Clone(defaults.node)})
		}
		return []string{id}, nil
	}
	members, err := g.statements(subgraph.Stmts, defaults)
	if err != nil {
		return nil, err
	}
	// A named subgraph can be opened again, and keeps the nodes it had.
	name := dotText(subgraph.ID)
	members = slices.Concat(g.subgraphs[name], members)
	g.work += len(g.subgraphs[name])
	if g.work > maxDOTArcs {
		return nil, errDOTSize
	}
	seen := make(map[string]bool, len(members))
	members = slices.DeleteFunc(members, func(id string) bool {
		repeat := seen[id]
		seen[id] = true
		return repeat
	})
	g.closeSubgraph(subgraph, members)
	if name != "" {
		g.subgraphs[name] = members
	}
	return members, nil
}

// chain reads a -> b -> c, where any end may be a subgraph.
func (g *dotGraph) chain(s *ast.EdgeStmt, defaults dotDefaults) ([]string, error) {
	tails, err := g.vertex(s.From, defaults)
	if err != nil {
		return nil, err
	}
	members := slices.Clone(tails)
	own := g.apply(&g.Edges, nil, s.Attrs)
	edge := document.Element{Way: g.wayOf(s.Attrs, defaults.way), Attributes: slices.Concat(defaults.edge, own)}
	for link := s.To; link != nil; link = link.To {
		heads, err := g.vertex(link.Vertex, defaults)
		if err != nil {
			return nil, err
		}
		g.work += len(tails) * len(heads)
		if g.work > maxDOTArcs {
			return nil, errDOTSize
		}
		for _, edge.From = range tails {
			for _, edge.To = range heads {
				g.addEdge(edge, own)
			}
		}
		members, tails = append(members, heads...), heads
	}
	return members, nil
}

// addEdge merges a strict graph's repeats into the first, as Graphviz does.
func (g *dotGraph) addEdge(edge document.Element, own []document.Attribute) {
	if g.strict {
		pair := [2]string{edge.From, edge.To}
		if !g.directed {
			slices.Sort(pair[:])
		}
		if i, repeated := g.edgeIndex[pair]; repeated {
			first := &g.Edges.List[i]
			for _, a := range own {
				first.Attributes = g.Keep(&g.Edges, first.Attributes, a.Name, a.Value)
			}
			return
		}
		g.edgeIndex[pair] = len(g.Edges.List)
	}
	g.Edges.List = append(g.Edges.List, edge)
}

// apply adds to list the attributes that the network can keep.
func (g *dotGraph) apply(of *document.Elements, list []document.Attribute, attrs []*ast.Attr) []document.Attribute {
	kind := "edge"
	if of == &g.Nodes {
		kind = "node"
	}
	for _, a := range attrs {
		switch name, value := dotText(a.Key), attributeText(a.Val); {
		case name == "dir", name == "style" && value == "filled":
		case name == "fillcolor" && of == &g.Nodes:
			// It fills no role, and finishNodes makes it the colour.
			list = slices.DeleteFunc(slices.Clone(list), func(a document.Attribute) bool { return a.Name == name })
			list = append(list, document.Attribute{Name: name, Value: value})
		case name == "layer" && !source.IsNatural(value), name == "group" && columns.Chosen(g.Opts, columns.Group) != name:
			// In Graphviz a layer is a named overlay, and a group only straightens edges.
			g.drop("%s %q", kind, name)
		case g.Wants(of, name), name == "pos":
			list = g.Keep(of, list, name, value)
		case !unnoticed.MatchString(name):
			g.drop("%s %s", kind, source.Quote(name))
		}
	}
	return list
}

// attributeText unquotes a value, and reduces HTML to its text.
func attributeText(id string) string {
	if strings.HasPrefix(id, "<") {
		return strings.Join(strings.Fields(html.UnescapeString(htmlTag.ReplaceAllString(dotText(id), " "))), " ")
	}
	return dotText(id)
}

// wayOf follows the arrowheads that dir gives an edge.
func (g *dotGraph) wayOf(attrs []*ast.Attr, way columns.Way) columns.Way {
	for _, a := range attrs {
		if dotText(a.Key) != "dir" {
			continue
		}
		switch dir := dotText(a.Val); dir {
		case "forward":
			way = columns.Forward
		case "back":
			way = columns.Backward
		case "both", "none":
			way = columns.TwoWay
		default:
			g.drop("dir=%s", source.Quote(dir))
		}
	}
	return way
}

// dotText unquotes an ID. The language's only escape is that of the quote.
func dotText(id string) string {
	switch {
	case strings.HasPrefix(id, `"`):
		return strings.ReplaceAll(id[1:len(id)-1], `\"`, `"`)
	case strings.HasPrefix(id, "<"):
		return id[1 : len(id)-1]
	}
	return id
}

// dotLabel expands a label's escapes, on one line. The default label, \N,
// is the same as none.
func dotLabel(label, node string) string {
	if label == `\N` {
		return ""
	}
	if strings.Count(label, `\N`)*len(node) > source.MaxLabel {
		return label
	}
	return strings.TrimSpace(strings.NewReplacer(`\\`, `\`, `\N`, node, `\n`, " ", `\l`, " ", `\r`, " ").Replace(label))
}
