package design

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

// MaxNodes and MaxArcs bound a network that has a design, unless its model has limits
// of its own.
const (
	MaxNodes = 100_000
	MaxArcs  = 1_000_000
)

type spec struct {
	model *model.Model
	inner model.Spec
}

type problem struct {
	anytime.Problem
	model *model.Model
}

// NewSpec checks a new design against its network.
func NewSpec(g *graph.Graph, op *events.DesignCreate) (anytime.Spec, error) {
	m, err := findModel(cmp.Or(op.Model, models[0].Name))
	if err != nil {
		return nil, err
	}
	if err := checkSize(m, g); err != nil {
		return nil, err
	}
	inner, err := m.NewSpec(g, op)
	if err != nil {
		return nil, err
	}
	return &spec{m, inner}, nil
}

// UnmarshalSpec reads what a Spec's MarshalBinary wrote.
func UnmarshalSpec(data []byte) (anytime.Spec, error) {
	m, body, err := unlabel(data)
	if err != nil {
		return nil, err
	}
	r := wire.NewReader(body)
	inner, err := m.DecodeSpec(r)
	if err := cmp.Or(err, r.Close()); err != nil {
		return nil, err
	}
	return &spec{m, inner}, nil
}

func (s *spec) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	s.inner.Encode(&w)
	return label(s.model, w.Bytes), nil
}

func (s *spec) Apply(g *graph.Graph, op events.Op) (anytime.Spec, bool, error) {
	return s.ApplyFreezing(g, op, func() func() *graph.Graph {
		frozen := g.Immutable()
		return func() *graph.Graph { return frozen }
	})
}

// ApplyFreezing is Apply for a caller that can keep g's present state without copying
// it. A commit needs that.
func (s *spec) ApplyFreezing(g *graph.Graph, op events.Op, freeze func() func() *graph.Graph) (anytime.Spec, bool, error) {
	err := cmp.Or(checkAccepted(s.model, op), checkSize(s.model, g))
	if err != nil {
		return nil, false, err
	}
	next, changed := &spec{model: s.model}, true
	if commit, ok := op.(*events.DesignCommit); ok {
		next.inner, err = s.inner.(model.Committer).Commit(g, commit, freeze)
	} else {
		next.inner, changed, err = s.inner.Apply(g, op)
	}
	if err != nil {
		return nil, false, err
	}
	return next, changed, nil
}

func (s *spec) Check(g *graph.Graph) error {
	if err := checkSize(s.model, g); err != nil {
		return err
	}
	return s.inner.Check(g)
}

// CarryOver moves the design to a reloaded graph. It drops the customers and other
// nodes that g lacks, as node.remove would, and lists them. An error says why the
// design does not fit g.
func (s *spec) CarryOver(g *graph.Graph) (next anytime.Spec, dropped []string, err error) {
	if err := checkSize(s.model, g); err != nil {
		return nil, nil, err
	}
	inner, dropped, err := s.inner.CarryOver(g)
	if err != nil {
		return nil, nil, err
	}
	return &spec{s.model, inner}, dropped, nil
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem { return &problem{s.inner.Problem(g), s.model} }

// Upgrade is what a primary link costs beyond its arc's cost, in a model that has levels.
func (s *spec) Upgrade(arc graph.Arc) int64 {
	if levels, ok := s.inner.(interface{ Upgrade(graph.Arc) int64 }); ok {
		return levels.Upgrade(arc)
	}
	return 0
}

func findModel(name string) (*model.Model, error) {
	var names []string
	for _, m := range models {
		if m.Name == name {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return nil, fmt.Errorf("there is no model %q; the models are %s", name, strings.Join(names, ", "))
}

// checkAccepted rejects the events of other models, and their fields in customers' events.
func checkAccepted(m *model.Model, op events.Op) error {
	subject, _, _ := strings.Cut(op.Type(), ".")
	if subject != "design" && subject != "customer" && subject != "scenario" {
		return nil
	}
	if !slices.Contains(m.Accepts, op.Type()) {
		return fmt.Errorf("%s does not apply to the %s model", op.Type(), m.Name)
	}
	if subject != "customer" {
		return nil
	}
	var fields []string
	for _, accepted := range m.Accepts {
		if field, ok := strings.CutPrefix(accepted, op.Type()+" "); ok {
			fields = append(fields, field)
		}
	}
	return model.CheckFields(op, m.Name, fields...)
}

func checkSize(m *model.Model, g *graph.Graph) error {
	nodes, arcs := cmp.Or(m.MaxNodes, MaxNodes), cmp.Or(m.MaxArcs, MaxArcs)
	if g.NumNodes() > nodes || g.NumArcs() > arcs {
		return fmt.Errorf("%d nodes and %d arcs are past a design's limit of %d nodes and %d arcs",
			g.NumNodes(), g.NumArcs(), nodes, arcs)
	}
	return nil
}

// label puts a model's name before its stored bytes, which carry their own version.
func label(m *model.Model, body []byte) []byte {
	if len(body) == 0 {
		return nil
	}
	var w wire.Writer
	w.Text(m.Name)
	w.Blob(body)
	return w.Bytes
}

func unlabel(data []byte) (*model.Model, []byte, error) {
	r := wire.NewReader(data)
	name, body := r.Text(), r.Blob()
	if err := r.Close(); err != nil {
		return nil, nil, err
	}
	m, err := findModel(name)
	return m, body, err
}
