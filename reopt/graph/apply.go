package graph

import (
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// Apply carries out a node or arc operation. After an error, part of it may
// stand until Rollback.
func (g *Graph) Apply(op events.Op) error {
	err := g.apply(op)
	if err == nil {
		g.observer.record(op)
	}
	return err
}

func (g *Graph) apply(op events.Op) error {
	switch op := op.(type) {
	case *events.ArcCost:
		return g.applyArcCost(op)
	case *events.ArcUpdate:
		return g.applyArcUpdate(op)
	case *events.ArcAdd:
		return g.applyArcAdd(op)
	case *events.ArcRemove:
		return g.eachWay(op.From, op.To, op.Both, g.Require, func(from, to Node) error { return g.RemoveArc(from, to, op.Key) })
	case *events.NodeAdd:
		return g.applyNodeAdd(op)
	case *events.NodeUpdate:
		n, err := g.Require(op.Node)
		if err != nil {
			return err
		}
		return g.updateNode(n, &op.NodeFields)
	case *events.NodeRemove:
		n, err := g.Require(op.Node)
		if err == nil {
			g.RemoveNode(n)
		}
		return err
	}
	return fmt.Errorf("%s does not change a graph", op.Type())
}

func (g *Graph) applyNodeAdd(op *events.NodeAdd) error {
	n, err := g.AddNode(op.Node)
	if err != nil {
		return err
	}
	if err := g.updateNode(n, &op.NodeFields); err != nil {
		return err
	}
	for i := range op.Arcs {
		if err := g.applyArcAdd(&op.Arcs[i]); err != nil {
			return fmt.Errorf("arcs: item %d: %w", i+1, err)
		}
	}
	return nil
}

func (g *Graph) updateNode(n Node, f *events.NodeFields) error {
	if f.X == nil && f.Y == nil && f.Label == nil && f.Layer == nil && f.Through == nil && f.Locations == nil &&
		f.Group == nil && f.Color == nil && f.Shape == nil {
		return nil
	}
	attrs := g.Attrs(n)
	if f.X != nil {
		attrs.X, attrs.Placed = *f.X, true
	}
	if f.Y != nil {
		attrs.Y, attrs.Placed = *f.Y, true
	}
	if g.geographic {
		if err := checkOnEarth(g.ids[n], geo.Point{X: attrs.X, Y: attrs.Y}); err != nil {
			return err
		}
	}
	assign(&attrs.Label, f.Label)
	assign(&attrs.Group, f.Group)
	assign(&attrs.Color, f.Color)
	assign(&attrs.Shape, f.Shape)
	if f.Layer != nil {
		attrs.Layer, attrs.Layered = *f.Layer, true
	}
	if f.Through != nil {
		attrs.NoThrough = !*f.Through
	}
	if f.Locations != nil {
		attrs.Locations = f.Locations
	}
	g.SetAttrs(n, attrs)
	return nil
}

// assign sets a field if a value is given.
func assign(field, value *string) {
	if value != nil {
		*field = *value
	}
}
