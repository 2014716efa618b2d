// Package model is what package design needs from a design model, and the parts
// of a Spec that all models share.
package model

import (
	"context"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Model is one kind of design problem.
type Model struct {
	// Name is the value of design.create's model field. It is stored, so it never
	// changes.
	Name string
	// Sense says whether the JSON has a cost or a value.
	Sense Sense
	// Accepts lists the event types that the model takes besides the graph's, and the
	// optional fields of customers' events as "customer.add prize". Package design
	// rejects the others.
	Accepts []string
	// MaxNodes and MaxArcs, if not zero, replace the usual limits on the network's size.
	MaxNodes, MaxArcs int

	// driver.Declare fills in the rest.

	NewSpec func(g *graph.Graph, op *events.DesignCreate) (Spec, error)
	// DecodeSpec reads what Spec.Encode wrote, in this release or an earlier one.
	DecodeSpec func(r *wire.Reader) (Spec, error)
	// NewSolver must work with a nil engine.
	NewSolver func(engine *highs.Engine) Solver
}

// A Sense is the direction of a model's objective. Inside a solver every objective
// is a cost, so a model that maximizes works with its value negated.
type Sense int

// The senses.
const (
	Minimize Sense = iota
	Maximize
)

// A Spec is an [anytime.Spec] of one model. Package design checks the size of
// the network.
type Spec interface {
	Apply(g *graph.Graph, op events.Op) (next Spec, changed bool, err error)
	Check(g *graph.Graph) error
	// CarryOver moves to a reloaded graph. It drops the nodes that g lacks, as
	// node.remove would, and lists them.
	CarryOver(g *graph.Graph) (next Spec, dropped []string, err error)
	// Problem may keep g.Immutable(), which is free in the daemon.
	Problem(g *graph.Graph) anytime.Problem
	// Encode starts with a format version of the model's own.
	Encode(w *wire.Writer)
}

// A Committer is a Spec that takes design.commit.
type Committer interface {
	// Commit may call freeze to keep g as it is now. That is cheap, and the function that
	// it returns makes the graph.
	Commit(g *graph.Graph, op *events.DesignCommit, freeze func() func() *graph.Graph) (Spec, error)
}

// A Solver is an [anytime.Solver] that leaves the JSON to package design.
type Solver interface {
	Begin(ctx context.Context, p anytime.Problem) (Answer, error)
	Improve(ctx context.Context, publish func(Answer)) (done bool, err error)
	Save() []byte
	Restore(memo, saved []byte) error
	Close()
}
