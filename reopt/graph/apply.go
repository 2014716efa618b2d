package graph

import (
	"fmt"

	"github.com/reoptd/reoptd/events"
)

// Apply carries out a node or arc operation. After an error, part of it may
// stand until Rollback.
func (g *Graph) Apply(op events.Op) error {
	switch op := op.(type) {
	case *events.ArcCost:
		cost, err := g.Units(op.Cost)
		if err != nil {
			return fmt.Errorf("cost: %w", err)
		}
		return g.eachWay(op.From, op.To, op.Both, g.Require, func(from, to Node) error { return g.SetCost(from, to, op.Key, cost) })
	case *events.ArcAdd:
		return g.applyArcAdd(op)
	case *events.ArcRemove:
		return g.eachWay(op.From, op.To, op.Both, g.Require, func(from, to Node) error { return g.RemoveArc(from, to, op.Key) })
	case *events.NodeAdd:
		return g.applyNodeAdd(op)
	case *events.NodeUpdate:
		n, err := g.Require(op.Node)
		if err == nil {
			g.update(n, &op.NodeFields)
		}
		return err
	case *events.NodeRemove:
		n, err := g.Require(op.Node)
		if err == nil {
			g.RemoveNode(n)
		}
		return err
	}
	return fmt.Errorf("%s does not change a graph", op.Type())
}

// eachWay visits an arc, and with both its reverse. A loop is its own reverse.
func (g *Graph) eachWay(fromID, toID string, both bool, resolve func(string) (Node, error), visit func(from, to Node) error) error {
	from, err := resolve(fromID)
	if err != nil {
		return err
	}
	to, err := resolve(toID)
	if err != nil {
		return err
	}
	if err := visit(from, to); err != nil || !both || from == to {
		return err
	}
	return visit(to, from)
}

func (g *Graph) ensure(id string) (Node, error) {
	if n, ok := g.Lookup(id); ok {
		return n, nil
	}
	return g.AddNode(id)
}

func (g *Graph) applyArcAdd(op *events.ArcAdd) error {
	given := op.Cost
	if given == "" {
		given = "1"
	}
	cost, err := g.Units(given)
	if err != nil {
		return fmt.Errorf("cost: %w", err)
	}
	attrs, err := g.arcAttrs(op)
	if err != nil {
		return err
	}
	return g.eachWay(op.From, op.To, op.Both, g.ensure, func(from, to Node) error { return g.AddArc(Arc{from, to, op.Key, cost, attrs}) })
}

func (g *Graph) arcAttrs(op *events.ArcAdd) (attrs *ArcAttrs, err error) {
	recovery := op.RecoveryCost
	if op.PrimaryCost == "" && op.Deviation == "" && recovery.All == "" && len(recovery.ByScenario) == 0 {
		return nil, nil
	}
	amount := func(field string, d events.Decimal) int64 {
		if d == "" || err != nil {
			return Unset
		}
		units, cause := g.Units(d)
		if cause != nil {
			err = fmt.Errorf("%s: %w", field, cause)
		} else if units == Inf {
			err = fmt.Errorf("%s cannot be infinite", field)
		}
		return units
	}
	attrs = &ArcAttrs{
		PrimaryCost:  amount("primary_cost", op.PrimaryCost),
		RecoveryCost: amount("recovery_cost", recovery.All),
		Deviation:    amount("deviation", op.Deviation),
	}
	if len(recovery.ByScenario) > 0 {
		attrs.RecoveryByScenario = make(map[string]int64, len(recovery.ByScenario))
		for name, d := range recovery.ByScenario {
			attrs.RecoveryByScenario[name] = amount("recovery_cost", d)
		}
	}
	return attrs, err
}

func (g *Graph) applyNodeAdd(op *events.NodeAdd) error {
	n, err := g.AddNode(op.Node)
	if err != nil {
		return err
	}
	g.update(n, &op.NodeFields)
	for i := range op.Arcs {
		if err := g.applyArcAdd(&op.Arcs[i]); err != nil {
			return fmt.Errorf("arcs: item %d: %w", i+1, err)
		}
	}
	return nil
}

func (g *Graph) update(n Node, f *events.NodeFields) {
	if f.X == nil && f.Y == nil && f.Label == nil && f.Layer == nil && f.Through == nil && f.Locations == nil {
		return
	}
	attrs := g.Attrs(n)
	if f.X != nil {
		attrs.X, attrs.Placed = *f.X, true
	}
	if f.Y != nil {
		attrs.Y, attrs.Placed = *f.Y, true
	}
	if f.Label != nil {
		attrs.Label = *f.Label
	}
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
}
