package layout_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/events"
)

func TestGrowInsertsLayersAndDropsThemWhenEmpty(t *testing.T) {
	r := newFixture(t, append(arcs("a>b b>c"), &events.LayoutCreate{Grow: true})...)
	r.expect("a | b | c", 0)
	r.apply(arcs("a>m m>b")...)
	r.expect("a | m | b | c", 0)
	r.restart()
	r.apply(arcs("y>z z>a")...)
	r.expect("y | z | a | m | b | c", 0)
	r.apply(&events.NodeRemove{Node: "m"})
	r.expect("y | z | a | b | c", 0)
}

func TestDeclaredLayersDoNotCountInsertedOnes(t *testing.T) {
	r := newFixture(t, &events.NodeAdd{Node: "a", NodeFields: inLayer(0)}, &events.NodeAdd{Node: "b", NodeFields: inLayer(1)},
		&events.LayoutCreate{Grow: true})
	r.expect("a | b", 0)
	r.apply(arcs("a>m m>b")...)
	r.expect("a | m | b", 0)
	r.apply(&events.NodeAdd{Node: "c", NodeFields: inLayer(1)})
	if d := r.solve(); d.Nodes["c"].Y != 200 || d.Nodes["b"].Y != 200 || d.Nodes["b"].New {
		t.Errorf("the nodes are %v", d.Nodes)
	}
}

// New paths that agree with the layers always find room.
func TestWithGrowEveryNewArcPointsOn(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 0))
	r := newFixture(t, append(randomDAG(5, 12, 2), &events.LayoutCreate{Grow: true})...)
	d, nodes := r.begin(), 12
	for range 12 {
		for old, paths := nodes, 1+rng.IntN(2); paths > 0; paths-- {
			from, to := strconv.Itoa(rng.IntN(old)), strconv.Itoa(rng.IntN(old))
			if d.Nodes[from].Y >= d.Nodes[to].Y {
				from, nodes = strconv.Itoa(nodes), nodes+1
			}
			for range 1 + rng.IntN(2) {
				r.apply(&events.ArcAdd{From: from, To: strconv.Itoa(nodes)})
				from, nodes = strconv.Itoa(nodes), nodes+1
			}
			r.apply(&events.ArcAdd{From: from, To: to})
		}
		d = r.begin()
		r.checkDrawing(d)
		for _, e := range d.Edges {
			if d.Nodes[e.From].Y >= d.Nodes[e.To].Y {
				t.Fatalf("%s→%s points back in %v", e.From, e.To, d.Layers)
			}
		}
	}
}
