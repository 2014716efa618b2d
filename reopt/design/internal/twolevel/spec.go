// Package twolevel is the recoverable robust two-level design of Álvarez-Miranda,
// Ljubić, Raghavan and Toth. A tree serves every customer. Some of its links,
// forming a subtree at the root, are primary from the start; in each scenario the
// other links to that scenario's primary customers are upgraded late. The cost is
// the first stage plus the dearest scenario.
package twolevel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the two-level model.
var Model = model.Model{
	Name: "two-level",
	Accepts: []string{"customer.add", "customer.add primary", "customer.add scenarios", "customer.remove", "customer.remove primary",
		"scenario.set", "scenario.remove", "design.commit"},
	NewSpec: newSpec, DecodeSpec: decodeSpec, NewSolver: newSolver,
}

const (
	maxScenarios = 1000
	// maxCells bounds scenarios × (nodes + arcs), and with it a solver's memory.
	maxCells = 20_000_000
)

// demand is who must be served, at what prices, and which links are known to be built.
type demand struct {
	root      string
	tariff    tariff
	customers model.Customers
	// primary is primary in every scenario. It and the scenarios are customers.
	primary   immutable.Set
	scenarios immutable.Map[immutable.Set]
	listed    listedLinks
}

// A stage is a demand on a network.
type stage struct {
	demand
	*steiner.Network
}

type spec struct {
	demand
	// dearest is the most that a design can cost.
	dearest model.Overestimate
	commitLog
}

type problem struct {
	*stage
	commitLog
}

func newSpec(g *graph.Graph, op *events.DesignCreate) (model.Spec, error) {
	if err := model.CheckFields(op, "two-level", "root", "customers", "primary", "scenarios", "primary_factor", "recovery_factor"); err != nil {
		return nil, err
	}
	if op.Root == "" {
		return nil, errors.New("a two-level design needs a root")
	}
	s := &spec{demand: demand{root: op.Root}}
	var errs [4]error
	s.tariff.primary, errs[0] = parseFactor("primary_factor", op.PrimaryFactor, "2", "a primary link costs no less than a secondary one")
	s.tariff.recovery, errs[1] = parseFactor("recovery_factor", op.RecoveryFactor, "1.5", "a late upgrade costs no less than an early one")
	s.customers, errs[2] = model.NewCustomers(g, op.Customers)
	s.primary, errs[3] = s.addCustomers(g, "primary", op.Primary)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(op.Scenarios)) {
		if err := s.setScenario(g, name, op.Scenarios[name]); err != nil {
			return nil, err
		}
	}
	if err := s.Check(g); err != nil {
		return nil, err
	}
	return s, nil
}

// addCustomers makes customers of some nodes.
func (d *demand) addCustomers(g *graph.Graph, field string, ids []string) (immutable.Set, error) {
	for _, id := range ids {
		d.customers = d.customers.Set(id, true)
	}
	return model.NodeSet(g, field, ids)
}

func (d *demand) setScenario(g *graph.Graph, name string, ids []string) error {
	if name == "" {
		return errors.New("a scenario needs a name")
	}
	set, err := d.addCustomers(g, fmt.Sprintf("scenario %q", name), ids)
	d.scenarios = d.scenarios.With(name, set)
	return cmp.Or(err, d.checkSize(g))
}

func (d *demand) checkSize(g *graph.Graph) error {
	switch k := d.scenarios.Len(); {
	case k > maxScenarios:
		return fmt.Errorf("a design is limited to %d scenarios", maxScenarios)
	case k*(g.NumNodes()+g.NumArcs()) > maxCells:
		return fmt.Errorf("%d scenarios times %d nodes and arcs are past a design's limit of %d", k, g.NumNodes()+g.NumArcs(), maxCells)
	}
	return nil
}

func (d *demand) addCustomer(g *graph.Graph, op *events.CustomerAdd) error {
	if _, err := g.Require(op.Node); err != nil {
		return err
	}
	d.customers = d.customers.Set(op.Node, true)
	if op.Primary && op.Scenarios == nil {
		d.primary = d.primary.Add(op.Node)
	}
	for _, name := range op.Scenarios {
		set, ok := d.scenarios.Get(name)
		if !ok {
			return fmt.Errorf("scenario %q does not exist", name)
		}
		d.scenarios = d.scenarios.With(name, set.Add(op.Node))
	}
	return nil
}

func (d *demand) removeCustomer(g *graph.Graph, op *events.CustomerRemove) error {
	if _, err := g.Require(op.Node); err != nil {
		return err
	}
	if op.Node == d.root {
		return fmt.Errorf("node %q is the design's root, which is always served", op.Node)
	}
	if !d.customers.Has(op.Node) {
		return fmt.Errorf("node %q is not a customer", op.Node)
	}
	d.demote(op.Node)
	d.customers = d.customers.Set(op.Node, op.Primary)
	return nil
}

func (d *demand) demote(id string) {
	d.primary = d.primary.Without(id)
	for name, set := range d.scenarios.All() {
		if set.Has(id) {
			d.scenarios = d.scenarios.With(name, set.Without(id))
		}
	}
}

func (s *spec) Apply(g *graph.Graph, op events.Op) (model.Spec, bool, error) {
	next := *s
	var err error
	switch op := op.(type) {
	case *events.NodeUpdate:
		return s, false, nil
	case *events.NodeRemove:
		if op.Node == s.root {
			return nil, false, fmt.Errorf("node %q is the design's root; delete the design first", op.Node)
		}
		next.demote(op.Node)
		next.customers = s.customers.Forget(op.Node)
	case *events.CustomerAdd:
		err = next.addCustomer(g, op)
	case *events.CustomerRemove:
		err = next.removeCustomer(g, op)
	case *events.ScenarioSet:
		err = next.setScenario(g, op.Scenario, op.Primary)
	case *events.ScenarioRemove:
		next.scenarios = s.scenarios.Without(op.Scenario)
		if next.scenarios == s.scenarios {
			err = fmt.Errorf("scenario %q does not exist", op.Scenario)
		}
	default:
		err = cmp.Or(next.followArcs(g, op), s.checkSize(g))
	}
	if err != nil {
		return nil, false, err
	}
	return &next, true, nil
}

func (s *spec) followArcs(g *graph.Graph, op events.Op) (err error) {
	for arc := range model.PricedArcs(g, op) {
		most, err := s.tariff.highestCost(g, arc)
		if err != nil {
			return err
		}
		s.dearest.Estimate = min(s.dearest.Estimate+most, graph.MaxTotalCost+1)
	}
	s.dearest.Within(g, graph.MaxTotalCost, func() (total int64) {
		total, err = s.tariff.highestTotal(g)
		return total
	})
	return err
}

func (s *spec) Check(g *graph.Graph) error {
	if _, err := g.Require(s.root); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	_, err := s.tariff.highestTotal(g)
	err = cmp.Or(err, s.checkSize(g), s.customers.Check(g), model.CheckNodes(g, "primary", s.primary))
	for name, set := range s.scenarios.All() {
		err = cmp.Or(err, model.CheckNodes(g, fmt.Sprintf("scenario %q", name), set))
	}
	return err
}

func (s *spec) CarryOver(g *graph.Graph) (model.Spec, []string, error) {
	named := slices.Concat(s.customers.Listed(), s.primary.Keys())
	for _, set := range s.scenarios.All() {
		named = append(named, set.Keys()...)
	}
	return model.DropMissing(s, g, s.root, named)
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem {
	return &problem{&stage{s.demand, steiner.Copy(g)}, s.commitLog}
}
