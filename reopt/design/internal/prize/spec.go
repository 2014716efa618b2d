// Package prize is the robust prize-collecting Steiner tree of Álvarez-Miranda,
// Ljubić and Toth. A tree pays for its edges and loses the prizes of the customers
// that it leaves out, and up to Γ of each turn out higher by their deviations. The
// budget variant limits the first sum and minimizes the second, and the quota
// variant does the reverse.
package prize

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the prize model.
var Model = model.Model{
	Name:    "prize",
	Accepts: []string{"customer.add", "customer.add prize", "customer.add deviation", "customer.remove", "design.update"},
	NewSpec: newSpec, DecodeSpec: decodeSpec, NewSolver: driver.NewSolver[arbor.Tree],
}

const (
	specVersion = 1
	// maxAmounts bounds the sum of all prizes and deviations, in units. With the
	// graph's own limit, that keeps every total below steiner.Far.
	maxAmounts = graph.MaxTotalCost / 2
)

// A variant says which of the two sums is limited. The numbers are stored.
type variant int

const (
	unlimited variant = iota
	budget
	quota
)

func (v variant) String() string { return [...]string{"no limit", "budget", "quota"}[v] }

// A customerPrize is a prize with its deviation. Amounts are kept as written, because a load can
// change the network's decimals.
type customerPrize struct{ prize, deviation events.Decimal }

type settings struct {
	// root is "" if the tree may be anywhere.
	root                   string
	customers              immutable.Map[customerPrize]
	gammaEdges, gammaNodes int
	variant                variant
	limit                  events.Decimal
}

type spec struct {
	settings
	// amounts is the sum of the prizes and of all deviations.
	amounts model.Overestimate
}

type problem struct {
	settings
	*steiner.Network
}

func newSpec(g *graph.Graph, op *events.DesignCreate) (model.Spec, error) {
	if err := model.CheckFields(op, "prize", "root", "prizes", "deviations", "gamma_edges", "gamma_nodes", "budget", "quota"); err != nil {
		return nil, err
	}
	if op.Prizes == nil {
		return nil, errors.New("a prize design needs prizes; give {} to add its customers later")
	}
	s := &spec{settings: settings{root: op.Root}}
	for id, prize := range op.Prizes {
		s.customers = s.customers.With(id, customerPrize{prize, op.Deviations[id]})
	}
	for _, id := range slices.Sorted(maps.Keys(op.Deviations)) {
		if !s.customers.Has(id) {
			return nil, fmt.Errorf("deviations: node %q has no prize", id)
		}
	}
	if err := cmp.Or(s.setLimits(g, op.PrizeLimits), s.Check(g)); err != nil {
		return nil, err
	}
	return s, nil
}

func (t *settings) setLimits(g *graph.Graph, l events.PrizeLimits) error {
	if l.GammaEdges != nil {
		t.gammaEdges = *l.GammaEdges
	}
	if l.GammaNodes != nil {
		t.gammaNodes = *l.GammaNodes
	}
	named := budget
	switch {
	case min(t.gammaEdges, t.gammaNodes) < 0:
		return errors.New("gamma_edges and gamma_nodes cannot be negative")
	case l.Budget != "" && l.Quota != "":
		return errors.New("give budget or quota, not both: each limits the sum that the other minimizes")
	case l.Budget == "" && l.Quota == "":
		return nil
	case l.Quota != "":
		named = quota
	}
	if t.variant != unlimited && t.variant != named {
		return fmt.Errorf("the design has a %v, so it cannot have a %v too; delete it and create it anew", t.variant, named)
	}
	t.variant, t.limit = named, cmp.Or(l.Budget, l.Quota)
	return checkAmount(g, named.String(), t.limit)
}

func (t *settings) update(g *graph.Graph, op *events.DesignUpdate) error {
	if err := model.CheckFields(op, "prize", "gamma_edges", "gamma_nodes", "budget", "quota"); err != nil {
		return err
	}
	if op.PrizeLimits == (events.PrizeLimits{}) {
		return errors.New("the update changes nothing; give gamma_edges, gamma_nodes, budget or quota")
	}
	return t.setLimits(g, op.PrizeLimits)
}

func checkAmount(g *graph.Graph, field string, d events.Decimal) error {
	if d == events.Inf {
		return fmt.Errorf("%s cannot be infinite", field)
	}
	if _, err := g.Units(cmp.Or(d, "0")); err != nil {
		return fmt.Errorf("%s: %w", field, err)
	}
	return nil
}

// units takes an amount that has been checked, and an absent one as zero.
func units(d events.Decimal, decimals int) int64 {
	n, _ := cmp.Or(d, "0").Scale(decimals)
	return n
}

