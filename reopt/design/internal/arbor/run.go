package arbor

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	// A cheaper design is published soon, and a higher bound less often.
	designInterval = 20 * time.Millisecond
	boundInterval  = 250 * time.Millisecond
	// maxArcs keeps an LP within the sandbox's memory.
	maxArcs = 500_000
)

// A Run is the work on one instance, from the repaired tree to the proof. Its
// exported methods are for [Instance.Search] to call.
type Run struct {
	// Rand is seeded alike in every run.
	Rand *rand.Rand

	engine   *highs.Engine
	legacy   Legacy
	warm     *driver.Warm
	seasoned bool

	best      Tree
	bound     int64
	algorithm string

	task        *driver.Task
	finished    bool
	unpublished bool
	published   time.Time
	// due is when an unpublished change should go out.
	due time.Time

	search *cuts.Search
	// searched is the graph that the search's recipes index.
	searched *steiner.Graph
}

func newRun(engine *highs.Engine, first Tree, legacy Legacy, warm *driver.Warm) *Run {
	r := &Run{Rand: rand.New(rand.NewPCG(1, 2)), engine: engine, legacy: legacy, warm: warm, best: first, algorithm: model.Repair}
	if legacy.Pivots == nil {
		r.bound = min(legacy.Bound, first.Cost)
	}
	return r
}

// Best is the best tree so far.
func (r *Run) Best() Tree { return r.best }

// Warm reports whether the first tree was repaired from one that a search had worked
// on, and so is likely to be good.
func (r *Run) Warm() bool { return r.seasoned }

// CanProve reports whether Prove can take a graph of so many open arcs.
func (r *Run) CanProve(arcs int) bool { return r.engine != nil && arcs <= maxArcs }

// Pivots are nodes that every tree better than the best must have.
func (r *Run) Pivots() []int32 {
	if r.best.Cost > r.legacy.Bound {
		return nil
	}
	return r.legacy.Pivots
}

// Offer keeps a tree if it is the best so far.
func (r *Run) Offer(t Tree) {
	if t.Cost < r.best.Cost {
		r.Replace(t)
	}
}

// Replace makes a tree the design, whatever it costs.
func (r *Run) Replace(t Tree) {
	r.best, r.bound = t, min(r.bound, t.Cost)
	r.note(model.LocalSearch, designInterval)
}

// Raise takes a bound on the trees that are better than the best.
func (r *Run) Raise(bound int64) {
	if bound = min(bound, r.best.Cost); bound > r.bound {
		r.bound = bound
		r.note(model.DualAscent, boundInterval)
	}
}

func (r *Run) note(algorithm string, interval time.Duration) {
	if r.algorithm = algorithm; r.search != nil {
		r.algorithm = model.BranchAndCut
	}
	if due := r.published.Add(interval); !r.unpublished || due.Before(r.due) {
		r.unpublished, r.due = true, due
	}
	r.Pause()
}

func (r *Run) notePublished() { r.unpublished, r.published = false, time.Now() }

// Pause hands control back if the context has ended or there is news to publish.
// The search calls it every millisecond or so.
func (r *Run) Pause() {
	if r.task.Context().Err() != nil || r.unpublished && (r.done() || time.Until(r.due) <= 0) {
		r.task.Yield()
	}
}

func (r *Run) done() bool { return r.finished || r.bound >= r.best.Cost }

func (r *Run) advance(ctx context.Context, in Instance) (err error) {
	if r.task == nil {
		r.task = driver.Start(func(*driver.Task) error { return in.Search(r) })
	}
	if r.finished, err = r.task.Resume(ctx); r.done() {
		r.stop()
	}
	if err != nil {
		// In case the old basis was to blame.
		r.warm = nil
	}
	return err
}

func (r *Run) stop() {
	r.task.Stop()
	r.warm, r.task, r.search = r.remember(), nil, nil
}

// remember returns the cuts and the basis for the next run.
func (r *Run) remember() *driver.Warm {
	if r.search == nil {
		return r.warm
	}
	return driver.Remember(r.search, r.searched.IDs, nil, r.warm)
}
