package layout_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

func (r *fixture) expect(order string, crossings int64) {
	r.Helper()
	d := r.solve()
	r.checkDrawing(d)
	if !reflect.DeepEqual(d.Layers, layers(order)) || d.Crossings != crossings || d.Status != anytime.Optimal {
		r.Fatalf("got %v with %d crossings, %s; want %s with %d, optimal", d.Layers, d.Crossings, d.Status, order, crossings)
	}
}

func TestAnAdoptedOrderHoldsCrossingAndAll(t *testing.T) {
	for _, drawnBetween := range []bool{false, true} {
		r := newFixture(t, append(arcs("a>d b>c"), &events.LayoutCreate{Order: layers("a b | c d")})...)
		if drawnBetween {
			r.expect("a b | c d", 1)
		}
		r.apply(arcs("a>e")...)
		r.expect("a b | e c d", 1)

		r.apply(&events.LayoutRedraw{})
		r.apply(arcs("b>f")...)
		redrawn := r.solve()
		if redrawn.Crossings != 0 {
			t.Errorf("%d crossings after a redraw", redrawn.Crossings)
		}
		r.apply(arcs("a>c a>f b>d b>e")...)
		if d := r.solve(); !reflect.DeepEqual(d.Layers, redrawn.Layers) {
			t.Errorf("the step after a redraw turned %v into %v", redrawn.Layers, d.Layers)
		}
	}
}

func TestMaxShiftBoundsAStep(t *testing.T) {
	for maxShift, crossings := range []int64{3, 2, 1, 0, 0} {
		r := newFixture(t, append(arcs("a>c b>d"), &events.LayoutCreate{MaxShift: &maxShift, Order: layers("a b | c d")})...)
		r.apply(arcs("a>x a>y a>z")...)
		if d := r.solve(); d.Crossings != crossings || d.Status != anytime.Optimal {
			t.Errorf("max_shift %d: %d crossings, %s; want %d, optimal", maxShift, d.Crossings, d.Status, crossings)
		}
	}
}

func TestTheLaterOfOrderAndLayerCounts(t *testing.T) {
	r := newFixture(t, &events.NodeAdd{Node: "a", NodeFields: inLayer(1)}, &events.LayoutCreate{Order: layers("a")})
	r.expect("a", 0)
	earlier := r.spec
	r.apply(&events.NodeUpdate{Node: "a", NodeFields: inLayer(1)})
	r.restart()
	r.expect("| a", 0)

	r.spec, r.solver = earlier, layout.NewSolver(nil)
	r.expect("a", 0)
	r.must(r.graph.Apply(&events.NodeUpdate{Node: "a", NodeFields: inLayer(2)})) // as a reload would
	r.expect("| | a", 0)
}

func TestNodesStayWhereNothingChanged(t *testing.T) {
	r := newFixture(t, append(randomDAG(1, 60, 1), &events.LayoutCreate{})...)
	before := r.solve()
	for i := range 20 {
		id := "leaf" + strconv.Itoa(i)
		r.apply(&events.ArcAdd{From: strconv.Itoa(3 * i), To: id})
		after := r.solve()
		for other, was := range before.Nodes {
			is := after.Nodes[other]
			if is.New || is.Y != was.Y || is.X != was.X && is.Y != after.Nodes[id].Y {
				t.Fatalf("adding %s turned %s from %v to %v", id, other, was, is)
			}
		}
		before = after
		if !after.Nodes[id].New {
			t.Errorf("%s is not marked as new", id)
		}
	}
	r.apply(&events.NodeRemove{Node: "5"})
	for id, is := range r.solve().Nodes {
		if is.X != before.Nodes[id].X {
			t.Errorf("a removal moved %s", id)
		}
	}
}

func TestSlicesEndWhereOneRunDoes(t *testing.T) {
	var documents [][]byte
	for _, slice := range []int{3, math.MaxInt} {
		r := newFixture(t, append(randomDAG(2, 12, 3), &events.LayoutCreate{})...)
		start := r.begin()
		for !r.improve(slice, r.checkDrawing) {
		}
		documents = append(documents, r.last.Document)
		if r.last.Crossings >= start.Crossings {
			t.Errorf("no better than the %d crossings of the start", start.Crossings)
		}
	}
	if !bytes.Equal(documents[0], documents[1]) {
		t.Errorf("in slices:\n%s\nin one run:\n%s", documents[0], documents[1])
	}
}

func TestALargeDrawingPublishesBetweenInterruptions(t *testing.T) {
	r := newFixture(t, append(randomDAG(3, 1000, 2), &events.LayoutCreate{})...)
	start := r.begin()
	for r.last.Crossings == start.Crossings {
		if r.improve(5, func(*layout.Drawing) {}) {
			t.Fatal("done with no better version")
		}
	}
}

func TestACancelledBeginKeepsTheOldDrawing(t *testing.T) {
	r := newFixture(t, append(arcs("a>d b>c"), &events.LayoutCreate{Order: layers("a b | c d")})...)
	r.begin()
	r.apply(arcs("a>e")...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.solver.Begin(ctx, r.spec.Problem(r.graph)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	r.expect("a b | e c d", 1)
}

// Every two-layer drawing of K(m,n) has C(m,2) × C(n,2) crossings.
func TestOnlyAnExactLayoutProvesALargerGraph(t *testing.T) {
	for exact, want := range map[bool]anytime.Status{false: anytime.Feasible, true: anytime.Optimal} {
		r := newFixture(t)
		r.solver = layout.NewSolver(highstest.Engine(t))
		for i := range 3 * 8 {
			r.apply(arcs(fmt.Sprintf("a%d>b%d", i/8, i%8))...)
		}
		r.apply(&events.LayoutCreate{Exact: exact})
		if d := r.solve(); d.Crossings != 3*28 || d.Status != want {
			t.Errorf("exact %v: %d crossings, %s", exact, d.Crossings, d.Status)
		}
		r.restart()
		if d := r.begin(); d.Status != want {
			t.Errorf("exact %v: %s after a restart", exact, d.Status)
		}
	}
}

func TestTheDocument(t *testing.T) {
	r := newFixture(t, &events.LayoutCreate{})
	r.solve()
	if want := `{"status":"optimal","crossings":0,"layers":[],"nodes":{},"edges":[]}`; string(r.last.Document) != want {
		t.Errorf("got %s, want %s", r.last.Document, want)
	}
	r.apply(arcs("a>b")...)
	r.solve()
	label := "\"é\"\n"
	r.apply(&events.NodeUpdate{Node: "a", NodeFields: events.NodeFields{Label: &label}})
	r.solve()
	var d layout.Drawing
	r.must(json.Unmarshal(slices.Concat([]byte(`{"offset":7,`), r.last.Document[1:]), &d))
	if d.Offset != 7 || d.Nodes["a"].Label != label {
		t.Errorf("got %+v", d)
	}
}

func TestAnExactLayoutSaysThatItIsTooLarge(t *testing.T) {
	for _, test := range []struct {
		nodes        int
		exact, noted bool
	}{{2000, true, true}, {2000, false, false}, {30, true, false}} {
		r := newFixture(t, append(randomDAG(1, test.nodes, 2), &events.LayoutCreate{Exact: test.exact})...)
		if d := r.begin(); strings.HasPrefix(d.Note, "too large to prove") != test.noted || d.Status != anytime.Feasible {
			t.Errorf("%+v: %s, with the note %q", test, d.Status, d.Note)
		}
	}
}
