package tree

import (
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

const specVersion = 1

// A Spec is a tree's settings. A snapshot stores no more: the paths depend on
// nothing else, and solving is as quick as reading them.
type Spec struct {
	Root      string
	Direction events.Direction
}

func create(env *view.Env, op events.Op) (view.Spec, error) {
	settings := op.(*events.TreeCreate)
	s := &Spec{Root: settings.Root, Direction: settings.Direction}
	switch s.Direction {
	case "":
		s.Direction = events.FromRoot
	case events.FromRoot, events.ToRoot:
	default:
		return nil, fmt.Errorf(`direction must be "from" or "to", not %q`, s.Direction)
	}
	return s, s.checkRoot(env.Graph)
}

func (s *Spec) checkRoot(g *graph.Graph) error {
	if _, err := g.Require(s.Root); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	return nil
}

// Apply implements [view.Spec].
func (s *Spec) Apply(env *view.Env, op events.Op) (view.Spec, bool, error) {
	switch op := op.(type) {
	case *events.TreeRoot:
		next := &Spec{Root: op.Root, Direction: s.Direction}
		return next, true, next.checkRoot(env.Graph)
	case *events.NodeRemove:
		if op.Node == s.Root {
			return nil, false, fmt.Errorf("node %q is the root; move the root or delete the tree first", op.Node)
		}
	}
	return s, false, nil
}

// Fit implements [view.Spec].
func (s *Spec) Fit(g *graph.Graph) (view.Spec, []string, error) { return s, nil, s.checkRoot(g) }

// MarshalBinary implements [view.Spec].
func (s *Spec) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	w.Count(specVersion)
	w.Text(s.Root)
	w.Bool(s.Direction == events.ToRoot)
	return w.Bytes, nil
}

func decode(data []byte) (view.Spec, error) {
	r := wire.NewReader(data)
	r.Count(specVersion)
	s := &Spec{Root: r.Text(), Direction: events.FromRoot}
	if r.Bool() {
		s.Direction = events.ToRoot
	}
	return s, r.Close()
}
