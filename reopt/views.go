package reopt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/reopt/layout"
)

// MaxViews is the most designs and layouts that one network can have together.
const MaxViews = 1000

// A Kind is a sort of anytime view.
type Kind string

// The kinds of anytime view.
const (
	Design Kind = "design"
	Layout Kind = "layout"
)

var kinds = map[Kind]struct {
	unmarshalSpec func([]byte) (anytime.Spec, error)
	newSolver     func(*highs.Engine) anytime.Solver
}{
	Design: {design.UnmarshalSpec, design.NewSolver},
	Layout: {layout.UnmarshalSpec, layout.NewSolver},
}

// A View is a design or a layout. The network keeps its problem current, and
// the caller solves it, wherever and for as long as it likes.
type View struct {
	kind          Kind
	name          string
	spec          anytime.Spec
	born, changed int64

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
func (v *View) Kind() Kind { return v.kind }

// Name is unique among the views of one Kind.
func (v *View) Name() string { return v.name }

// Born is the offset that created the view, and tells it from an earlier one of
// the same name.
func (v *View) Born() int64 { return v.born }

// Changed is the offset of the last event that changed the view's problem or
// was addressed to it.
func (v *View) Changed() int64 { return v.changed }

func (v *View) String() string { return fmt.Sprintf("%s %q", v.kind, v.name) }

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
		solver := kinds[v.kind].newSolver(engine)
		err := solver.Restore(memo, warm)
		if err == nil {
			return solver, failure
		}
		solver.Close()
		failure = err
	}
	return kinds[v.kind].newSolver(engine), failure
}

// Views lists the designs and then the layouts, by name. It is for reading only.
func (n *Network) Views() []*View { return n.views }

// View finds a design or a layout, or returns nil.
func (n *Network) View(kind Kind, name string) *View {
	if i, ok := n.findView(kind, name); ok {
		return n.views[i]
	}
	return nil
}

// Problem copies the current problem of one of the network's views.
func (n *Network) Problem(v *View) anytime.Problem { return v.spec.Problem(n.graph) }

func (c *contents) findView(kind Kind, name string) (int, bool) {
	return slices.BinarySearchFunc(c.views, name, func(v *View, name string) int {
		return cmp.Or(cmp.Compare(v.kind, kind), cmp.Compare(v.name, name))
	})
}

func (c *contents) addView(v *View) error {
	if err := events.CheckName(v.name); err != nil {
		return err
	}
	i, exists := c.findView(v.kind, v.name)
	if exists {
		return fmt.Errorf("%s exists already", v)
	}
	if len(c.views) >= MaxViews {
		return fmt.Errorf("the network is at its limit of %d designs and layouts", MaxViews)
	}
	c.views = slices.Insert(slices.Clip(c.views), i, v)
	return nil
}

// addressee names the view that an operation is for.
func addressee(op events.Op) (Kind, string) {
	switch op := op.(type) {
	case *events.DesignCreate:
		return Design, op.Design
	case *events.DesignUpdate:
		return Design, op.Design
	case *events.DesignCommit:
		return Design, op.Design
	case *events.DesignDelete:
		return Design, op.Design
	case *events.CustomerAdd:
		return Design, op.Design
	case *events.CustomerRemove:
		return Design, op.Design
	case *events.ScenarioSet:
		return Design, op.Design
	case *events.ScenarioRemove:
		return Design, op.Design
	case *events.LayoutCreate:
		return Layout, op.Layout
	case *events.LayoutRedraw:
		return Layout, op.Layout
	case *events.LayoutDelete:
		return Layout, op.Layout
	}
	return "", ""
}

func (n *Network) applyToView(op events.Op, offset int64) error {
	kind, name := addressee(op)
	create := func(spec anytime.Spec, err error) error {
		if err != nil {
			return fmt.Errorf("%s %q: %w", kind, name, err)
		}
		return n.addView(&View{kind: kind, name: name, spec: spec, born: offset, changed: offset})
	}
	switch op := op.(type) {
	case *events.DesignCreate:
		return create(design.NewSpec(n.graph, op))
	case *events.LayoutCreate:
		return create(layout.NewSpec(n.graph, op))
	}

	i, exists := n.findView(kind, name)
	if !exists {
		return fmt.Errorf("%s %q does not exist", kind, name)
	}
	switch op.(type) {
	case *events.DesignDelete, *events.LayoutDelete:
		n.views = slices.Delete(slices.Clone(n.views), i, i+1)
		return nil
	}
	return n.follow(n.views[i], op, offset, true)
}

func (n *Network) follow(v *View, op events.Op, offset int64, addressed bool) error {
	next, changed, err := v.spec.Apply(n.graph, op)
	if err != nil {
		return fmt.Errorf("%s: %w", v, err)
	}
	spec, last := v.spec, v.changed
	n.undo = append(n.undo, func() { v.spec, v.changed = spec, last })
	if v.spec = next; changed || addressed {
		v.changed = offset
	}
	return nil
}
