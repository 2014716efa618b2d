package reopt

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// An Update says what changed between two calls of Settle. It, and each tree's
// Changed, hold until the next Apply or Settle.
type Update struct {
	// Trees runs beside [Network.Trees].
	Trees []TreeUpdate
	Graph graph.Changes
	// Dropped explains each view that did not carry over to a loaded network.
	Dropped []error
}

// A TreeUpdate says how one tree was brought up to date.
type TreeUpdate struct {
	tree.Stats
	Took time.Duration
}

// Settle repairs each tree once for all events applied since the last call.
func (n *Network) Settle() Update {
	n.forgetUpdate()
	n.settled = true
	update := Update{Trees: make([]TreeUpdate, len(n.trees)), Dropped: n.dropped}
	if n.dropped = nil; n.graph == nil {
		n.workspaces = nil
		return update
	}
	update.Graph = *n.graph.Changes()
	n.eachTree(func(i int, w *tree.Workspace) {
		t, start := n.trees[i], time.Now()
		root, _ := n.graph.Lookup(t.root)
		stats := t.paths.Update(n.graph, root, w)
		update.Trees[i] = TreeUpdate{stats, time.Since(start)}
	})
	return update
}

func (n *Network) forgetUpdate() {
	if n.settled && n.graph != nil {
		n.graph.ForgetChanges()
		for _, t := range n.trees {
			t.paths.ForgetChanged()
		}
	}
	n.settled = false
}

// eachTree spreads the trees over the processors. This goroutine starts at once,
// and in a small update it is through before any other has woken.
func (n *Network) eachTree(update func(i int, w *tree.Workspace)) {
	workers := min(len(n.trees), runtime.GOMAXPROCS(0))
	for len(n.workspaces) < workers {
		n.workspaces = append(n.workspaces, new(tree.Workspace))
	}
	if workers <= 1 {
		for i := range n.trees {
			update(i, n.workspaces[0])
		}
		return
	}

	var next atomic.Int32
	var left sync.WaitGroup
	var failure atomic.Pointer[error]
	trees := len(n.trees)
	guarded := func(i int, w *tree.Workspace) {
		defer left.Done()
		defer func() {
			// Only the caller's goroutine can confine a panic to this network.
			if cause := recover(); cause != nil {
				failure.Store(new(fmt.Errorf("%v\n%s", cause, debug.Stack())))
			}
		}()
		update(i, w)
	}
	work := func(w *tree.Workspace) {
		for i := int(next.Add(1)) - 1; i < trees; i = int(next.Add(1)) - 1 {
			guarded(i, w)
		}
	}
	left.Add(trees)
	for _, w := range n.workspaces[1:workers] {
		go work(w)
	}
	work(n.workspaces[0])
	left.Wait()
	if err := failure.Load(); err != nil {
		panic(*err)
	}
}
