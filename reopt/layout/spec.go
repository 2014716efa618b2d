package layout

import (
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
)

const defaultMaxShift = 2

// A generation changes when a layout is redrawn, or created with other settings.
// A drawing constrains the next step only if they have the same one.
type generation struct {
	maxShift int
	adoption uint64 // a hash of the order that the layout was created with
	redraws  int
	grow     bool
}

type spec struct {
	generation generation
	exact      bool
	adopted    adoption // empty after a redraw
	// bends is at least the number of bends between nodes with declared layers.
	// Removals leave it alone, and it is counted afresh when it passes the limit.
	bends int64
}

// NewSpec checks a new layout against its network.
func NewSpec(g *graph.Graph, op *events.LayoutCreate) (anytime.Spec, error) {
	s := &spec{generation: generation{maxShift: defaultMaxShift, grow: op.Grow}, exact: op.Exact}
	if op.MaxShift != nil {
		if *op.MaxShift < 0 {
			return nil, fmt.Errorf("max_shift is %d, and cannot be negative", *op.MaxShift)
		}
		s.generation.maxShift = min(*op.MaxShift, MaxNodes)
	}
	if err := checkNetwork(g); err != nil {
		return nil, err
	}
	var err error
	s.adopted, err = adopt(g, op.Order)
	if err != nil {
		return nil, fmt.Errorf("order: %w", err)
	}
	s.generation.adoption = s.adopted.hash()

	first := &step{}
	first.nodes, first.edges = s.cut(g).canonical()
	first.assignLayers(s.adopted.step(), op.Grow)
	s.bends = first.bendsUpTo(MaxLayer)
	if err := checkBends(s.bends); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *spec) Apply(g *graph.Graph, op events.Op) (anytime.Spec, bool, error) {
	next := *s
	switch op := op.(type) {
	case *events.LayoutRedraw:
		next.generation.redraws++
		next.adopted = adoption{}
	case *events.NodeAdd:
		for _, arc := range op.Arcs {
			next.bends += declaredBends(g, arc.From, arc.To)
		}
		if err := checkLayer(op.Node, op.Layer); err != nil {
			return nil, false, err
		}
	case *events.NodeUpdate:
		if op.Layer == nil {
			return s, op.Label != nil || op.Group != nil || op.Color != nil || op.Shape != nil, nil
		}
		if err := checkLayer(op.Node, op.Layer); err != nil {
			return nil, false, err
		}
		next.adopted = s.adopted.release(op.Node)
		if v, ok := g.Lookup(op.Node); ok {
			for _, link := range slices.Concat(g.Out().Of(v), g.In().Of(v)) {
				next.bends += declaredBends(g, op.Node, g.ID(link.Other))
			}
		}
	case *events.NodeRemove:
		next.adopted = s.adopted.release(op.Node)
		return &next, true, nil
	case *events.ArcAdd:
		next.bends += declaredBends(g, op.From, op.To)
	case *events.ArcRemove:
		return s, true, nil
	case *events.ArcUpdate:
		return s, op.Label != nil, nil
	default:
		return s, false, nil
	}
	if err := checkSize(g); err != nil {
		return nil, false, err
	}
	if next.bends > MaxBends {
		next.bends = next.countDeclaredBends(g)
	}
	if err := checkBends(next.bends); err != nil {
		return nil, false, err
	}
	return &next, true, nil
}

func (s *spec) Check(g *graph.Graph) error {
	if err := checkNetwork(g); err != nil {
		return err
	}
	return checkBends(s.countDeclaredBends(g))
}

func (s *spec) Problem(g *graph.Graph) anytime.Problem { return s.cut(g) }

func (s *spec) cut(g *graph.Graph) *problem {
	p := &problem{spec: s, nodes: make([]node, 0, g.NumNodes()), arcs: make([]edge, 0, g.NumArcs()), labels: edgeLabels{}}
	number := make([]int32, g.NumSlots())
	for v := range g.Nodes() {
		attrs := g.Attrs(v)
		n := node{id: g.ID(v), label: attrs.Label, group: attrs.Group, colour: attrs.Color, shape: attrs.Shape, declared: layering.Free}
		if attrs.Layered && !s.adopted.overrules(n.id, int32(attrs.Layer)) {
			n.declared = int32(attrs.Layer)
		}
		number[v] = int32(len(p.nodes))
		p.nodes = append(p.nodes, n)
	}
	for arc := range g.Arcs() {
		p.arcs = append(p.arcs, edge{From: number[arc.From], To: number[arc.To]})
		if arc.Label != "" {
			p.labels.add(g.ID(arc.From), g.ID(arc.To), arc.Label)
		}
	}
	return p
}

// declaredBends is the number of bends on an edge, if both its ends have
// declared layers.
func declaredBends(g *graph.Graph, fromID, toID string) int64 {
	var layers [2]int32
	for i, id := range []string{fromID, toID} {
		v, ok := g.Lookup(id)
		if !ok || !g.Attrs(v).Layered {
			return 0
		}
		layers[i] = int32(g.Attrs(v).Layer)
	}
	return int64(bendsBetween(layers[0], layers[1]))
}

func (s *spec) countDeclaredBends(g *graph.Graph) (bends int64) {
	nodes, edges := s.cut(g).canonical()
	for _, e := range edges {
		if a, b := nodes[e.From].declared, nodes[e.To].declared; e.From != e.To && a != layering.Free && b != layering.Free {
			bends += int64(bendsBetween(a, b))
		}
	}
	return bends
}

func checkNetwork(g *graph.Graph) error {
	if err := checkSize(g); err != nil {
		return err
	}
	for v := range g.Nodes() {
		if attrs := g.Attrs(v); attrs.Layered {
			if err := checkLayer(g.ID(v), &attrs.Layer); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkSize(g *graph.Graph) error {
	if g.NumNodes() > MaxNodes {
		return fmt.Errorf("%d nodes are more than a layout's limit of %d", g.NumNodes(), MaxNodes)
	}
	if g.NumArcs() > MaxArcs {
		return fmt.Errorf("%d arcs are more than a layout's limit of %d", g.NumArcs(), MaxArcs)
	}
	return nil
}

func checkLayer(id string, layer *int) error {
	if layer != nil && (*layer < 0 || *layer > MaxLayer) {
		return fmt.Errorf("node %q has layer %d, outside a layout's limit of 0 to %d", id, *layer, MaxLayer)
	}
	return nil
}

func checkBends(bends int64) error {
	if bends > MaxBends {
		return fmt.Errorf("long edges would need %d bend points, more than a layout's limit of %d", bends, MaxBends)
	}
	return nil
}
