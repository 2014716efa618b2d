package driver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

const specVersion = 1

// A CustomerRule says whether a model has customers, and who they are unless
// design.create lists them.
type CustomerRule int

// The rules for customers.
const (
	NoCustomers CustomerRule = iota
	AllByDefault
	NoneByDefault
)

// An ArcUse says how much of the arcs a model reads. A change to the rest does not
// disturb its search.
type ArcUse int

// The uses of arcs.
const (
	// Prices are the costs and deviations.
	Prices ArcUse = iota
	// Topology is which arcs are open.
	Topology
	NoArcs
)

// A Declaration is a model whose settings are plain parameters. P is their parsed form,
// and S the type of a solution. Storing, design.update, customers' events, the removal
// of nodes and reloads all follow from it.
type Declaration[P, S any] struct {
	// Model needs only a Name, and a Sense if it maximizes.
	model.Model
	// Customers, unless it is NoCustomers, gives the model the field "customers", and
	// customer.add and customer.remove.
	Customers CustomerRule
	Arcs      ArcUse

	// Read asks for each of the model's other fields, such as "root" or "budget". It is
	// also called for every instance, on that instance's graph, so it must not reject
	// what the graph's later events could bring about.
	Read func(o *params.Object, g *graph.Graph) P
	// New makes an instance. It may depend on the settings, the customers, and the
	// graph's ids, its no-through nodes, and what Arcs says.
	New func(in Input, settings P) Instance[S]

	// Limit, if not nil, rejects an event that makes the graph too large for the model.
	// It runs on the trees' path, and must take constant time.
	Limit func(g *graph.Graph) error
	// Admit, if not nil, rejects a design.create or design.update whose settings are too
	// much for its customers. Later events can still bring that about.
	Admit func(in Input, settings P) error
	// Translate, if not nil, turns the events that Model.Accepts lists into the fields
	// of a design.update.
	Translate func(g *graph.Graph, settings P, op events.Op) (update events.Params, err error)
}

// Input is what an instance is made from, besides its settings.
type Input struct {
	// Graph never changes, and may be kept. A node may have another slot in the next one.
	Graph *graph.Graph
	// Customers are in the order of their slots.
	Customers []graph.Node
}

// Declare completes a model, ready for the list in package design.
func Declare[P, S any](d Declaration[P, S]) model.Model {
	m := d.Model
	m.Accepts = append(slices.Clone(m.Accepts), "design.update")
	if d.Customers != NoCustomers {
		m.Accepts = append(m.Accepts, "customer.add", "customer.remove")
	}
	m.NewSpec, m.DecodeSpec, m.NewSolver = d.newSpec, d.decodeSpec, NewSolver[S]
	return m
}

// A spec keeps the parameters as text, since slots and units change with a reload.
type spec[P, S any] struct {
	*Declaration[P, S]
	// settings.Mentioned is nil until they have been checked against a graph.
	settings  params.Checked
	customers model.Customers
}

func (d *Declaration[P, S]) newSpec(g *graph.Graph, op *events.DesignCreate) (model.Spec, error) {
	s := &spec[P, S]{Declaration: d}
	if d.Customers == AllByDefault {
		s.customers, _ = model.NewCustomers(g, nil)
	}
	fields, err := model.Fields(op)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(s.checkLimit(g), s.update(g, fields)); err != nil {
		return nil, err
	}
	return s, nil
}

func (d *Declaration[P, S]) checkLimit(g *graph.Graph) error {
	if d.Limit == nil {
		return nil
	}
	return d.Limit(g)
}

// reader returns the function that reads the settings into p.
func (d *Declaration[P, S]) reader(g *graph.Graph, p *P) func(*params.Object) {
	return func(o *params.Object) {
		if d.Customers != NoCustomers {
			o.Get("customers") // They are kept apart, but an error should list the field.
		}
		*p = d.Read(o, g)
	}
}

func (s *spec[P, S]) read(g *graph.Graph) (settings P, err error) {
	err = params.Read(s.settings.Params, g, s.reader(g, &settings))
	return settings, err
}

func (s *spec[P, S]) update(g *graph.Graph, fields events.Params) error {
	merged, err := params.Merge(s.settings.Params, fields)
	if err == nil && s.Customers != NoCustomers {
		merged, err = s.takeCustomers(g, merged)
	}
	if err != nil {
		return err
	}
	var settings P
	s.settings, err = params.Check(merged, g, s.reader(g, &settings))
	if err != nil || s.Admit == nil {
		return err
	}
	return s.Admit(s.input(g), settings)
}

func (s *spec[P, S]) input(g *graph.Graph) Input {
	in := Input{Graph: g}
	for n := range g.Nodes() {
		if s.customers.Has(g.ID(n)) {
			in.Customers = append(in.Customers, n)
		}
	}
	return in
}

