// Package view is the contract between a kind of view and the rest of reoptd.
//
// A view is an answer that is kept current as its network changes. It has a
// [Spec], which is what the events have said about it, and an answer that is
// computed from the Spec and the graph in one of two ways. An exact view settles
// with each batch of events, on the network's goroutine. A searched view cuts a
// problem for an anytime solver, which works elsewhere.
//
// Package kinds lists the kinds.
package view

import (
	"context"
	"io"
	"io/fs"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Kind describes one sort of view. It has either Exact or Search.
type Kind struct {
	// Name appears in events, Redis keys, flags and metric labels. With an "s" it
	// is the kind's member in the JSON that solve prints.
	Name string

	// Route says which view of this kind an operation is for, and what it does.
	Route func(op events.Op) (name string, action Action)
	// Follows picks the node and arc operations that the kind's Specs must see.
	// If it is nil, they see all.
	Follows func(op events.Op) bool
	// Create checks a new view against its network.
	Create func(env *Env, op events.Op) (Spec, error)
	// Decode reads what a Spec's MarshalBinary wrote, in this release or an earlier one.
	Decode func(data []byte) (Spec, error)
	// Bytes estimates the memory that serving one view takes. It runs for every
	// batch of events, so it must take constant time.
	Bytes func(g *graph.Graph, spec Spec) int64

	Exact  *ExactKind
	Search *SearchKind

	// Formats are the ways to write a view besides JSON.
	Formats []Format
	// Verify says what it found to be right in a published view, or fails with
	// what is wrong.
	Verify func(ctx context.Context, c Check) (finding string, err error)
	// Compare says how two of the kind's documents differ. Without it, whatif says
	// only which members of the JSON do.
	Compare func(before, after []byte) (Difference, error)
	// Assets holds page.js, whose default export draws the kind on the web page,
	// and whatever that needs. They are served in static/NAME/, so the frame's
	// modules are at "../"; its scene.js says what a page must do. Without Assets
	// the page shows the JSON.
	Assets fs.FS
	// ForPage, if not nil, turns the view's JSON into the JSON that page.js is given.
	ForPage func(document []byte) ([]byte, error)
}

// An Action is what an operation does to the view that it is for.
type Action int

// The actions.
const (
	// NotRouted marks an operation that is not for this kind.
	NotRouted Action = iota
	Create
	Delete
	// Change alters the view's settings.
	Change
	// UseAnswer acts on the view's answer, and so is rejected while the view does
	// not fit its graph.
	UseAnswer
)

// A SearchKind is the part of a Kind whose views are searched. Their Specs are
// all of type [Searched].
type SearchKind struct {
	// NewSolver's engine is nil where HiGHS is not available.
	NewSolver func(engine *highs.Engine) anytime.Solver
	// NeedsHiGHS says that the answers are much the worse without an engine.
	NeedsHiGHS bool
	// Figure is the field that an answer's entry in the changes stream has beside
	// its status.
	Figure func(anytime.Result) (name, value string)
	Gauges []Gauge
}

// A Gauge is a Prometheus metric that is read from a kind's answers.
type Gauge struct {
	Name, Help string
	// Value runs at each scrape. It reports false if the answer has none.
	Value   func(anytime.Result) (float64, bool)
	Combine Combine
}

// Combine says how the values of all views become a gauge.
type Combine int

// The ways to combine.
const (
	Largest Combine = iota
	Sum
	// PerView gives each view a series, with the labels "network" and "name".
	PerView
)

// A Format is a way to write a view for people or other programs.
type Format struct {
	Name string
	// NeedsGraph says that Write reads the Version's Graph or Spec, which a command must then rebuild.
	NeedsGraph bool
	// Write converts the view's JSON.
	Write func(w io.Writer, v Version) error
}

// A Check is a published view, and its network as rebuilt at the view's offset.
type Check struct {
	Document []byte
	Graph    *graph.Graph
	Spec     Spec
	// Engine, which may be nil, and TimeLimit are for a cold solve.
	Engine    *highs.Engine
	TimeLimit time.Duration
}

// RouteViewOps is the Route of a kind whose events are all of type [events.ViewOp].
func RouteViewOps(kind string) func(op events.Op) (string, Action) {
	actions := map[events.Verb]Action{events.Create: Create, events.Update: Change, events.Delete: Delete}
	return func(op events.Op) (string, Action) {
		if op, ok := op.(*events.ViewOp); ok && op.Kind == kind {
			return op.Name, actions[op.Verb]
		}
		return "", NotRouted
	}
}
