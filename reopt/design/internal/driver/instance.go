// Package driver is the anytime search that all design models share. It paces what is
// published, carries solutions, bounds and cuts from one instance to the next, runs
// branch-and-cut, and deals with a solver that fails.
//
// A model supplies an [Instance], and registers it with [Declare]. Costs are exact
// integers and lower is better, so a model that maximizes negates its value.
package driver

import (
	"crypto/sha256"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
)

// NoBound is below every cost.
const NoBound = -model.NoSolution

// An Instance is one model's problem at one moment. S is the type of its solutions,
// which must not change once the driver has them.
type Instance[S any] interface {
	// First quickly makes a valid solution from what is left of the last one, which is
	// empty at the start. Its cost may be model.NoSolution. The bound is any that comes
	// for free, such as 0.
	First(last model.Solution) (solution S, cost, bound int64)

	// Search offers r better solutions and raises its bound. It is straight-line code
	// that calls r.Pause every millisecond or so, and it is abandoned, with its deferred
	// calls run, as soon as cost and bound meet or the problem changes. It returns when
	// more time would not help. After an error it is called afresh.
	Search(r *Run[S]) error

	// Answer describes a solution. Cost, Bound and Decimals are filled in, and it may
	// overwrite them.
	Answer(solution S, a *model.Answer)
}

// An Heir is an Instance that gains from the one before it.
type Heir[S any] interface {
	// Inherit comes before First. It returns what a bound on old still proves, or NoBound,
	// and may take over old's memory. Old's search may have been abandoned at any Pause.
	Inherit(old Instance[S], bound int64) int64
}

// A Saver is an Instance with state of its own that speeds up the search after a restart.
type Saver interface {
	// Save is called while the search is paused.
	Save() []byte
	// Restore comes before First. The data may be damaged, or be of an older problem.
	Restore(data []byte)
}

// A Finisher is an Instance with work to do once its search is over, such as a choice
// among equal solutions, or a figure for its JSON.
type Finisher[S any] interface {
	// Finish is like Search, but goes on although cost and bound have met. It publishes
	// by r.Replace.
	Finish(r *Run[S]) error
}

// A Closer is an Instance that holds something to free, such as a [Task] of its own.
type Closer interface {
	// Close comes after the next instance's Inherit, or when the solver is closed.
	Close()
}

// An Identity is equal for instances that have the same solutions at the same costs.
type Identity [sha256.Size]byte

// Posed is an Instance with what the driver must know about it.
type Posed[S any] struct {
	Instance Instance[S]
	Identity Identity
	Decimals int
}

// A Problem is what a model's Spec hands to [NewSolver]'s solver.
type Problem[S any] interface {
	anytime.Problem
	Pose() (Posed[S], error)
}
