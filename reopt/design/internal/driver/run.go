package driver

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"

	"github.com/reoptd/reoptd/reopt/design/internal/model"
)

// A Run is one attempt at an instance, from the first solution to the proof. Its
// methods are for [Instance.Search] to call.
type Run[S any] struct {
	// Rand is seeded alike in every run.
	Rand *rand.Rand

	track *Track[S]
	task  *Task
	// turnEnds is when the owner wants control back, or zero. Unlike the end of the
	// context, that does not interrupt an LP.
	turnEnds time.Time
	// stage names the algorithm at work, or is "" for the usual ones.
	stage string
}

// Best is the best solution so far.
func (r *Run[S]) Best() S { return r.track.best }

// Cost is that of the best solution.
func (r *Run[S]) Cost() int64 { return r.track.cost }

// Bound is the best lower bound so far.
func (r *Run[S]) Bound() int64 { return r.track.bound }

// Warm reports whether the first solution was made from one that a search had worked
// on, and so is likely to be good.
func (r *Run[S]) Warm() bool { return r.track.warm }

// HasEngine reports whether LPs can be solved. A model must work without.
func (r *Run[S]) HasEngine() bool { return r.track.engine != nil }

// Context ends when the search should pause. Each Pause may replace it.
func (r *Run[S]) Context() context.Context { return r.task.Context() }

// Worked is how long the run has worked, pauses aside.
func (r *Run[S]) Worked() time.Duration { return r.task.Worked() }

// Stage names the algorithm that the next solutions and bounds are credited to. It is
// one of package model's names.
func (r *Run[S]) Stage(algorithm string) { r.stage = algorithm }

// Offer keeps a solution if it is the cheapest so far. It may pause.
func (r *Run[S]) Offer(solution S, cost int64) {
	if cost < r.Cost() {
		r.Replace(solution, cost)
	}
}

// Replace makes a solution the design, whatever it costs. It may pause.
func (r *Run[S]) Replace(solution S, cost int64) {
	r.track.Replace(solution, cost)
	r.track.algorithm = cmp.Or(r.stage, model.LocalSearch)
	r.Pause()
}

// Raise takes a lower bound on the solutions that are cheaper than the best. So
// Raise(r.Cost()) says that the best is optimal, or that there is no solution. It may
// pause.
func (r *Run[S]) Raise(bound int64) {
	t := r.track
	if bound := min(bound, t.cost); bound > t.bound {
		t.bound, t.algorithm = bound, cmp.Or(r.stage, model.DualAscent)
		t.pacer.note(boundInterval)
		r.Pause()
	}
}

// Pause hands control back if the context has ended or there is news to publish. It
// does not return if the run is abandoned.
func (r *Run[S]) Pause() {
	t := r.track
	if r.Context().Err() != nil || t.proven() || t.pacer.isDue() || !r.turnEnds.IsZero() && time.Until(r.turnEnds) < 0 {
		r.task.Yield()
	}
}

// Flush publishes any news at once. It comes before a long step that cannot pause.
func (r *Run[S]) Flush() {
	if r.track.pacer.pending {
		r.task.Yield()
	}
}
