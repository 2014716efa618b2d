package design

import (
	"cmp"
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

// MaxNodes and MaxArcs bound a network that has a design.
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
	if err := cmp.Or(checkAccepted(m, op), checkSize(g)); err != nil {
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
	if err := cmp.Or(checkAccepted(s.model, op), checkSize(g)); err != nil {
		return nil, false, err
	}
	inner, changed, err := s.inner.Apply(g, op)
	if err != nil {
		return nil, false, err
	}
	return &spec{s.model, inner}, changed, nil
}

func (s *spec) Check(g *graph.Graph) error {
	if err := checkSize(g); err != nil {
		return err
	}
	return s.inner.Check(g)
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem { return &problem{s.inner.Problem(g), s.model} }

func checkSize(g *graph.Graph) error {
	if g.NumNodes() > MaxNodes || g.NumArcs() > MaxArcs {
		return fmt.Errorf("%d nodes and %d arcs are past a design's limit of %d nodes and %d arcs",
			g.NumNodes(), g.NumArcs(), MaxNodes, MaxArcs)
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
