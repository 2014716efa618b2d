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
	// Accepts lists the optional fields and event types that the model takes, by
	// their names in JSON. Package design rejects the others.
	Accepts []string
	NewSpec func(g *graph.Graph, op *events.DesignCreate) (Spec, error)
	// DecodeSpec reads what Spec.Encode wrote, in this release or an earlier one.
	DecodeSpec func(r *wire.Reader) (Spec, error)
	// NewSolver must work with a nil engine.
	NewSolver func(engine *highs.Engine) Solver
}

// A Spec is an [anytime.Spec] of one model. Package design checks the size of
// the network.
type Spec interface {
	Apply(g *graph.Graph, op events.Op) (next Spec, changed bool, err error)
	Check(g *graph.Graph) error
	Problem(g *graph.Graph) anytime.Problem
	// Encode starts with a format version of the model's own.
	Encode(w *wire.Writer)
}

// A Solver is an [anytime.Solver] that leaves the JSON to package design.
type Solver interface {
	Begin(ctx context.Context, p anytime.Problem) (Answer, error)
	Improve(ctx context.Context, publish func(Answer)) (done bool, err error)
	Save() []byte
	Restore(memo, saved []byte) error
	Close()
}

// The algorithms that an Answer can name.
const (
	Repair         = "repair"
	LocalSearch    = "local-search"
	DualAscent     = "dual-ascent"
	DynamicProgram = "dynamic-program"
	BranchAndCut   = "branch-and-cut"
)

// An Answer is a design. Its amounts are in units of 10^-Decimals. It is
// infeasible if a customer is unreachable, and otherwise optimal if Bound
// equals Cost.
type Answer struct {
	Decimals    int
	Cost, Bound int64
	Edges       []Edge
	Scenarios   map[string]Recovery
	Unreachable []string
	// Redesign is set once a design is committed.
	Redesign *Estimate
	// Siting and Takings are set by the locational and the prize model.
	Siting  *Siting
	Takings *Takings

	Algorithm string
	Memo      []byte
}

// An Edge is a link of a design. From is the end nearer the root, if there is one.
type Edge struct {
	From, To       string
	Primary, Built bool
}

// A Recovery is the late upgrades of one scenario.
type Recovery struct {
	Cost     int64
	Upgrades [][2]string
}

// A Siting is where a tree's nodes are in its worst case.
type Siting struct {
	Method    string
	Positions map[string][2]float64
	Unplaced  []string
}

// Takings split a prize design's worst case into its two sides.
type Takings struct {
	Served, LeftOut      []string
	EdgeCost, LostPrizes Exposure
}

// An Exposure is a nominal amount, and the same with the worst deviations.
type Exposure struct {
	Nominal, Worst int64
}

// An Estimate brackets an optimum.
type Estimate struct {
	Cost, Bound int64
}
