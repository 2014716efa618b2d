package view

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Spec is what the events have said about one view. It never changes once
// made, so a failed batch is undone by keeping the old value, and it names nodes
// by id, so it outlives a reload of the graph.
//
// Whether an event is accepted must follow from the Spec and the graph alone. It
// cannot depend on the view's answer, which a daemon short of memory lacks.
type Spec interface {
	// Apply follows one operation: either one that is routed to this view, or a
	// node or arc operation that the graph has just applied. It returns the next
	// Spec and whether the view's problem changed. An error rejects the whole
	// event. It should cost what the operation touches.
	//
	// A Spec that does not fit its graph gets only the operations routed to it.
	Apply(env *Env, op events.Op) (next Spec, changed bool, err error)

	// Fit adapts the Spec to a graph whose changes it has not followed, and says
	// what it had to drop. An error parks the view until Fit succeeds.
	Fit(g *graph.Graph) (next Spec, dropped []string, err error)

	// MarshalBinary encodes the Spec for a snapshot.
	MarshalBinary() ([]byte, error)
}

// A LocalError is a reason not to fit that lies at one node or at its arcs. It
// spares the events that name other nodes a call of Fit.
type LocalError struct {
	Node string
	Err  error
}

func (e *LocalError) Error() string { return e.Err.Error() }
func (e *LocalError) Unwrap() error { return e.Err }

// MayMend reports whether a graph operation can remove the reason that Fit gave.
func MayMend(op events.Op, reason error) bool {
	local, ok := errors.AsType[*LocalError](reason)
	if cost, isCost := op.(*events.ArcCost); ok && isCost {
		return slices.Contains([]string{cost.From, cost.To}, local.Node)
	}
	return true
}

// Searched is the Spec of a searched view.
type Searched struct {
	anytime.Spec
}

// NewSearched wraps the results of a constructor or a decoder.
func NewSearched(spec anytime.Spec, err error) (Spec, error) {
	if err != nil {
		return nil, err
	}
	return &Searched{spec}, nil
}

// A freezer is an anytime.Spec that keeps the graph as it was at some operations.
type freezer interface {
	ApplyFreezing(g *graph.Graph, op events.Op, freeze func() func() *graph.Graph) (anytime.Spec, bool, error)
}

// Apply implements [Spec].
func (s *Searched) Apply(env *Env, op events.Op) (_ Spec, changed bool, err error) {
	var next anytime.Spec
	if f, ok := s.Spec.(freezer); ok {
		next, changed, err = f.ApplyFreezing(env.Graph, op, func() func() *graph.Graph { return env.Freeze().Graph })
	} else {
		next, changed, err = s.Spec.Apply(env.Graph, op)
	}
	if err != nil {
		return nil, false, err
	}
	return &Searched{next}, changed, nil
}

// A carrier is an anytime.Spec that can drop what a new graph lacks.
type carrier interface {
	CarryOver(g *graph.Graph) (next anytime.Spec, dropped []string, err error)
}

// Fit implements [Spec], by the inner Spec's CarryOver if it has one.
func (s *Searched) Fit(g *graph.Graph) (Spec, []string, error) {
	if c, ok := s.Spec.(carrier); ok {
		next, dropped, err := c.CarryOver(g)
		return &Searched{next}, dropped, err
	}
	return s, nil, s.Check(g)
}

// Search returns the best answer that a solver finds within limit, or before ctx
// ends.
func Search(ctx context.Context, solver anytime.Solver, problem anytime.Problem, limit time.Duration) (anytime.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	best, err := solver.Begin(context.WithoutCancel(ctx), problem)
	for done := err != nil; !done && ctx.Err() == nil; {
		var failure error
		done, failure = solver.Improve(ctx, func(result anytime.Result) { best = result })
		if failure != nil {
			slog.Warn("a search failed; its last answer stands", "error", failure)
			break
		}
	}
	return best, err
}

// SolveCold solves a searched view's problem with a new solver.
func (c Check) SolveCold(ctx context.Context, kind *SearchKind) (anytime.Result, error) {
	solver := kind.NewSolver(c.Engine)
	defer solver.Close()
	return Search(ctx, solver, c.Spec.(*Searched).Problem(c.Graph.Immutable()), c.TimeLimit)
}
