package tree

import (
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/tree"
)

// An Answer is a tree's paths.
type Answer struct {
	Paths *tree.Tree
}

func newAnswer(spec view.Spec) view.Exact {
	return &Answer{tree.New(spec.(*Spec).Direction == events.ToRoot)}
}

// ForgetChanges implements [view.Exact].
func (a *Answer) ForgetChanges() { a.Paths.ForgetChanged() }

// scratch is the memory that a network's trees update in, a workspace for each worker.
type scratch struct {
	workspaces []*tree.Workspace
}

func (*scratch) Follow(*view.Env) {}
func (*scratch) Close()           {}

func settle(env *view.Env, trees []view.Settled) {
	shared, workers := view.Shared[scratch](env), view.Workers(len(trees))
	for len(shared.workspaces) < workers {
		shared.workspaces = append(shared.workspaces, new(tree.Workspace))
	}
	view.Parallel(len(trees), workers, func(i, worker int) {
		t, start := &trees[i], time.Now()
		root, _ := env.Graph.Lookup(t.Spec.(*Spec).Root)
		stats := t.Exact.(*Answer).Paths.Update(env.Graph, root, shared.workspaces[worker])
		t.Stats = view.Stats{Algorithm: string(stats.Algorithm), Touched: stats.Touched, Took: time.Since(start)}
	})
}
