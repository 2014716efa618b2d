package layout_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

func (r *fixture) refuses(op events.Op, reason string) {
	r.Helper()
	if err := r.try(op); err == nil || !strings.Contains(err.Error(), reason) {
		r.Errorf("%s: got %v, want an error with %q", op.Type(), err, reason)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	r := newFixture(t, arcs("a>b")...)
	negative := -1
	r.refuses(&events.LayoutCreate{MaxShift: &negative}, "max_shift is -1")
	r.refuses(&events.LayoutCreate{Order: layers("a | nobody")}, `"nobody"`)
	r.refuses(&events.LayoutCreate{Order: layers("a | b a")}, `"a" is listed twice`)
	r.refuses(&events.LayoutCreate{Order: make([][]string, layout.MaxLayer+2)}, "limit")
	r.apply(&events.LayoutCreate{})
	r.refuses(&events.NodeAdd{Node: "c", NodeFields: inLayer(layout.MaxLayer + 1)}, "limit of 0 to 24999")
	r.refuses(&events.NodeUpdate{Node: "a", NodeFields: inLayer(layout.MaxLayer + 1)}, "limit of 0 to 24999")
}

func TestSizeLimits(t *testing.T) {
	r := newFixture(t, &events.LayoutCreate{})
	for v := range layout.MaxNodes {
		r.apply(&events.NodeAdd{Node: strconv.Itoa(v)})
	}
	r.refuses(&events.NodeAdd{Node: "more"}, "limit of 25000")
	r.refuses(&events.ArcAdd{From: "0", To: "more"}, "limit of 25000")
	for i := range layout.MaxArcs {
		r.apply(&events.ArcAdd{From: strconv.Itoa(i / 5), To: strconv.Itoa(i/5 + i%5)})
	}
	r.refuses(&events.ArcAdd{From: "9", To: "0"}, "limit of 100000")

	r.must(r.graph.Apply(&events.NodeAdd{Node: "more"}))
	if r.spec.Check(r.graph) == nil {
		t.Error("the layout carries over to a larger network")
	}
	r.refuses(&events.LayoutCreate{}, "limit of 25000")
}

func TestTheBendLimit(t *testing.T) {
	r := newFixture(t, &events.NodeAdd{Node: "top", NodeFields: inLayer(0)}, &events.LayoutCreate{})
	long := func(i int) events.Op {
		id := strconv.Itoa(i)
		return &events.NodeAdd{Node: id, NodeFields: inLayer(20_001), Arcs: []events.ArcAdd{{From: "top", To: id}}}
	}
	for i := range 25 {
		r.apply(long(i))
	}
	r.refuses(long(25), "limit of 500000")
	r.apply(&events.NodeRemove{Node: "0"}, long(25))
}

func TestEdgesPastTheBendLimitAreStraight(t *testing.T) {
	r := newFixture(t, &events.LayoutCreate{})
	for v := 1; v < 1200; v++ {
		r.apply(&events.ArcAdd{From: strconv.Itoa(v - 1), To: strconv.Itoa(v)})
	}
	r.begin()
	for i := range 500 {
		r.apply(&events.ArcAdd{From: strconv.Itoa(i % 25), To: strconv.Itoa(1199 - i/25)})
	}
	var err error
	r.last, err = r.solver.Begin(t.Context(), r.spec.Problem(r.graph))
	r.must(err)
	if r.last.Status != anytime.Feasible || !strings.Contains(string(r.last.Document), `"straight":true`) {
		t.Errorf("the drawing is %s, or has no straight edge", r.last.Status)
	}
}

func TestWhatChangesALayout(t *testing.T) {
	r := newFixture(t, append(arcs("a>b"), &events.LayoutCreate{})...)
	x, label := 1.0, "A"
	for op, want := range map[events.Op]bool{
		&events.ArcCost{From: "a", To: "b", Cost: "5"}:                              false,
		&events.ArcCost{From: "a", To: "b", Cost: events.Inf}:                       false,
		&events.NodeUpdate{Node: "a", NodeFields: events.NodeFields{X: &x}}:         false,
		&events.NodeUpdate{Node: "a", NodeFields: events.NodeFields{Label: &label}}: true,
		&events.NodeUpdate{Node: "a", NodeFields: inLayer(3)}:                       true,
		&events.NodeAdd{Node: "c"}:                                                  true,
		&events.NodeRemove{Node: "a"}:                                               true,
		&events.ArcAdd{From: "b", To: "a"}:                                          true,
		&events.ArcRemove{From: "a", To: "b"}:                                       true,
	} {
		r.must(r.graph.Apply(op))
		if _, changed, err := r.spec.Apply(r.graph, op); changed != want || err != nil {
			t.Errorf("%s %+v: changed %v, error %v", op.Type(), op, changed, err)
		}
		r.graph.Rollback()
	}
}
