package cch

import (
	"context"
	"time"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An Index keeps a Metric for a changing graph. It builds one in the background, and
// lets changes wait until the metric is next used. It is for one goroutine at a time.
type Index struct {
	// Shared is where the indexes of one graph and its copies find each other's
	// topology. It must be set.
	Shared *Shared

	metric *Metric
	build  *build
	// notBefore spaces the builds out, so that they take a small share of a core.
	notBefore time.Time

	// pending are the arcs that have changed since the metric's costs were read,
	// unless they are so many that allPending is set.
	pending    []graph.Pair
	allPending bool
	// reshaped says that an arc or a node may have come that the topology lacks.
	reshaped bool
	// changeWork is a running mean of the work that one changed arc takes.
	changeWork int
	// forgone is the work that a current metric would have saved so far, less that of
	// keeping it current. owed is the latter's part since the last call of IfItPays.
	forgone, owed int
}

// Bytes is the most memory that an index of g takes, also while it is built.
func Bytes(g *graph.Graph) int64 { return bytesOf(g.NumSlots(), mostEdges(g.NumSlots())) }

func bytesOf(nodes, edges int) int64 { return 50*int64(nodes) + 28*int64(edges) }

// Bytes is the memory that the index holds or is about to.
func (x *Index) Bytes(g *graph.Graph) int64 {
	metric := x.metric
	if x.build != nil {
		if !x.build.ended() {
			return Bytes(g)
		}
		metric = x.build.metric
	}
	if metric == nil {
		return 0
	}
	return bytesOf(len(metric.node), len(metric.head))
}

// Follow takes note of g.Changes.
func (x *Index) Follow(g *graph.Graph) {
	if x.metric == nil && x.build == nil {
		return
	}
	changes := g.Changes()
	x.reshaped = x.reshaped || changes.Reshaped || len(changes.Slots) > 0 || changes.AllSlots
	x.owed += len(changes.Arcs) * x.changeWork
	if changes.AllArcs {
		x.owed += g.NumArcs() * x.changeWork
	}
	x.allPending = x.allPending || changes.AllArcs || len(x.pending)+len(changes.Arcs) > 64+g.NumArcs()/32
	if x.allPending {
		x.pending = x.pending[:0]
	} else {
		x.pending = append(x.pending, changes.Arcs...)
	}
}

// WantsBuild reports whether Build would begin one.
func (x *Index) WantsBuild(g *graph.Graph) bool {
	return x.metric == nil && x.build == nil && !time.Now().Before(x.notBefore)
}

// Build copies the arcs and begins to build in the background, if that is due.
func (x *Index) Build(g *graph.Graph) {
	if x.WantsBuild(g) {
		x.build = startBuild(x.Shared, inputOf(g).clone())
		x.pending, x.allPending, x.reshaped, x.changeWork = x.pending[:0], false, false, 4000
	}
}

// Wait returns once no build is under way, or ctx has ended.
func (x *Index) Wait(ctx context.Context) {
	if x.build != nil {
		select {
		case <-x.build.done:
		case <-ctx.Done():
		}
	}
}

// usable takes in a build that has ended, and drops a metric that g has outgrown.
func (x *Index) usable(g *graph.Graph) bool {
	if x.build != nil && x.build.ended() {
		x.metric, x.notBefore, x.build = x.build.metric, x.build.next, nil
	}
	if x.metric != nil && x.reshaped {
		fits := g.NumSlots() == len(x.metric.node) && (!x.allPending || x.metric.covers(inputOf(g)))
		for _, pair := range x.pending {
			fits = fits && x.metric.joins(pair.From, pair.To)
		}
		x.reshaped = false
		if !fits {
			x.metric = nil
		}
	}
	return x.metric != nil
}

func (x *Index) fullWork() int { return x.metric.triangles + 12*len(x.metric.head) }

func (x *Index) pendingWork() int {
	if x.allPending {
		return x.fullWork()
	}
	return min(x.fullWork(), len(x.pending)*x.changeWork)
}

// Current returns the metric for g as it is now, or nil if there is none yet.
func (x *Index) Current(g *graph.Graph) *Metric {
	if !x.usable(g) {
		return nil
	}
	if x.pendingWork() == x.fullWork() {
		x.metric.customize(inputOf(g))
	} else if changes := len(x.pending); changes > 0 {
		const memory = 256 // changes
		x.changeWork = (memory*x.changeWork + x.metric.update(g, x.pending)) / (memory + changes)
	}
	x.pending, x.allPending, x.forgone, x.owed = x.pending[:0], false, 0, 0
	return x.metric
}

// searchWork is about what a sweep saves over Dijkstra's algorithm for each node, in
// the unit of triangles.
const searchWork = 70

// IfItPays is Current for so many whole trees. It also returns nil if the changes that
// wait would cost more than they and the trees before them save.
func (x *Index) IfItPays(g *graph.Graph, trees int) *Metric {
	if !x.usable(g) {
		return nil
	}
	saving := searchWork * g.NumNodes()
	x.forgone, x.owed = max(0, x.forgone-min(x.owed, x.fullWork())), 0
	if x.pendingWork() > x.forgone+trees*saving {
		x.forgone += saving
		return nil
	}
	return x.Current(g)
}

// Close ends a build, without waiting for it, and frees the metric.
func (x *Index) Close() {
	if x.build != nil {
		x.build.cancel()
	}
	*x = Index{Shared: x.Shared}
}
