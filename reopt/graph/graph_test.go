package graph

import (
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
)

func mustApply(t *testing.T, g *Graph, op events.Op) {
	t.Helper()
	if err := g.Apply(op); err != nil {
		t.Fatal(err)
	}
}

// contents reads the arcs from both of their ends, which must agree.
func contents(t *testing.T, g *Graph) oracle.Graph {
	got := oracle.New()
	for n := range g.Nodes() {
		got.Through[g.ID(n)] = !g.Attrs(n).NoThrough
		for _, link := range g.In().Of(n) {
			if twin := g.Out().Of(link.Other)[link.Twin]; twin.Other != n || twin.Cost != link.Cost {
				t.Fatalf("an arc into %s is another from its tail", g.ID(n))
			}
		}
	}
	for arc := range g.Arcs() {
		if arc.Cost == Inf {
			arc.Cost = oracle.Closed
		}
		got.Costs[oracle.Arc{From: g.ID(arc.From), To: g.ID(arc.To), Key: arc.Key}] = arc.Cost
	}
	return got
}

func TestGraphFollowsAMap(t *testing.T) {
	for seed := range uint64(40) {
		stream, g := oracle.NewStream(seed), New(0)
		for step := range 200 {
			before := stream.Clone()
			for range 1 + stream.Rand.IntN(4) {
				mustApply(t, g, stream.Next())
			}
			switch stream.Rand.IntN(12) {
			case 0, 1, 2:
				g.Rollback()
				stream.Graph = before
			case 3:
				g = g.Renumbered()
			case 4:
				data, err := g.Freeze().MarshalBinary()
				if err == nil {
					g, err = Unmarshal(data)
				}
				if err != nil {
					t.Fatal(err)
				}
			}
			g.Commit()
			if !reflect.DeepEqual(contents(t, g), stream.Graph) {
				t.Fatalf("seed %d, step %d: got %v, want %v", seed, step, contents(t, g), stream.Graph)
			}
		}
	}
}

func TestChurnDoesNotGrowTheArrays(t *testing.T) {
	const live = 200
	g, r := New(0), rand.New(rand.NewPCG(1, 1))
	size := func() int {
		return cap(g.ids) + cap(g.slots.cells) + cap(g.out.Links) + cap(g.in.Links) + cap(g.extras.rows) + cap(g.journal) + cap(g.changes.Arcs) + cap(g.changes.Slots) + len(g.details)
	}
	var early int
	for i := range 30_000 {
		op := &events.NodeAdd{Node: strconv.Itoa(i), NodeFields: events.NodeFields{Label: new("label")}}
		// The degrees vary, so that no freed room fits its next user exactly.
		for k := range min(i, r.IntN(12)) {
			op.Arcs = append(op.Arcs, events.ArcAdd{From: op.Node, To: strconv.Itoa(i - 1 - r.IntN(min(i, live))), Key: strconv.Itoa(k), Both: true})
		}
		mustApply(t, g, op)
		if i >= live {
			mustApply(t, g, &events.NodeRemove{Node: strconv.Itoa(i - live)})
		}
		g.Commit()
		if i < 3000 {
			early = max(early, size())
		}
	}
	if size() > early*3/2 {
		t.Errorf("the arrays grew from %d to %d entries", early, size())
	}
}

func TestParallelArcsAreLimited(t *testing.T) {
	g := New(0)
	mustApply(t, g, &events.ArcAdd{From: "a", To: "b"})
	a, _ := g.Lookup("a")
	b, _ := g.Lookup("b")
	for key := 2; key < MaxParallel; key++ {
		g.link(Arc{From: a, To: b, Key: strconv.Itoa(key)})
	}
	mustApply(t, g, &events.ArcAdd{From: "a", To: "b", Key: "last"})
	mustApply(t, g, &events.ArcAdd{From: "a", To: "c"})
	if err := g.Apply(&events.ArcAdd{From: "a", To: "b", Key: "more"}); err == nil || !strings.Contains(err.Error(), "10000 parallel") {
		t.Errorf("one arc too many gives %v", err)
	}
}
