// Package verify checks a published view against the network that it is of.
package verify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/reopt/layout"
	"github.com/reoptd/reoptd/reopt/tree"
	"github.com/reoptd/reoptd/state"
)

// A Checker holds what a design's cold solve needs.
type Checker struct {
	Engine    *highs.Engine
	TimeLimit time.Duration
}

// Check says what it found to be right, or fails with what is wrong. The network
// must be at the view's offset.
func (c Checker) Check(ctx context.Context, network *reopt.Network, name string, view report.View) (finding string, err error) {
	if t := network.Tree(name); t != nil && view.Kind == report.Tree {
		return checkTree(network.Graph(), t, view.Tree)
	}
	switch v := network.View(view.Kind, name); {
	case v == nil:
		return "", errors.New("the events leave no such view")
	case view.Kind == reopt.Design:
		return c.checkDesign(ctx, network.Problem(v), view.Document)
	}
	return checkLayout(network.Graph(), view.Document)
}

func checkTree(g *graph.Graph, t *reopt.Tree, got *state.Tree) (string, error) {
	if got.Root != t.Root() || got.Direction != t.Direction() || len(got.Labels) != g.NumNodes() {
		return "", fmt.Errorf("it has %d nodes and leads %s %q; want %d, %s %q", len(got.Labels), got.Direction, got.Root, g.NumNodes(), t.Direction(), t.Root())
	}
	root, _ := g.Lookup(t.Root())
	fresh := tree.New(t.Direction() == events.ToRoot)
	fresh.Solve(g, root, new(tree.Workspace))
	for n := range g.Nodes() {
		want := state.Label{Dist: g.Decimal(fresh.Dist(n))}
		if parent := fresh.Parent(n); parent != graph.None {
			want.Parent = g.ID(parent)
		}
		if label := got.Labels[g.ID(n)]; label != want {
			return "", fmt.Errorf("node %q has distance %s and parent %q; want %s and %q", g.ID(n), label.Dist, label.Parent, want.Dist, want.Parent)
		}
	}
	return fmt.Sprintf("%d distances and parents equal a fresh solve's", g.NumNodes()), nil
}

func (c Checker) checkDesign(ctx context.Context, problem anytime.Problem, document []byte) (string, error) {
	solver := design.NewSolver(c.Engine)
	defer solver.Close()
	result, err := offline.Search(ctx, solver, problem, c.TimeLimit)
	var got, cold design.Document
	if err = errors.Join(err, json.Unmarshal(document, &got), json.Unmarshal(result.Document, &cold)); err != nil {
		return "", err
	}
	what := "it"
	if got.Redesign != nil && cold.Redesign != nil {
		// What was built depends on when the commit came, which a cold solve cannot know.
		what, got.Estimate, cold.Estimate = "its free redesign", *got.Redesign, *cold.Redesign
	}
	finding := fmt.Sprintf("%s is %s, from %s to %s; a cold solve is %s, from %s to %s", what, got.Status, got.Bound, got.Cost, cold.Status, cold.Bound, cold.Cost)
	if above(got.Bound, cold.Cost) || above(cold.Bound, got.Cost) || above(got.Bound, got.Cost) ||
		got.Status == anytime.Optimal && above(got.Cost, got.Bound) || len(got.Unreachable) != len(cold.Unreachable) {
		return "", errors.New(finding)
	}
	return finding, nil
}

// above is also true if either is not a number.
func above(a, b json.Number) bool {
	x, okX := new(big.Rat).SetString(string(a))
	y, okY := new(big.Rat).SetString(string(b))
	return !okX || !okY || x.Cmp(y) > 0
}

// checkLayout cannot solve afresh, since a drawing depends on those before it.
func checkLayout(g *graph.Graph, document []byte) (string, error) {
	var drawing layout.Drawing
	if err := json.Unmarshal(document, &drawing); err != nil {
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
