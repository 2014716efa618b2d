package graph

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
)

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
	cost, err := g.Units(cmp.Or(op.Cost, "1"))
	if err != nil {
		return fmt.Errorf("cost: %w", err)
	}
	arc := Arc{Key: op.Key, Cost: cost, Label: op.Label}
	if err := arc.setLength(op.Length); err != nil {
		return err
	}
	arc.Attrs, err = g.withPrices(nil, op.PrimaryCost, op.RecoveryCost, op.Deviation)
	if err != nil {
		return err
	}
	return g.eachWay(op.From, op.To, op.Both, g.ensure, func(from, to Node) error {
		arc.From, arc.To = from, to
		return g.AddArc(arc)
	})
}

func (g *Graph) applyArcCost(op *events.ArcCost) error {
	return g.eachWay(op.From, op.To, op.Both, g.Require, func(from, to Node) error {
		i, err := g.require(from, to, op.Key)
		if err != nil {
			return err
		}
		return g.reprice(from, i, op.Cost, op.Speed)
	})
}

func (g *Graph) applyArcUpdate(op *events.ArcUpdate) error {
	return g.eachWay(op.From, op.To, op.Both, g.Require, func(from, to Node) error {
		i, err := g.require(from, to, op.Key)
		if err != nil {
			return err
		}
		old := g.arcAt(from, i)
		arc := old
		assign(&arc.Label, op.Label)
		if err := arc.setLength(op.Length); err != nil {
			return err
		}
		arc.Attrs, err = g.withPrices(old.Attrs, op.PrimaryCost, op.RecoveryCost, op.Deviation)
		if err != nil {
			return err
		}
		if arc != old {
			g.journal = append(g.journal, undo{kind: undoSetExtra, from: from, to: to, extra: extraOf(old)})
			g.storeExtra(i, extraOf(arc))
		}
		if op.Cost == "" && op.Speed == "" {
			return nil
		}
		return g.reprice(from, i, op.Cost, op.Speed)
	})
}

// reprice gives the outgoing link i a cost, or the cost that follows from a speed.
func (g *Graph) reprice(from Node, i int32, cost, speed events.Decimal) error {
	if speed == "" {
		units, err := g.Units(cost)
		if err != nil {
			return fmt.Errorf("cost: %w", err)
		}
		return g.setCostAt(from, i, units)
	}
	if cost != "" {
		return errors.New(`give "cost" or "speed", not both`)
	}
	units, err := g.costAtSpeed(g.arcAt(from, i), speed)
	if err != nil {
		return fmt.Errorf("speed: %w", err)
	}
	return g.setCostAt(from, i, units)
}

// withPrices returns a copy of old with the prices that are given, or old itself if none is.
func (g *Graph) withPrices(old *ArcAttrs, primary events.Decimal, recovery events.RecoveryCost, deviation events.Decimal) (_ *ArcAttrs, err error) {
	hasRecovery := recovery.All != "" || len(recovery.ByScenario) > 0 || old != nil && recovery.ByScenario != nil
	if primary == "" && deviation == "" && !hasRecovery {
		return old, nil
	}
	amount := func(field string, d events.Decimal, otherwise int64) int64 {
		if d == "" || err != nil {
			return otherwise
		}
		units, cause := g.Units(d)
		if cause != nil {
			err = fmt.Errorf("%s: %w", field, cause)
		} else if units == Inf {
			err = fmt.Errorf("%s cannot be infinite", field)
		}
		return units
	}
	attrs := ArcAttrs{PrimaryCost: Unset, RecoveryCost: Unset, Deviation: Unset}
	if old != nil {
		attrs = *old
	}
	attrs.PrimaryCost = amount("primary_cost", primary, attrs.PrimaryCost)
	if hasRecovery {
		attrs.RecoveryCost, attrs.RecoveryByScenario = amount("recovery_cost", recovery.All, Unset), nil
	}
	attrs.Deviation = amount("deviation", deviation, attrs.Deviation)
	if len(recovery.ByScenario) > 0 {
		attrs.RecoveryByScenario = make(map[string]int64, len(recovery.ByScenario))
		for name, d := range recovery.ByScenario {
			attrs.RecoveryByScenario[name] = amount("recovery_cost", d, Unset)
		}
	}
	return &attrs, err
}
