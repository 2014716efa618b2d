// Package locational is the Steiner tree under locational uncertainty, after
// Bougeret, Omer and Poss, "Optimization problems in graphs with locational
// uncertainty". Each node will be at one of its locations, and a tree costs its
// Euclidean length at the worst choice of them.
package locational

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the locational model.
var Model = model.Model{
	Name:    "locational",
	Accepts: []string{"customer.add", "customer.remove"},
	NewSpec: newSpec, DecodeSpec: decodeSpec, NewSolver: driver.NewSolver[arbor.Tree],
}

const (
	specVersion = 1
	// maxLocations bounds the work on one edge, which is its square.
	maxLocations = 256
)

// The methods. Worst, avg and center solve an ordinary Steiner problem.
const (
	exact  = "exact"
	worst  = "worst"
	avg    = "avg"
	center = "center"
	cons   = "cons"
	given  = "given"
)

var methods = []string{exact, worst, avg, center, cons, given}

type demand struct {
	method string
	// root is a customer that the edges point away from, or "".
	root      string
	customers model.Customers
}

type spec struct {
	demand
	// reach is the largest coordinate, in units.
	reach model.Overestimate
}

type problem struct {
	demand
	*steiner.Network
	// sites are in the order of the network's IDs.
	sites [][]point
}

func newSpec(g *graph.Graph, op *events.DesignCreate) (model.Spec, error) {
	customers, err := model.NewCustomers(g, op.Customers)
	s := &spec{demand: demand{cmp.Or(op.Method, exact), op.Root, customers}}
	if err := cmp.Or(model.CheckFields(op, "locational", "root", "customers", "method"), err, checkMethod(s.method), s.Check(g)); err != nil {
		return nil, err
	}
	for v := range g.Nodes() {
		if s.serves(g.ID(v)) && sitesOf(g, v) == nil {
			return nil, errUnplaced(g.ID(v))
		}
	}
	if s.method == given {
		if _, _, err := s.Problem(g).(*problem).instance().planElimination(func() {}); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func checkMethod(method string) error {
	if !slices.Contains(methods, method) {
		return fmt.Errorf("there is no method %q; the methods are %s", method, strings.Join(methods, ", "))
	}
	return nil
}

func errUnplaced(id string) error {
	return fmt.Errorf("customer %q has no position; give it locations, or x and y, with node.update", id)
}

func (d *demand) serves(id string) bool { return id == d.root || d.customers.Has(id) }

// sitesOf returns where a node may be, or nil if it has no position.
func sitesOf(g *graph.Graph, v graph.Node) []point {
	switch attrs := g.Attrs(v); {
	case len(attrs.Locations) > 0:
		return attrs.Locations
	case attrs.Placed:
		return []point{{attrs.X, attrs.Y}}
	}
	return nil
}

func (s *spec) Apply(g *graph.Graph, op events.Op) (model.Spec, bool, error) {
	next := *s
	var err error
	switch op := op.(type) {
	case *events.NodeAdd:
		err = next.followNode(g, op.Node)
	case *events.NodeUpdate:
		if op.X == nil && op.Y == nil && op.Locations == nil {
			return s, false, nil
		}
		err = next.followNode(g, op.Node)
	case *events.NodeRemove:
		if op.Node == s.root {
			return nil, false, fmt.Errorf("node %q is the design's root; delete the design first", op.Node)
		}
		next.customers = s.customers.Forget(op.Node)
	case *events.ArcAdd:
		err = next.checkReach(g)
	case *events.CustomerAdd:
		err = next.setCustomer(g, op.Node, true)
	case *events.CustomerRemove:
		err = next.setCustomer(g, op.Node, false)
	}
	if err != nil {
		return nil, false, err
	}
	return &next, true, nil
}

func (d *demand) setCustomer(g *graph.Graph, id string, customer bool) error {
	switch v, err := g.Require(id); {
	case err != nil:
		return err
	case customer && sitesOf(g, v) == nil:
		return errUnplaced(id)
	case !customer && id == d.root:
		return fmt.Errorf("node %q is the design's root, which is always served", id)
	case !customer && !d.customers.Has(id):
		return fmt.Errorf("node %q is not a customer", id)
	}
	d.customers = d.customers.Set(id, customer)
	return nil
}

func (s *spec) followNode(g *graph.Graph, id string) error {
	v, err := g.Require(id)
	if err != nil {
		return err
	}
	s.reach.Estimate = max(s.reach.Estimate, reachOf(g, v))
	return cmp.Or(checkLocations(g, v), s.checkReach(g))
}

func checkLocations(g *graph.Graph, v graph.Node) error {
	if n := len(g.Attrs(v).Locations); n > maxLocations {
		err := fmt.Errorf("node %q has %d locations, and a locational design is limited to %d a node", g.ID(v), n, maxLocations)
		return &view.LocalError{Node: g.ID(v), Err: err}
	}
	return nil
}

func reachOf(g *graph.Graph, v graph.Node) int64 {
	reach := 0.0
	for _, p := range sitesOf(g, v) {
		reach = max(reach, math.Abs(p[0]), math.Abs(p[1]))
	}
	if units := math.Ceil(reach * math.Pow10(g.Decimals())); units < float64(graph.MaxTotalCost) {
		return int64(units)
	}
	return graph.MaxTotalCost
}

// checkReach keeps every tree's length within graph.MaxTotalCost: no edge is
// longer than three times the largest coordinate.
func (s *spec) checkReach(g *graph.Graph) error {
	limit, farthest := graph.MaxTotalCost/3/int64(max(g.NumNodes(), 1)), graph.None
	if s.reach.Within(g, limit, func() (reach int64) {
		for v := range g.Nodes() {
			if r := reachOf(g, v); r > reach {
				reach, farthest = r, v
			}
		}
		return reach
	}) {
		return nil
	}
	return fmt.Errorf("node %q could overflow a tree's length: with %d nodes at %d decimals, coordinates are limited to ±%s",
		g.ID(farthest), g.NumNodes(), g.Decimals(), g.Decimal(limit))
}

func (s *spec) Check(g *graph.Graph) error {
	if _, err := g.Require(s.root); s.root != "" && err != nil {
		return fmt.Errorf("root: %w", err)
	}
	for v := range g.Nodes() {
		if err := checkLocations(g, v); err != nil {
			return err
		}
	}
	return cmp.Or(s.customers.Check(g), new(spec).checkReach(g))
}

func (s *spec) CarryOver(g *graph.Graph) (model.Spec, []string, error) {
	return model.DropMissing(s, g, s.root, s.customers.Listed())
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem {
	p := &problem{s.demand, steiner.Copy(g), make([][]point, 0, g.NumNodes())}
	for v := range g.Nodes() {
		p.sites = append(p.sites, sitesOf(g, v))
	}
	return p
}

func (s *spec) Encode(w *wire.Writer) {
	w.Count(specVersion)
	w.Text(s.method)
	w.Text(s.root)
	s.customers.Encode(w)
}

func decodeSpec(r *wire.Reader) (model.Spec, error) {
	if version := r.Count(math.MaxInt32); version != specVersion {
		return nil, fmt.Errorf("the design has format %d, which this release cannot read", version)
	}
	s := &spec{demand: demand{r.Text(), r.Text(), model.DecodeCustomers(r)}}
	return s, checkMethod(s.method)
}
