// Package anytime is the boundary between a network and its NP-hard views,
// designs and layouts.
//
// The goroutine that owns the network keeps a [Spec] per view and cuts a
// [Problem] from it after a change. A [Solver] works on that private copy
// elsewhere, so a search never holds up the network.
package anytime

import (
	"context"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Spec is what the events have said about one view. It never changes once
// made, so a failed batch is undone by keeping the old value, and it names
// nodes by id, so it outlives a reload of the graph.
type Spec interface {
	// Apply follows one operation: either one addressed to this view, or a node
	// or arc operation that g has just applied. It returns the next Spec and
	// whether the view's problem changed. An error rejects the whole event.
	// It runs on the trees' path and should cost what the operation touches.
	Apply(g *graph.Graph, op events.Op) (next Spec, changed bool, err error)

	// Check reports why the view cannot carry over to g, a reloaded graph.
	Check(g *graph.Graph) error

	// Problem copies what a Solver needs. The copy shares nothing mutable with g.
	Problem(g *graph.Graph) Problem

	// MarshalBinary encodes the Spec for a snapshot. Every later release must
	// read it.
	MarshalBinary() ([]byte, error)
}

// A Problem is one view's input at one moment. Only the Solver of the same
// package looks inside.
type Problem interface {
	// Size is the number of nodes and edges.
	Size() (nodes, edges int)
}

// A Solver keeps one view's warm state from problem to problem. Its methods
// are called from one goroutine at a time. Problems may be skipped when events
// arrive faster than Begin returns.
type Solver interface {
	// Begin takes up p and quickly returns a valid answer to it. It fails only
	// when ctx ends or p is not its package's.
	Begin(ctx context.Context, p Problem) (Result, error)

	// Improve searches for better answers to the last problem, and hands each
	// to publish. It returns soon after ctx ends, which is no error, and a later
	// call carries on. Done means that more time would not help. After an error
	// the last answer stands and the Solver remains usable.
	Improve(ctx context.Context, publish func(Result)) (done bool, err error)

	// Save encodes state that only makes the next search faster, such as cuts.
	Save() []byte

	// Restore gives a new Solver the Memo of the last published Result and the
	// output of Save, which may be older. Either may be empty.
	Restore(memo, saved []byte) error

	// Close frees the Solver's resources.
	Close()
}

// Status says how good an answer is known to be.
type Status string

// The statuses of an answer. Optimal means proven.
const (
	Optimal    Status = "optimal"
	Feasible   Status = "feasible"
	Infeasible Status = "infeasible"
)

// A Result is one version of a view.
type Result struct {
	// Document is the JSON object that clients read, without its offset.
	Document []byte
	// Memo is what later answers depend on, such as the drawing that readers
	// have seen or the links that are built. It is stored with Document in one
	// step, and every later release must read it.
	Memo   []byte
	Status Status
	// Algorithm names what found the answer. It is a metric label, so it comes
	// from a small fixed set.
	Algorithm string
	// Gap is a design's (cost - bound) / cost.
	Gap float64
	// Crossings is a layout's number of edge crossings.
	Crossings int64
}
