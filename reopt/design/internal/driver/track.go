package driver

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

// maxFailures is how many runs on one instance may fail before its search is given up.
const maxFailures = 3

// A Record is a solution and its bound, in terms that outlive the instance.
type Record struct {
	Identity Identity
	Bound    int64
	model.Solution
}

// A phase says how far the work on an instance has come.
type phase int

const (
	searching phase = iota
	finishing
	finished
)

// A Track follows one changing instance. From each to the next it keeps the solution,
// the LP's state, and the bound where that still holds. Most models need one, which
// [NewSolver] makes.
type Track[S any] struct {
	engine *highs.Engine
	// last is the best solution's record, unless stale is set. Before the first instance
	// it is what Restore was given.
	last  Record
	stale bool
	// saved is a Saver's state until the first instance takes it.
	saved []byte
	// memory is the LP's state. It is brought up to date from proof only when it is
	// needed, which keeps that work out of a repair.
	memory *Warm
	proof  *proof

	instance    Instance[S]
	decimals    int
	best        S
	cost, bound int64
	algorithm   string
	warm        bool

	run      *Run[S]
	phase    phase
	failures int
	pacer    pacer
}

// NewTrack returns a track that has no instance yet. The engine may be nil.
func NewTrack[S any](engine *highs.Engine) *Track[S] { return &Track[S]{engine: engine} }

// Restore gives a new track a solution and an LP's state to start from.
func (t *Track[S]) Restore(last Record, memory *Warm) { t.last, t.memory = last, memory }

// Take moves on to an instance and makes its first solution. A search that is under way
// on an equal instance goes on, and one that was given up is tried again.
func (t *Track[S]) Take(p Posed[S]) {
	in, identity := p.Instance, p.Identity
	t.failures = 0
	if t.instance != nil && identity == t.last.Identity {
		return
	}
	t.Stop()
	last, inherited := t.Record(), NoBound
	if heir, ok := in.(Heir[S]); ok && t.instance != nil {
		inherited = heir.Inherit(t.instance, t.bound)
	} else if identity == last.Identity {
		inherited = last.Bound
	}
	if saver, ok := in.(Saver); ok && t.saved != nil {
		saver.Restore(t.saved)
	}
	if t.instance == nil {
		t.warm = last.Bound != 0
	}
	t.warm = t.warm || t.algorithm != "" && t.algorithm != model.Repair
	t.best, t.cost, t.bound = in.First(last.Solution)
	t.bound = min(max(t.bound, inherited), t.cost)
	t.Close()
	t.instance, t.last.Identity, t.stale, t.saved = in, identity, true, nil
	t.decimals, t.algorithm, t.phase = p.Decimals, model.Repair, searching
	if t.proven() {
		t.endPhase()
	}
}

// Instance is the current one, or nil.
func (t *Track[S]) Instance() Instance[S] { return t.instance }

// Best returns the best solution, its cost and the bound.
func (t *Track[S]) Best() (solution S, cost, bound int64) { return t.best, t.cost, t.bound }

// Replace makes a solution the design, whatever it costs.
func (t *Track[S]) Replace(solution S, cost int64) {
	t.best, t.cost, t.bound, t.stale = solution, cost, min(t.bound, cost), true
	t.pacer.note(designInterval)
}

// Answer describes the best solution.
func (t *Track[S]) Answer() model.Answer {
	a := model.Answer{Decimals: t.decimals, Cost: t.cost, Bound: t.bound, Algorithm: t.algorithm}
	t.instance.Answer(t.best, &a)
	t.last.Solution, t.stale = a.Solution, false
	return a
}

// Record returns the best solution by id.
func (t *Track[S]) Record() Record {
	if t.stale {
		t.Answer()
	}
	if t.instance != nil {
		t.last.Bound = t.bound
	}
	return t.last
}

// Memory returns the LP's state for a later search.
func (t *Track[S]) Memory() *Warm {
	if t.proof == nil {
		return t.memory
	}
	return Remember(t.proof.search, t.proof.ids, t.proof.tags, t.memory)
}

// proven reports whether a search has nothing left to find.
func (t *Track[S]) proven() bool { return t.phase == searching && t.bound >= t.cost }

func (t *Track[S]) endPhase() {
	if _, ok := t.instance.(Finisher[S]); ok && t.phase == searching {
		t.phase = finishing
	} else {
		t.phase = finished
	}
}

func (t *Track[S]) work(r *Run[S]) error {
	if finisher, ok := t.instance.(Finisher[S]); ok && t.phase == finishing {
		return finisher.Finish(r)
	}
	return t.instance.Search(r)
}

// Done reports whether more time would not help.
func (t *Track[S]) Done() bool { return t.phase == finished || t.failures >= maxFailures }

// Started reports whether a search of the current instance is under way.
func (t *Track[S]) Started() bool { return t.run != nil }

// Advance searches until news is due or ctx ends. If turn is not zero, it also returns
// at a convenient point after that long.
func (t *Track[S]) Advance(ctx context.Context, turn time.Duration) error {
	if t.run == nil {
		r := &Run[S]{Rand: rand.New(rand.NewPCG(1, 2)), track: t}
		r.task = Start(func(*Task) error { return t.work(r) })
		t.run = r
	}
	t.run.turnEnds = time.Time{}
	if turn > 0 {
		t.run.turnEnds = time.Now().Add(turn)
	}
	ended, err := t.run.task.Resume(ctx)
	switch {
	case err == nil && (ended || t.proven()):
		t.Stop()
		t.endPhase()
	case err != nil:
		t.Stop()
		// The next attempt starts cold, in case the old basis was to blame.
		t.failures++
		t.memory, t.proof = nil, nil
	}
	return err
}

// Publish calls publish if there is news since it last did.
func (t *Track[S]) Publish(publish func()) {
	if t.pacer.pending {
		began := time.Now()
		publish()
		t.pacer.markPublished(began)
	}
}

// MarkPublished notes that the first solution has gone out.
func (t *Track[S]) MarkPublished() { t.pacer.pending, t.pacer.published = false, time.Now() }

// Stop abandons the search. A later Advance starts it afresh.
func (t *Track[S]) Stop() {
	if t.run != nil {
		t.run.task.Stop()
		t.run = nil
	}
}

// Close stops the search and frees the instance.
func (t *Track[S]) Close() {
	t.Stop()
	if closer, ok := t.instance.(Closer); ok {
		closer.Close()
	}
}
