// Package dot reads Graphviz's DOT language.
package dot

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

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
	work             int // edges made or merged, and members gathered
}

// dotDefaults are the attributes in force in a graph or a subgraph.
type dotDefaults struct {
	node, edge []document.Attribute
	dirBoth    bool
}

var (
	dotParseError = regexp.MustCompile(`(?s)^(\d+):\d+: error: (.*)`)
	htmlTag       = regexp.MustCompile(`<[^>]*>`)
	errDOTSize    = fmt.Errorf("the graph expands to more than this format's limit of %d edges", maxDOTArcs)
)

func read(f *source.File) error {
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
	g := &dotGraph{Document: document.New(f), nodeIndex: map[string]int{}}
	for _, graph := range parsed.Graphs {
		g.directed, g.strict = graph.Directed, graph.Strict
		g.edgeIndex, g.subgraphs = map[[2]string]int{}, map[string][]string{}
		if _, err := g.statements(graph.Stmts, dotDefaults{}); err != nil {
			return err
		}
	}
	for _, node := range g.Nodes.List {
		for i, a := range node.Attributes {
			if a.Name == "label" && strings.Contains(a.Value, `\`) {
				node.Attributes[i].Value = dotLabel(a.Value, node.From)
			}
		}
	}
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
				defaults.edge, defaults.dirBoth = g.apply(&g.Edges, defaults.edge, s.Attrs), dirBoth(s.Attrs, defaults.dirBoth)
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
		id := dotText(v.(*ast.Node).ID)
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
	edge := document.Element{Both: !g.directed || dirBoth(s.Attrs, defaults.dirBoth), Attributes: slices.Concat(defaults.edge, own)}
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

func (g *dotGraph) apply(of *document.Elements, list []document.Attribute, attrs []*ast.Attr) []document.Attribute {
	for _, a := range attrs {
		name, value := dotText(a.Key), dotText(a.Val)
		switch {
		case name == "layer" && !source.IsNatural(value):
			continue // Graphviz's own layers are named overlays
		case strings.HasPrefix(a.Val, "<"):
			value = strings.Join(strings.Fields(html.UnescapeString(htmlTag.ReplaceAllString(value, " "))), " ")
		}
		list = g.Keep(of, list, name, value)
	}
	return list
}

func dirBoth(attrs []*ast.Attr, both bool) bool {
	for _, a := range attrs {
		if dotText(a.Key) == "dir" {
			both = dotText(a.Val) == "both"
		}
	}
	return both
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
