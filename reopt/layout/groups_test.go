package layout_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/layout"
)

func inGroup(id, group string) events.Op {
	return &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Group: &group}}
}

func boxesOf(d *layout.Drawing) map[string]int {
	count := map[string]int{}
	for _, b := range d.Boxes {
		count[b.Group]++
	}
	return count
}

// Streams with groups, half of them with grow, which changes the layers' numbers.
func TestRandomStreamsKeepBoxesAndOrder(t *testing.T) {
	for seed := range *streams / 3 {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			s := &stream{fixture: newFixture(t), rng: rand.New(rand.NewPCG(uint64(seed), 1)), pinned: map[string]int{}}
			maxShift, groups := s.rng.IntN(4), []string{"", "a", "b", "c", "d"}[:2+seed%4]
			s.apply(&events.LayoutCreate{MaxShift: &maxShift, Grow: seed%2 == 0})
			before := s.begin()
			for range 20 {
				s.old = before.Layers
				for range []int{1, 1, 3, 12}[s.rng.IntN(4)] {
					s.send()
				}
				for v := range s.graph.Nodes() {
					if _, old := before.Nodes[s.graph.ID(v)]; !old || s.rng.IntN(60) == 0 {
						s.apply(inGroup(s.graph.ID(v), groups[s.rng.IntN(len(groups))]))
					}
				}
				s.stepWithBoxes(before, maxShift)
				before = s.drawing()
			}
		})
	}
}

func (s *stream) stepWithBoxes(before *layout.Drawing, maxShift int) {
	check := func(d *layout.Drawing) {
		s.checkDrawing(d)
		if s.old != nil {
			s.checkOldOrder(before, d, maxShift)
			return
		}
		for group, boxes := range boxesOf(d) {
			if boxes != 1 {
				s.Fatalf("a fresh drawing has %d boxes of group %q", boxes, group)
			}
		}
	}
	previous := s.last.Document
	if d := s.begin(); !bytes.Equal(previous, s.last.Document) {
		check(d)
		s.improve(s.rng.IntN(8), check)
	}
	previous = s.last.Document
	s.restart()
	s.begin()
	if !bytes.Equal(previous, s.last.Document) {
		s.Fatalf("a restart turned\n%s\ninto\n%s", previous, s.last.Document)
	}
}

// checkOldOrder verifies that old nodes keep their order within and between layers.
func (s *stream) checkOldOrder(before, d *layout.Drawing, maxShift int) {
	lastY := -1
	for _, row := range before.Layers {
		staying := slices.DeleteFunc(slices.Clone(row), func(id string) bool {
			n, exists := d.Nodes[id]
			return !exists || n.New
		})
		if len(staying) == 0 {
			continue
		}
		y, previous := d.Nodes[staying[0]].Y, -1
		for was, id := range staying {
			is := slices.Index(d.Layers[y/100], id)
			if y <= lastY || is <= previous || is-was > maxShift {
				s.Fatalf("%v became %v with max_shift %d", before.Layers, d.Layers, maxShift)
			}
			previous = is
		}
		lastY = y
	}
}

func TestNewMembersJoinTheirBox(t *testing.T) {
	r := newFixture(t, randomDAG(4, 24, 1)...)
	group := func(v int) string { return "team" + strconv.Itoa(v%4) }
	for v := range 24 {
		r.apply(inGroup(strconv.Itoa(v), group(v)))
	}
	r.apply(&events.LayoutCreate{MaxShift: new(1), Grow: true})
	r.begin()
	for v := 24; v < 40; v++ {
		r.apply(&events.ArcAdd{From: strconv.Itoa(v * 7 % 24), To: strconv.Itoa(v)}, inGroup(strconv.Itoa(v), group(v)))
		r.checkDrawing(r.begin())
		r.improve(5, r.checkDrawing)
		if boxes := r.drawing().Boxes; len(boxes) != 4 {
			t.Fatalf("after node %d the boxes are %v", v, boxes)
		}
	}
	before := r.drawing()
	r.apply(&events.NodeRemove{Node: "39"})
	for id, n := range r.begin().Nodes {
		if n.X != before.Nodes[id].X {
			t.Errorf("a removal moved %s", id)
		}
	}
}

func TestAGroupSplitsOnlyWhereTheOldOrderMakesIt(t *testing.T) {
	r := newFixture(t, arcs("a>d b>e c>f")...)
	r.apply(inGroup("a", "odd"), inGroup("c", "odd"), inGroup("d", "odd"), inGroup("b", "even"), inGroup("e", "even"))
	r.apply(&events.LayoutCreate{Order: layers("a b c | d e f")})
	r.expect("a b c | d e f", 0)
	if boxes := boxesOf(r.drawing()); boxes["odd"] != 2 || boxes["even"] != 1 {
		t.Errorf("the boxes are %v", boxes)
	}
	r.apply(&events.LayoutRedraw{})
	if d := r.solve(); len(d.Boxes) != 2 || d.Crossings != 0 {
		t.Errorf("a redraw has the boxes %v and %d crossings", d.Boxes, d.Crossings)
	}
}
