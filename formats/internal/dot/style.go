package dot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A cluster is a subgraph that Graphviz draws in a box.
type cluster struct {
	name, label string
	members     []string
}

// shapes maps Graphviz's names to the shapes that layouts draw.
var shapes = map[string]string{
	"box": "box", "rect": "box", "rectangle": "box", "square": "box",
	"ellipse": "ellipse", "oval": "ellipse", "circle": "circle", "doublecircle": "circle",
	"diamond": "diamond", "cylinder": "cylinder", "hexagon": "hexagon", "octagon": "octagon",
	"parallelogram": "parallelogram", "note": "note", "folder": "folder", "component": "component",
	"plaintext": "plaintext", "plain": "plaintext", "none": "plaintext",
}

// unnoticed attributes are read elsewhere, or only tune Graphviz's own typesetting.
var unnoticed = regexp.MustCompile(`^(?:font(?:name|size)|charset|cluster|pos|lp|bb|[lx]?(?:width|height)|margin|pad|nodesep|ranksep|size|ratio|dpi|overlap|splines|compound|rects)$`)

// drop notes something of the drawing that the network does not keep.
func (g *dotGraph) drop(format string, args ...any) {
	const most = 100
	if len(g.dropped) < most {
		g.dropped[fmt.Sprintf(format, args...)] = true
	}
}

func (g *dotGraph) reportDropped() {
	if len(g.dropped) > 0 && g.Opts.Details {
		g.Line = 0
		g.Warnf("a drawing will not have: %s", strings.Join(slices.Sorted(maps.Keys(g.dropped)), ", "))
	}
}

// graphAttributes returns the attributes that statements give their own graph.
func graphAttributes(list []ast.Stmt) map[string]string {
	found := map[string]string{}
	for _, statement := range list {
		var attrs []*ast.Attr
		if a, ok := statement.(*ast.Attr); ok {
			attrs = []*ast.Attr{a}
		} else if s, ok := statement.(*ast.AttrStmt); ok && s.Kind == ast.GraphKind {
			attrs = s.Attrs
		}
		for _, a := range attrs {
			found[dotText(a.Key)] = attributeText(a.Val)
		}
	}
	return found
}

func (g *dotGraph) dropAll(kind string, attributes map[string]string) {
	for name, value := range attributes {
		// Drawings do run from left to right.
		if !unnoticed.MatchString(name) && (name != "rankdir" || value != "LR") {
			g.drop("%s %s", kind, source.Quote(name))
		}
	}
}

// closeSubgraph records a subgraph if it is a cluster. Inner ones close first.
func (g *dotGraph) closeSubgraph(s *ast.Subgraph, members []string) {
	name, attributes := dotText(s.ID), graphAttributes(s.Stmts)
	marked, _ := source.Flag(attributes["cluster"])
	if !marked && !strings.HasPrefix(strings.ToLower(name), "cluster") {
		g.dropAll("subgraph", attributes)
		return
	}
	g.clusters = append(g.clusters, cluster{name, dotLabel(attributes["label"], ""), members})
	delete(attributes, "label")
	g.dropAll("cluster", attributes)
}

// groups returns each node's group: its innermost cluster, by its label or else its name.
func (g *dotGraph) groups() map[string]string {
	labels := map[string]string{} // a cluster can be opened more than once
	for _, c := range g.clusters {
		labels[c.name] = cmp.Or(c.label, labels[c.name])
	}
	titles, taken, groups := map[string]string{}, map[string]bool{}, map[string]string{}
	for _, c := range g.clusters {
		if titles[c.name] == "" {
			title := cmp.Or(labels[c.name], shortName(c.name))
			for taken[title] {
				title += " (" + c.name + ")"
			}
			titles[c.name], taken[title] = title, true
		}
		for _, id := range c.members {
			if groups[id] == "" {
				groups[id] = titles[c.name]
			} else if groups[id] != titles[c.name] {
				g.drop("clusters around clusters (a node is in its innermost)")
			}
		}
	}
	return groups
}

// shortName turns cluster_billing into billing, and leaves cluster_0.
func shortName(name string) string {
	if short, ok := strings.CutPrefix(name, "cluster_"); ok && short != "" && !source.IsNatural(short) {
		return short
	}
	return cmp.Or(name, "cluster")
}

// finishNodes turns Graphviz's attributes into those of the network.
func (g *dotGraph) finishNodes() {
	groups := g.groups()
	for i := range g.Nodes.List {
		node := &g.Nodes.List[i]
		given := map[string]string{}
		for _, a := range node.Attributes {
			given[a.Name] = a.Value
		}
		set := func(name, value string) {
			if value != "" || given[name] != "" {
				node.Attributes = g.Keep(&g.Nodes, node.Attributes, name, value)
			}
		}
		set("label", dotLabel(given["label"], node.From))
		set("color", g.color(cmp.Or(given["fillcolor"], given["color"])))
		set("shape", g.shape(given["shape"]))
		set("group", cmp.Or(given["group"], groups[node.From]))
	}
}

func (g *dotGraph) finishEdges() {
	for i := range g.Edges.List {
		edge := &g.Edges.List[i]
		for _, a := range edge.Attributes {
			if a.Name == "label" && strings.Contains(a.Value, `\`) {
				edge.Attributes = g.Keep(&g.Edges, edge.Attributes, a.Name, edgeLabel(a.Value, edge.From, edge.To))
			}
		}
	}
}

func (g *dotGraph) shape(name string) string {
	known := shapes[strings.ToLower(name)]
	if known == "" && name != "" {
		g.drop("the shape %s", source.Quote(name))
	}
	return known
}

var plainColor = regexp.MustCompile(`^(?:#[0-9a-fA-F]{6}(?:[0-9a-fA-F]{2})?|#[0-9a-fA-F]{3}|[a-zA-Z][a-zA-Z0-9]*)$`)

// color returns a colour by name or as #rrggbb. Of a list, it is the first.
func (g *dotGraph) color(given string) string {
	first := given
	if i := strings.IndexAny(given, ":;"); i >= 0 {
		first = given[:i]
	}
	if first == "" || plainColor.MatchString(first) {
		return first
	}
	var h, s, v float64
	if _, err := fmt.Sscan(strings.ReplaceAll(first, ",", " "), &h, &s, &v); err == nil && min(h, s, v) >= 0 && max(h, s, v) <= 1 {
		channel := func(offset float64) int {
			k := math.Mod(offset+6*h, 6)
			return int(math.Round(255 * v * (1 - s*max(0, min(k, 4-k, 1)))))
		}
		return fmt.Sprintf("#%02x%02x%02x", channel(5), channel(3), channel(1))
	}
	g.drop("the colour %s", source.Quote(given))
	return ""
}

// edgeLabel expands the escapes of an edge's label, where \T and \H are its ends.
func edgeLabel(label, tail, head string) string {
	if strings.Count(label, `\`)*(len(tail)+len(head)) > source.MaxLabel {
		return label
	}
	return dotLabel(strings.NewReplacer(`\\`, `\\`, `\T`, tail, `\H`, head, `\E`, tail+"->"+head).Replace(label), "")
}
