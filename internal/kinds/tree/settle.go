package tree

import (
	"slices"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// An Answer is a tree's paths.
type Answer struct {
	Paths *tree.Tree
	// roots are those that Paths has.
	roots   immutable.Map[Place]
	settled bool
}

func newAnswer(spec view.Spec) view.Exact {
	return &Answer{Paths: tree.New(spec.(*Spec).Direction == events.ToRoot)}
}

// update brings the paths in line with g and spec.
func (a *Answer) update(g *graph.Graph, spec *Spec, w *tree.Workspace) tree.Stats {
	if !a.settled {
		limit, _ := spec.LimitIn(g) // the Spec has been checked
		a.Paths, a.settled = tree.NewWithin(a.Paths.ToRoot(), limit), true
	}
	if !spec.Many {
		root, _ := g.Lookup(spec.Root())
		return a.Paths.Update(g, root, w)
	}
	var moves []tree.Root
	move := func(name string) {
		node := graph.None
		if place, stays := spec.Roots.Get(name); stays {
			node, _ = g.Lookup(place.Node)
		}
		moves = append(moves, tree.Root{Name: name, Node: node})
	}
	immutable.Diff(a.roots, spec.Roots, move)
	// A node that was removed and added again may have another slot.
	if changes := g.Changes(); changes.AllSlots || slices.ContainsFunc(changes.Slots, vacated) {
		for name := range spec.Roots.All() {
			move(name)
		}
	}
	a.roots = spec.Roots
	return a.Paths.UpdateRoots(g, moves, w)
}

func vacated(change graph.SlotChange) bool { return change.OldID != "" }

// ForgetChanges implements [view.Exact].
func (a *Answer) ForgetChanges() { a.Paths.ForgetChanged() }

func settle(env *view.Env, trees []view.Settled) {
	shared, workers := view.Shared[shared](env), view.Workers(len(trees))
	shared.begin(env, trees, workers)
	defer shared.end()
	view.Parallel(len(trees), workers, func(i, worker int) {
		t, start := &trees[i], time.Now()
		stats := t.Exact.(*Answer).update(env.Graph, t.Spec.(*Spec), shared.workspaces[worker])
		t.Stats = view.Stats{Algorithm: string(stats.Algorithm), Touched: stats.Touched, Took: time.Since(start)}
	})
}
