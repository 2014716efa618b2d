package reopt

import (
	"fmt"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/highs"
)

// MaxViews is the most searched views, such as designs and layouts, that one
// network can have together.
const MaxViews = 1000

// A Kind is a sort of view.
type Kind string

// The kinds of searched view that have a package of their own.
const (
	Design Kind = "design"
	Layout Kind = "layout"
)

// A View is a design, a layout or another view that takes a search. The network
// keeps its problem current, and the caller solves it, wherever and for as long
// as it likes.
type View struct {
	kind          *view.Kind
	name          string
	spec          view.Spec
	born, changed int64

	// exact is the answer of an exact view that is served.
	exact view.Exact
	// handle is what callers get of a tree. It has one address for the view's life.
	handle Tree
	// misfit is why the spec does not fit the graph. It follows from the events.
	misfit error
	// mayFit says that an event since the last Fit may have removed misfit.
	mayFit bool
	memory memoryState

	// Answer and Warm are the caller's to set. The network only carries them
	// through snapshots, and into NewSolver.
	Answer *Answer
	// Warm is the last output of the solver's Save.
	Warm []byte
}

// An Answer is a result for the problem as it stood at Offset.
type Answer struct {
	anytime.Result
	Offset int64
}

// JSON is the result's document with the offset added.
func (a *Answer) JSON() []byte {
	head := fmt.Appendf(make([]byte, 0, len(a.Document)+32), `{"offset":%d,`, a.Offset)
	return append(head, a.Document[1:]...)
}

// Kind is the view's sort.
func (v *View) Kind() Kind { return Kind(v.kind.Name) }

// Name is unique among the views of one Kind.
func (v *View) Name() string { return v.name }

// Born is the offset that created the view, and tells it from an earlier one of
// the same name.
func (v *View) Born() int64 { return v.born }

// Changed is the offset of the last event that changed the view's problem or
// was addressed to it.
func (v *View) Changed() int64 { return v.changed }

func (v *View) String() string { return fmt.Sprintf("%s %q", v.kind.Name, v.name) }

// NewSolver returns a solver that carries on from Answer and Warm. Without an
// engine it finds no proofs that need one. An error says that some stored state
// was of no use; the solver then does without it.
func (v *View) NewSolver(engine *highs.Engine) (anytime.Solver, error) {
	var memo []byte
	if v.Answer != nil {
		memo = v.Answer.Memo
	}
	var failure error
	for _, warm := range [][]byte{v.Warm, nil} {
		solver := v.kind.Search.NewSolver(engine)
		err := solver.Restore(memo, warm)
		if err == nil {
			return solver, failure
		}
		solver.Close()
		failure = err
	}
	return v.kind.Search.NewSolver(engine), failure
}

// Views lists the searched views that are not parked, by kind and then by name.
func (n *Network) Views() (views []*View) {
	for kind, group := range byKind(n.views) {
		if kind.Search != nil {
			views = appendServed(views, group)
		}
	}
	return views
}

// View finds a searched view. It returns nil if there is none, or it is parked.
func (n *Network) View(kind Kind, name string) *View {
	if v := n.served(string(kind), name); v != nil && v.kind.Search != nil {
		return v
	}
	return nil
}

// Problem copies the current problem of one of the network's views.
func (n *Network) Problem(v *View) anytime.Problem { return n.DeferredProblem(v)() }

// DeferredProblem is Problem in two steps. It only notes the moment, and the
// function that it returns does the copying, on any goroutine. All problems of
// one moment are cut from one immutable graph.
func (n *Network) DeferredProblem(v *View) func() anytime.Problem {
	spec, frozen := v.spec.(*view.Searched), n.env.Freeze()
	return func() anytime.Problem { return spec.Problem(frozen.Graph()) }
}

// Document returns a view of any kind as JSON: a tree as of the last Settle, and
// a searched view's Answer. It is nil if there is no such answer.
func (n *Network) Document(kind Kind, name string) []byte {
	switch v := n.served(string(kind), name); {
	case v == nil:
		return nil
	case v.exact != nil:
		return v.exact.Document(n.env.Graph, v.spec)
	case v.Answer != nil:
		return v.Answer.JSON()
	}
	return nil
}

// Names lists the views of one kind that are not parked.
func (n *Network) Names(kind Kind) (names []string) {
	for _, v := range appendServed(nil, n.ofKind(string(kind))) {
		names = append(names, v.name)
	}
	return names
}

// Spec is for reoptd's own commands. It returns the settings of a view that is
// not parked, or nil.
func (n *Network) Spec(kind Kind, name string) view.Spec {
	if v := n.served(string(kind), name); v != nil {
		return v.spec
	}
	return nil
}
