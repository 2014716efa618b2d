package reopt

import (
	"slices"
	"time"

	"github.com/reoptd/reoptd/internal/base/budget"
	treekind "github.com/reoptd/reoptd/internal/kinds/tree"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// An Update says what changed between two calls of Settle. It, and each tree's
// Changed, hold until the next Apply or Settle.
type Update struct {
	// Trees runs beside [Network.Trees].
	Trees []TreeUpdate
	Graph graph.Changes
	// Dropped explains each view that a load has parked, and what views had to
	// drop in order to fit a new graph.
	Dropped []error
	// Exact is for reoptd's own packages. It has every served view that settles
	// with each batch, by kind and then by name.
	Exact []view.Settled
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
	update := Update{Dropped: n.dropped}
	n.dropped = nil
	if n.env == nil {
		n.account.Resize(budget.Views, 0)
		n.account.Want(0)
		return update
	}
	n.admitViews()
	update.Graph = *n.env.Graph.Changes()
	n.env.FollowChanges()
	n.exact = n.exact[:0]
	for kind, group := range byKind(n.views) {
		if kind.Exact == nil {
			continue
		}
		settled := n.settleKind(kind, group)
		if kind == treekind.Kind {
			update.Trees = treeUpdates(settled)
		}
	}
	update.Exact = slices.Clip(n.exact)
	return update
}

func (n *Network) settleKind(kind *view.Kind, group []*View) []view.Settled {
	first := len(n.exact)
	for _, v := range group {
		if v.exact != nil {
			n.exact = append(n.exact, view.Settled{Kind: kind, Name: v.name, Spec: v.spec, Exact: v.exact})
		}
	}
	if len(n.exact) > first {
		kind.Exact.Settle(n.env, n.exact[first:])
	}
	return n.exact[first:]
}

func treeUpdates(settled []view.Settled) []TreeUpdate {
	updates := make([]TreeUpdate, len(settled))
	for i := range settled {
		stats := settled[i].Stats
		updates[i] = TreeUpdate{tree.Stats{Algorithm: tree.Algorithm(stats.Algorithm), Touched: stats.Touched}, stats.Took}
	}
	return updates
}

// forgetUpdate empties the logs of changes that the last Settle has reported.
func (n *Network) forgetUpdate() {
	if !n.settled {
		return
	}
	if n.env != nil {
		n.env.Graph.ForgetChanges()
	}
	for i := range n.exact {
		n.exact[i].Exact.ForgetChanges()
	}
	// Otherwise the answers of deleted views would stay in memory.
	clear(n.exact)
	n.exact, n.settled = n.exact[:0], false
}
