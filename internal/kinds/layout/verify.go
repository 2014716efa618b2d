package layout

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/layout"
)

// verify cannot solve afresh, since a drawing depends on those before it.
func verify(_ context.Context, c view.Check) (string, error) {
	g := c.Graph
	var drawing layout.Drawing
	if err := json.Unmarshal(c.Document, &drawing); err != nil {
		return "", err
	}
	drawn := map[string]int{}
	for _, layer := range drawing.Layers {
		for _, id := range layer {
			drawn[id]++
		}
	}
	for n := range g.Nodes() {
		if _, placed := drawing.Nodes[g.ID(n)]; !placed || drawn[g.ID(n)] != 1 {
			return "", fmt.Errorf("node %q is not drawn exactly once", g.ID(n))
		}
	}
	either := func(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }
	edges := map[[2]string]bool{}
	for arc := range g.Arcs() {
		edges[either(g.ID(arc.From), g.ID(arc.To))] = true
	}
	if len(drawn) != g.NumNodes() || len(drawing.Edges) != len(edges) {
		return "", fmt.Errorf("it has %d nodes and %d edges; want %d and %d", len(drawn), len(drawing.Edges), g.NumNodes(), len(edges))
	}
	for _, edge := range drawing.Edges {
		if !edges[either(edge.From, edge.To)] {
			return "", fmt.Errorf("the edge from %q to %q is not the network's, or is drawn twice", edge.From, edge.To)
		}
		delete(edges, either(edge.From, edge.To))
	}
	return fmt.Sprintf("it draws the network's %d nodes and %d edges", len(drawn), len(drawing.Edges)), nil
}