// takeCustomers moves the customers out of the parameters, so that an event about one
// of them does not rewrite the others.
func (s *spec[P, S]) takeCustomers(g *graph.Graph, p events.Params) (events.Params, error) {
	err := params.Read(p, g, func(o *params.Object) {
		for name := range params.Members(p) {
			o.Get(name)
		}
		if v := o.Get("customers"); v.Is("all") {
			s.customers, _ = model.NewCustomers(g, nil)
		} else if v.Given() {
			s.customers, _ = model.NewCustomers(g, model.IDs(g, v.Nodes()))
		}
	})
	if err != nil {
		return "", err
	}
	return params.Without(p, "customers")
}

func (s *spec[P, S]) Apply(g *graph.Graph, op events.Op) (model.Spec, bool, error) {
	next := *s
	changed, err := next.follow(g, op)
	if err != nil {
		return nil, false, err
	}
	return &next, changed, nil
}

func (s *spec[P, S]) follow(g *graph.Graph, op events.Op) (changed bool, err error) {
	if slices.Contains(s.Accepts, op.Type()) {
		return true, s.translate(g, op)
	}
	if s.Arcs == NoArcs && strings.HasPrefix(op.Type(), "arc.") {
		return false, nil
	}
	switch op := op.(type) {
	case *events.NodeUpdate:
		return op.Through != nil, nil
	case *events.NodeRemove:
		return true, s.removeNode(g, op.Node)
	case *events.CustomerAdd:
		return true, s.setCustomer(g, op.Node, true)
	case *events.CustomerRemove:
		return true, s.setCustomer(g, op.Node, false)
	case *events.DesignUpdate:
		fields, err := model.Fields(op)
		if fields == "{}" {
			err = errors.New("the update changes nothing; give the fields that change")
		}
		if err != nil {
			return false, err
		}
		return true, s.update(g, fields)
	}
	return true, s.checkLimit(g)
}

func (s *spec[P, S]) translate(g *graph.Graph, op events.Op) error {
	settings, err := s.read(g)
	if err != nil {
		return err
	}
	fields, err := s.Translate(g, settings, op)
	if err != nil {
		return err
	}
	return s.update(g, fields)
}

func (s *spec[P, S]) setCustomer(g *graph.Graph, id string, customer bool) error {
	if _, err := g.Require(id); err != nil {
		return err
	}
	if !customer && !s.customers.Has(id) {
		return fmt.Errorf("node %q is not a customer", id)
	}
	s.customers = s.customers.Set(id, customer)
	return nil
}

func (s *spec[P, S]) removeNode(g *graph.Graph, id string) (err error) {
	s.customers = s.customers.Forget(id)
	if s.settings.Mentioned != nil && !s.settings.Mentioned[id] {
		return nil
	}
	s.settings, err = params.Prune(s.settings.Params, g, s.reader(g, new(P)))
	if err != nil {
		return fmt.Errorf("the design needs node %q, so update or delete the design first: %w", id, err)
	}
	return nil
}

func (s *spec[P, S]) Check(g *graph.Graph) error {
	_, err := s.read(g)
	return cmp.Or(s.checkLimit(g), err, s.customers.Check(g))
}

func (s *spec[P, S]) CarryOver(g *graph.Graph) (model.Spec, []string, error) {
	settings, err := params.Prune(s.settings.Params, g, s.reader(g, new(P)))
	if err := cmp.Or(s.checkLimit(g), err); err != nil {
		return nil, nil, err
	}
	next := &spec[P, S]{s.Declaration, settings, s.customers}
	dropped := model.Missing(g, append(s.customers.Listed(), settings.Dropped...))
	for i, id := range dropped {
		next.customers, dropped[i] = next.customers.Forget(id), fmt.Sprintf("node %q", id)
		if s.customers.Lists(id) {
			dropped[i] = fmt.Sprintf("customer %q", id)
		}
	}
	return next, dropped, nil
}

func (s *spec[P, S]) Problem(g *graph.Graph) anytime.Problem { return &problem[P, S]{s, g.Immutable()} }

func (s *spec[P, S]) Encode(w *wire.Writer) {
	w.Count(specVersion)
	w.Text(string(s.settings.Params))
	s.customers.Encode(w)
}

func (d *Declaration[P, S]) decodeSpec(r *wire.Reader) (model.Spec, error) {
	if version := r.Count(math.MaxInt32); version != specVersion {
		return nil, fmt.Errorf("the design has format %d, which this release cannot read", version)
	}
	return &spec[P, S]{d, params.Checked{Params: events.Params(r.Text())}, model.DecodeCustomers(r)}, nil
}
