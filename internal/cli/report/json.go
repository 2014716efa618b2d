// Package report writes answers for people and programs: JSON and GeoJSON.
package report

import (
	"bufio"
	"encoding/json"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

// TreeOf copies one of a settled network's trees into the form read from Redis.
func TreeOf(g *graph.Graph, t *reopt.Tree) *state.Tree {
	tree := &state.Tree{Offset: -1, Root: t.Root(), Direction: t.Direction(), Labels: make(map[string]state.Label, g.NumNodes())}
	for n := range g.Nodes() {
		label := state.Label{Dist: g.Decimal(t.Paths().Dist(n))}
		if parent := t.Paths().Parent(n); parent != graph.None {
			label.Parent = g.ID(parent)
		}
		tree.Labels[g.ID(n)] = label
	}
	return tree
}

// reachable yields a tree's reachable nodes in the order of their ids.
func reachable(tree *state.Tree) iter.Seq2[string, state.Label] {
	ids := slices.SortedFunc(maps.Keys(tree.Labels), graph.CompareIDs)
	return func(yield func(string, state.Label) bool) {
		for _, id := range ids {
			if label := tree.Labels[id]; label.Dist != events.Inf && !yield(id, label) {
				return
			}
		}
	}
}

// An object writes the members of a JSON object. Its writer remembers any error.
type object struct {
	*bufio.Writer
	members int
}

func open(w *bufio.Writer) *object {
	_ = w.WriteByte('{')
	return &object{Writer: w}
}

// member writes a name and its value, which is JSON, or empty if the caller writes it.
func (o *object) member(name, value string) {
	if o.members++; o.members > 1 {
		_ = o.WriteByte(',')
	}
	_, _ = o.WriteString(quote(name) + ":" + value)
}

func (o *object) child(name string) *object {
	o.member(name, "")
	return open(o.Writer)
}

func (o *object) close() { _ = o.WriteByte('}') }

func (o *object) finish() error {
	_, _ = o.WriteString("}\n")
	return o.Flush()
}

func quote(s string) string {
	text, _ := json.Marshal(s) // a string always marshals
	return string(text)
}

func (o *object) tree(tree *state.Tree) {
	if tree.Offset >= 0 {
		o.member("offset", strconv.FormatInt(tree.Offset, 10))
	}
	o.member("root", quote(tree.Root))
	o.member("direction", quote(string(tree.Direction)))
	nodes := reachable(tree)
	dist := o.child("dist")
	for id, label := range nodes {
		dist.member(id, string(label.Dist))
	}
	dist.close()
	parent := o.child("parent")
	for id, label := range nodes {
		if label.Parent != "" {
			parent.member(id, quote(label.Parent))
		}
	}
	parent.close()
}

// treeJSON writes a tree's distances, with all their digits, and its parents.
func treeJSON(w io.Writer, tree *state.Tree) error {
	o := open(bufio.NewWriter(w))
	o.tree(tree)
	return o.finish()
}

// RunJSON writes all the answers of a solved run.
func RunJSON(w io.Writer, run *offline.Run) error {
	all := open(bufio.NewWriter(w))
	trees := all.child("trees")
	for _, t := range run.Network.Trees() {
		tree := trees.child(t.Name())
		tree.tree(TreeOf(run.Network.Graph(), t))
		tree.close()
	}
	trees.close()
	for _, kind := range []reopt.Kind{reopt.Design, reopt.Layout} {
		views := all.child(string(kind) + "s")
		for _, view := range run.Network.Views() {
			if view.Kind() == kind {
				views.member(view.Name(), string(view.Answer.JSON()))
			}
		}
		views.close()
	}
	rejected, err := json.Marshal(append([]offline.Rejection{}, run.Rejected...))
	if err != nil {
		return err
	}
	all.member("rejected", string(rejected))
	return all.finish()
}
