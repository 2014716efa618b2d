package tree

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/tree"
)

func verify(_ context.Context, c view.Check) (string, error) {
	var got Document
	if err := json.Unmarshal(c.Document, &got); err != nil {
		return "", err
	}
	g, spec := c.Graph, c.Spec.(*Spec)
	fresh := newAnswer(spec).(*Answer)
	fresh.update(g, spec, new(tree.Workspace))
	want := fresh.document(g, spec)
	for n := range g.Nodes() {
		if id := g.ID(n); got.Dist[id] != want.Dist[id] || got.Parent[id] != want.Parent[id] {
			return "", fmt.Errorf("node %q has distance %s and parent %q; want %s and %q",
				id, cmp.Or(got.Dist[id], "inf"), got.Parent[id], cmp.Or(want.Dist[id], "inf"), want.Parent[id])
		}
		if id := g.ID(n); got.Nearest[id] != want.Nearest[id] {
			return "", fmt.Errorf("node %q belongs to root %q; want %q", id, got.Nearest[id], want.Nearest[id])
		}
	}
	if !maps.Equal(got.Roots, want.Roots) || got.Limit != want.Limit {
		return "", fmt.Errorf("its %d named roots or its limit %q differ from the log's %d and %q", len(got.Roots), got.Limit, len(want.Roots), want.Limit)
	}
	if got.Root != want.Root || got.Direction != want.Direction || len(got.Dist) != len(want.Dist) {
		return "", fmt.Errorf("it reaches %d nodes and leads %s %q; want %d, %s %q", len(got.Dist), got.Direction, got.Root, len(want.Dist), want.Direction, want.Root)
	}
	return fmt.Sprintf("%d distances and parents equal a fresh solve's", g.NumNodes()), nil
}
