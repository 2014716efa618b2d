package risk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

const specVersion = 1

// A spec keeps the parameters as text, since slots and units change with a reload.
type spec struct {
	params events.Params
	// These repeat what each event is checked against.
	model, from, to string
	hasZones        bool
	// shape is equal for two specs between which only costs have changed.
	shape *byte
}

// A problem is a spec with a graph that no longer changes.
type problem struct {
	*spec
	graph *graph.Graph
}

func (p *problem) Size() (nodes, edges int) { return p.graph.NumNodes(), p.graph.NumArcs() }

func newSpec(g *graph.Graph, p events.Params) (anytime.Spec, error) {
	p, err := params.Merge("", p)
	if err != nil {
		return nil, err
	}
	read, err := readSettings(p, g)
	if err != nil {
		return nil, err
	}
	s := &spec{p, read.model, g.ID(read.from), g.ID(read.to), read.hasZones(), new(byte)}
	for n := range g.Nodes() {
		if err := s.checkPlaced(g, n); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *spec) checkPlaced(g *graph.Graph, n graph.Node) error {
	if _, _, placed := g.Position(n); s.hasZones && !placed && len(g.Out().Of(n))+len(g.In().Of(n)) > 0 {
		return fmt.Errorf("node %q has arcs and no position, which zones need; give it x and y", g.ID(n))
	}
	return nil
}

func (s *spec) Apply(g *graph.Graph, op events.Op) (anytime.Spec, bool, error) {
	var arcs []events.ArcAdd
	switch op := op.(type) {
	case *events.ArcCost:
		return s, true, nil
	case *events.ViewOp:
		next, err := s.update(g, op.Params)
		return next, true, err
	case *events.NodeRemove:
		if op.Node == s.from || op.Node == s.to {
			return nil, false, fmt.Errorf("node %q is an end of its trip; update or delete the risk first", op.Node)
		}
	case *events.ArcAdd:
		arcs = append(arcs, *op)
	case *events.NodeAdd:
		arcs = op.Arcs
	}
	for _, arc := range arcs {
		from, _ := g.Lookup(arc.From)
		to, _ := g.Lookup(arc.To)
		if err := cmp.Or(s.checkPlaced(g, from), s.checkPlaced(g, to)); err != nil {
			return nil, false, err
		}
	}
	next := *s
	next.shape = new(byte)
	return &next, true, nil
}

// update lets a new goal take the place of the old.
func (s *spec) update(g *graph.Graph, fields events.Params) (anytime.Spec, error) {
	old, given := s.params, false
	for name, value := range params.Members(fields) {
		given = true
		if name == "model" && value != `"`+s.model+`"` {
			return nil, errors.New("the model cannot change; delete the risk and create it again")
		}
		if slices.Contains(goals, name) && value != "null" {
			old, _ = params.Without(old, goals...) // it has been read before
		}
	}
	merged, err := params.Merge(old, fields)
	if err != nil || !given {
		return nil, cmp.Or(err, errors.New("the update changes nothing; give the fields that change"))
	}
	return newSpec(g, merged)
}

func (s *spec) Check(g *graph.Graph) error {
	_, err := newSpec(g, s.params)
	return err
}

// CarryOver implements what [view.Searched] looks for.
func (s *spec) CarryOver(g *graph.Graph) (anytime.Spec, []string, error) {
	next, err := newSpec(g, s.params)
	return next, nil, err
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem { return &problem{s, g.Immutable()} }

func (s *spec) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	w.Count(specVersion)
	for _, text := range []string{string(s.params), s.model, s.from, s.to} {
		w.Text(text)
	}
	w.Bool(s.hasZones)
	return w.Bytes, nil
}

func decodeSpec(data []byte) (anytime.Spec, error) {
	r := wire.NewReader(data)
	if version := r.Count(1 << 30); version != specVersion {
		return nil, fmt.Errorf("the risk has format %d, which this release cannot read", version)
	}
	s := &spec{events.Params(r.Text()), r.Text(), r.Text(), r.Text(), r.Bool(), new(byte)}
	return s, r.Close()
}
