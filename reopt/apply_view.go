package reopt

import (
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
)

func newView(kind *view.Kind, name string, spec view.Spec, offset int64) *View {
	v := &View{kind: kind, name: name, spec: spec, born: offset, changed: offset}
	v.handle.view = v
	v.resetAnswer()
	return v
}

// resetAnswer gives an exact view an answer that the next Settle computes afresh,
// or none while it is parked.
func (v *View) resetAnswer() {
	v.exact = nil
	if v.kind.Exact != nil && !v.parked() {
		v.exact = v.kind.Exact.New(v.spec)
	}
}

// applyToView carries out an operation that is addressed to one view.
func (n *Network) applyToView(op events.Op, offset int64) error {
	kind, name, action := kinds.Route(op)
	if kind == nil {
		return fmt.Errorf("unknown type %q: there is no such kind of view", op.Type())
	}
	if action == view.Create {
		return n.createView(kind, name, op, offset)
	}
	i, exists := n.find(kind.Name, name)
	if !exists {
		return fmt.Errorf("%s %q does not exist", kind.Name, name)
	}
	switch v := n.views[i]; {
	case action == view.Delete:
		n.views = slices.Delete(slices.Clone(n.views), i, i+1)
		return nil
	case action == view.UseAnswer && v.misfit != nil:
		return fmt.Errorf("%s is parked: %w", v, v.misfit)
	default:
		v.mayFit = true
		return n.follow(v, op, offset, true)
	}
}

func (n *Network) createView(kind *view.Kind, name string, op events.Op, offset int64) error {
	if err := events.CheckName(name); err != nil {
		return err
	}
	// A view that waits for memory is not replaced: another daemon would serve it,
	// and all must accept the same events.
	i, exists := n.find(kind.Name, name)
	if exists && n.views[i].misfit == nil {
		return fmt.Errorf("%s exists already; change it, or delete it first", n.views[i])
	}
	if err := n.checkRoom(kind); err != nil && !exists {
		return err
	}
	spec, err := kind.Create(n.env, op)
	if err != nil {
		return fmt.Errorf("%s %q: %w", kind.Name, name, err)
	}
	n.put(newView(kind, name, spec, offset))
	return nil
}

func (c *contents) checkRoom(kind *view.Kind) error {
	exact, alike := kind.Exact != nil, 0
	for other, group := range byKind(c.views) {
		if (other.Exact != nil) == exact {
			alike += len(group)
		}
	}
	switch {
	case exact && alike >= MaxTrees:
		return fmt.Errorf("the network is at its limit of %d trees", MaxTrees)
	case !exact && alike >= MaxViews:
		return fmt.Errorf("the network is at its limit of %d designs, layouts and other searched views", MaxViews)
	}
	return nil
}

// changeGraph carries out a node or arc operation, which any view may refuse.
func (n *Network) changeGraph(op events.Op, offset int64) error {
	if err := n.env.Apply(op); err != nil {
		return err
	}
	for kind, group := range byKind(n.views) {
		follows := kind.Follows == nil || kind.Follows(op)
		if !follows && !n.anyMisfit {
			continue
		}
		for _, v := range group {
			if v.misfit != nil {
				v.mayFit = v.mayFit || view.MayMend(op, v.misfit)
			} else if follows {
				if err := n.follow(v, op, offset, false); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (n *Network) follow(v *View, op events.Op, offset int64, addressed bool) error {
	next, changed, err := v.spec.Apply(n.env, op)
	if err != nil {
		return fmt.Errorf("%s: %w", v, err)
	}
	n.undo = append(n.undo, viewUndo{v, v.spec, v.changed})
	v.spec = next
	if changed || addressed {
		v.changed = offset
	}
	return nil
}

// A viewUndo holds what a view was before an operation.
type viewUndo struct {
	view    *View
	spec    view.Spec
	changed int64
}
