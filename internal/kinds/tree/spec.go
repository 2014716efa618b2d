package tree

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// MaxRoots is the most named roots that one tree can have.
const MaxRoots = 100_000

// A Spec is a tree's settings. A snapshot stores no more: the paths depend on
// nothing else, and solving is as quick as reading them.
type Spec struct {
	// Many says that the roots have names.
	Many bool
	// Roots is by name. Unless Many is set, it has one root, with the name "".
	Roots     immutable.Map[Place]
	Direction events.Direction
	// Limit is empty if there is none.
	Limit events.Decimal
}

// A Place is where a root stands.
type Place struct {
	Node string
	// At is the point that Node was nearest to, if HasPoint. It finds the root
	// another node when a load takes that one away.
	At       [2]float64
	HasPoint bool
}

// Root is the node of the only root. It is empty if the roots have names.
func (s *Spec) Root() string {
	place, _ := s.Roots.Get("")
	return place.Node
}

// NamedRoots is nil unless Many is set.
func (s *Spec) NamedRoots() events.Roots {
	if !s.Many {
		return nil
	}
	roots := make(events.Roots, s.Roots.Len())
	for name, place := range s.Roots.All() {
		roots[name] = place.Node
	}
	return roots
}

func locate(g *graph.Graph, node string, at *[2]float64) (Place, error) {
	if at != nil {
		near, err := g.Snap(at[0], at[1])
		if err != nil {
			return Place{}, fmt.Errorf("at: %w", err)
		}
		return Place{g.ID(near.Node), *at, true}, nil
	}
	if _, err := g.Require(node); err != nil {
		return Place{}, fmt.Errorf("root: %w", err)
	}
	return Place{Node: node}, nil
}

func create(env *view.Env, op events.Op) (view.Spec, error) {
	settings := op.(*events.TreeCreate)
	s := &Spec{Many: settings.Roots != nil, Direction: settings.Direction, Limit: settings.Limit}
	switch s.Direction {
	case "":
		s.Direction = events.FromRoot
	case events.FromRoot, events.ToRoot:
	default:
		return nil, fmt.Errorf(`direction must be "from" or "to", not %q`, s.Direction)
	}
	if _, err := s.LimitIn(env.Graph); err != nil {
		return nil, err
	}
	if err := settings.Check(); err != nil {
		return nil, err
	}
	if !s.Many {
		return s.withRoot(env.Graph, &events.TreeRoot{Root: settings.Root, At: settings.At})
	}
	for _, name := range slices.Sorted(maps.Keys(*settings.Roots)) {
		next, err := s.withRoot(env.Graph, &events.TreeRoot{Name: name, Root: (*settings.Roots)[name]})
		if err != nil {
			return nil, fmt.Errorf("roots: %q: %w", name, err)
		}
		s = next
	}
	return s, nil
}

// LimitIn is the limit in g's units, or graph.Inf if it excludes nothing.
func (s *Spec) LimitIn(g *graph.Graph) (int64, error) {
	if s.Limit == "" {
		return graph.Inf, nil
	}
	units, err := s.Limit.Scale(g.Decimals())
	switch {
	case errors.Is(err, events.ErrTooLarge) || units > graph.MaxTotalCost:
		return graph.Inf, nil
	case err != nil:
		return 0, fmt.Errorf("limit: %w", err)
	}
	return units, nil
}

func (s *Spec) withRoot(g *graph.Graph, op *events.TreeRoot) (*Spec, error) {
	switch {
	case s.Many && op.Name == "":
		return nil, errors.New(`the tree's roots have names, and "name" must say which one moves`)
	case !s.Many && op.Name != "":
		return nil, errOneRoot
	case s.Roots.Len() >= MaxRoots && !s.Roots.Has(op.Name):
		return nil, fmt.Errorf("the tree is at its limit of %d roots", MaxRoots)
	case s.Many && events.CheckID(op.Name) != nil:
		return nil, fmt.Errorf("name: %w", events.CheckID(op.Name))
	}
	if err := op.Check(); err != nil {
		return nil, err
	}
	place, err := locate(g, op.Root, op.At)
	if err != nil {
		return nil, err
	}
	next := *s
	next.Roots = s.Roots.With(op.Name, place)
	return &next, nil
}

var errOneRoot = errors.New(`the tree has one root, with no name; create it with "roots" to have named ones`)

func (s *Spec) withoutRoot(name string) (*Spec, error) {
	switch {
	case !s.Many:
		return nil, errOneRoot
	case !s.Roots.Has(name):
		return nil, fmt.Errorf("the tree has no root %q", name)
	}
	next := *s
	next.Roots = s.Roots.Without(name)
	return &next, nil
}

func (s *Spec) checkNoRootOn(node string) error {
	for name, place := range s.Roots.All() {
		switch {
		case place.Node != node:
		case s.Many:
			return fmt.Errorf("root %q stands on node %q; move or remove the root first", name, node)
		default:
			return fmt.Errorf("node %q is the root; move the root or delete the tree first", node)
		}
	}
	return nil
}

// Apply implements [view.Spec].
func (s *Spec) Apply(env *view.Env, op events.Op) (view.Spec, bool, error) {
	next, err := s, error(nil)
	switch op := op.(type) {
	case *events.TreeRoot:
		next, err = s.withRoot(env.Graph, op)
	case *events.TreeUnroot:
		next, err = s.withoutRoot(op.Name)
	case *events.NodeRemove:
		err = s.checkNoRootOn(op.Node)
	}
	if err != nil {
		return nil, false, err
	}
	return next, next != s, nil
}

// Fit implements [view.Spec].
func (s *Spec) Fit(g *graph.Graph) (view.Spec, []string, error) {
	next := *s
	for name, place := range s.Roots.All() {
		_, err := locate(g, place.Node, nil)
		if err != nil && place.HasPoint {
			place, err = locate(g, "", &place.At)
			next.Roots = next.Roots.With(name, place)
		}
		switch {
		case err != nil && s.Many:
			return s, nil, fmt.Errorf("roots: %q: %w", name, err)
		case err != nil:
			return s, nil, err
		}
	}
	return &next, nil, nil
}
