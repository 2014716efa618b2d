package layout_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/layout"
)

var streams = flag.Int("streams", 45, "how many random event streams to check")

// A stream sends random events, and keeps its own record of what they ask for.
type stream struct {
	*fixture
	rng    *rand.Rand
	pinned map[string]int
	old    [][]string
}

func (s *stream) randomOp() events.Op {
	id := func() string { return strconv.Itoa(s.rng.IntN(24)) }
	switch roll := s.rng.IntN(100); {
	case roll < 40:
		return &events.ArcAdd{From: id(), To: id(), Key: strconv.Itoa(roll % 2), Both: roll < 4}
	case roll < 65:
		add := &events.NodeAdd{Node: id()}
		add.Arcs = []events.ArcAdd{{From: id(), To: add.Node}}
		if roll%2 == 0 {
			add.NodeFields = inLayer(s.rng.IntN(5))
		}
		return add
	case roll < 73:
		return &events.NodeUpdate{Node: id(), NodeFields: inLayer(s.rng.IntN(5))}
	case roll < 83:
		return &events.NodeRemove{Node: id()}
	case roll < 98:
		if all := slices.Collect(s.graph.Arcs()); len(all) > 0 {
			arc := all[s.rng.IntN(len(all))]
			return &events.ArcRemove{From: s.graph.ID(arc.From), To: s.graph.ID(arc.To), Key: arc.Key}
		}
	case s.spec != nil:
		return &events.LayoutRedraw{}
	}
	return s.randomOp()
}

// send applies one event that the graph accepts.
func (s *stream) send() {
	op := s.randomOp()
	for s.try(op) != nil {
		op = s.randomOp()
	}
	switch op := op.(type) {
	case *events.NodeAdd:
		if op.Layer != nil {
			s.pinned[op.Node] = *op.Layer
		}
	case *events.NodeUpdate:
		s.pinned[op.Node] = *op.Layer
	case *events.NodeRemove:
		delete(s.pinned, op.Node)
	case *events.LayoutRedraw:
		s.old = nil
		for v := range s.graph.Nodes() {
			if attrs := s.graph.Attrs(v); attrs.Layered {
				s.pinned[s.graph.ID(v)] = attrs.Layer
			}
		}
	}
}

func TestRandomStreamsKeepTheMentalMap(t *testing.T) {
	for seed := range *streams {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			s := &stream{fixture: newFixture(t), rng: rand.New(rand.NewPCG(uint64(seed), 0)), pinned: map[string]int{}}
			s.solver = layout.NewSolverWith(nil, []layout.Method{layout.Anneal, layout.GRASP, layout.Tabu}[seed%3])
			for range s.rng.IntN(20) {
				s.send()
			}
			if seed%2 == 0 {
				s.old = make([][]string, 4)
				for v := range s.graph.Nodes() {
					if l := s.rng.IntN(5); l < len(s.old) {
						s.old[l] = slices.Insert(s.old[l], s.rng.IntN(len(s.old[l])+1), s.graph.ID(v))
						delete(s.pinned, s.graph.ID(v))
					}
				}
			}
			maxShift := s.rng.IntN(4)
			s.apply(&events.LayoutCreate{MaxShift: &maxShift, Order: s.old})
			for range 40 {
				s.step(maxShift)
			}
		})
	}
}

func (s *stream) step(maxShift int) {
	for range []int{1, 1, 1, 8}[s.rng.IntN(4)] {
		s.send()
	}
	before := s.last
	d := s.begin()
	if bytes.Equal(before.Document, s.last.Document) {
		return // such as a parallel arc: the step goes on, from an older drawing
	}
	check := func(d *layout.Drawing) {
		s.checkDrawing(d)
		s.checkStep(s.old, d, maxShift, s.pinned)
	}
	check(d)
	s.improve(s.rng.IntN(6), check)
	if s.rng.IntN(10) == 0 {
		before = s.last
		s.restart()
		s.begin()
		if !bytes.Equal(before.Document, s.last.Document) {
			s.Fatalf("a restart turned\n%s\ninto\n%s", before.Document, s.last.Document)
		}
	}
	s.improve(s.rng.IntN(6), check)
	s.old = s.drawing().Layers
}