func (s customerPrize) check(g *graph.Graph, id string) error {
	if err := cmp.Or(checkAmount(g, "prize", s.prize), checkAmount(g, "deviation", s.deviation)); err != nil {
		return fmt.Errorf("node %q: %w", id, err)
	}
	return nil
}

func (s customerPrize) most(g *graph.Graph) int64 {
	return units(s.prize, g.Decimals()) + units(s.deviation, g.Decimals())
}

func addAmount(total, amount int64) int64 { return min(total+amount, maxAmounts+1) }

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
		next.customers = s.customers.Without(op.Node)
	case *events.DesignUpdate:
		err = next.update(g, op)
	case *events.CustomerAdd:
		err = next.addCustomer(g, op)
	case *events.CustomerRemove:
		next.customers = s.customers.Without(op.Node)
		if next.customers == s.customers {
			_, err = g.Require(op.Node)
			err = cmp.Or(err, fmt.Errorf("node %q is not a customer", op.Node))
		}
	case *events.ArcAdd, *events.ArcUpdate, *events.NodeAdd:
		for arc := range model.PricedArcs(g, op) {
			next.amounts.Estimate = addAmount(next.amounts.Estimate, steiner.DeviationOf(arc.Attrs))
		}
		err = next.checkAmounts(g)
	}
	if err != nil {
		return nil, false, err
	}
	return &next, true, nil
}

// addCustomer keeps what the operation leaves out.
func (s *spec) addCustomer(g *graph.Graph, op *events.CustomerAdd) error {
	if _, err := g.Require(op.Node); err != nil {
		return err
	}
	old, _ := s.customers.Get(op.Node)
	now := customerPrize{cmp.Or(op.Prize, old.prize), cmp.Or(op.Deviation, old.deviation)}
	if now.prize == "" {
		return fmt.Errorf("node %q is a new customer, so it needs a prize", op.Node)
	}
	if err := now.check(g, op.Node); err != nil {
		return err
	}
	s.customers, s.amounts.Estimate = s.customers.With(op.Node, now), addAmount(s.amounts.Estimate, now.most(g))
	return s.checkAmounts(g)
}

func (s *spec) checkAmounts(g *graph.Graph) error {
	if s.amounts.Within(g, maxAmounts, func() (total int64) {
		for _, given := range s.customers.All() {
			total = addAmount(total, given.most(g))
		}
		for arc := range g.Arcs() {
			total = addAmount(total, steiner.DeviationOf(arc.Attrs))
		}
		return total
	}) {
		return nil
	}
	return fmt.Errorf("a design's cost could overflow: at %d decimals the limit for all prizes and deviations together is %s",
		g.Decimals(), g.Decimal(maxAmounts))
}

func (s *spec) Check(g *graph.Graph) error {
	if _, err := g.Require(s.root); s.root != "" && err != nil {
		return fmt.Errorf("root: %w", err)
	}
	err := cmp.Or(model.CheckNodes(g, "prizes", s.customers), checkAmount(g, s.variant.String(), s.limit))
	for id, given := range s.customers.All() {
		err = cmp.Or(err, given.check(g, id))
	}
	if err != nil {
		return err
	}
	return (&spec{settings: s.settings}).checkAmounts(g)
}

func (s *spec) CarryOver(g *graph.Graph) (model.Spec, []string, error) {
	return model.DropMissing(s, g, s.root, s.customers.Keys())
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem { return &problem{s.settings, steiner.Copy(g)} }

func (s *spec) Encode(w *wire.Writer) {
	w.Count(specVersion)
	w.Text(s.root)
	w.Count(s.gammaEdges)
	w.Count(s.gammaNodes)
	w.Count(int(s.variant))
	w.Text(string(s.limit))
	w.Count(s.customers.Len())
	for id, given := range s.customers.All() {
		w.Text(id)
		w.Text(string(given.prize))
		w.Text(string(given.deviation))
	}
}

func decodeSpec(r *wire.Reader) (model.Spec, error) {
	if version := r.Count(math.MaxInt32); version != specVersion {
		return nil, fmt.Errorf("the design has format %d, which this release cannot read", version)
	}
	t := settings{root: r.Text(), gammaEdges: r.Count(math.MaxInt), gammaNodes: r.Count(math.MaxInt),
		variant: variant(r.Count(int(quota))), limit: events.Decimal(r.Text())}
	for range r.Length() {
		t.customers = t.customers.With(r.Text(), customerPrize{events.Decimal(r.Text()), events.Decimal(r.Text())})
	}
	return &spec{settings: t}, nil
}
