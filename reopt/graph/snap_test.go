package graph

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// scan finds the nearest nodes without the index.
func scan(g *Graph, from geo.Point, count int) []Nearby {
	var all []Nearby
	for n := range g.Nodes() {
		if a := g.Attrs(n); a.Placed && len(g.Out().Of(n))+len(g.In().Of(n)) > 0 {
			all = append(all, Nearby{n, geo.Distance(g.Geographic(), from, geo.Point{X: a.X, Y: a.Y})})
		}
	}
	slices.SortFunc(all, func(a, b Nearby) int {
		// Hypot can round two equal distances apart.
		if diff := a.Distance - b.Distance; diff > 1e-9 || diff < -1e-9 {
			return cmp.Compare(diff, 0)
		}
		return CompareIDs(g.ID(a.Node), g.ID(b.Node))
	})
	return all[:min(count, len(all))]
}

func TestNearestFollowsChanges(t *testing.T) {
	for seed := range uint64(4) {
		g, r := New(0), rand.New(rand.NewPCG(seed, 1))
		// Whole numbers on the plane make ties. The sphere has the poles and the date line.
		anywhere := func() geo.Point { return geo.Point{X: float64(r.IntN(12)), Y: float64(r.IntN(12))} }
		if seed%2 == 1 {
			g.geographic = true
			anywhere = func() geo.Point { return geo.Point{X: 360*r.Float64() - 180, Y: 180*r.Float64() - 90} }
		}
		id := func() string { return strconv.Itoa(r.IntN(150)) }
		places := map[Node]point{} // kept by the log of changes alone
		for step := range 600 {
			for range 3 {
				p := anywhere()
				at := events.NodeFields{X: &p.X, Y: &p.Y}
				ops := []events.Op{
					&events.NodeAdd{Node: id(), NodeFields: at}, &events.NodeUpdate{Node: id(), NodeFields: at},
					&events.ArcAdd{From: id(), To: id()}, &events.NodeRemove{Node: id()},
				}
				op := ops[r.IntN(3)]
				if step > 400 && r.IntN(4) > 0 {
					op = ops[3]
				}
				_ = g.Apply(op) // a node that is there, or is not, changes nothing
			}
			if r.IntN(5) == 0 {
				g.Rollback()
			}
			g.Commit()
			for _, n := range g.Changes().Places {
				delete(places, n)
				if g.Snappable(n) {
					places[n] = g.points[n]
				}
			}
			g.ForgetChanges()
			from, count := anywhere(), 1+r.IntN(4)
			want := scan(g, from, g.NumNodes())
			if got := g.Nearest(from.X, from.Y, count); !slices.Equal(got, want[:min(count, len(want))]) {
				t.Fatalf("seed %d, step %d: from %v got %v, want %v", seed, step, from, got, want)
			}
			if len(places) != len(want) || slices.ContainsFunc(want, func(n Nearby) bool { return places[n.Node] != g.points[n.Node] }) {
				t.Fatalf("seed %d, step %d: the log missed a change of place", seed, step)
			}
		}
	}
}

func TestIndexStaysShallowAlongARoad(t *testing.T) {
	g := New(0)
	tree := g.spatialIndex()
	for i := range 2000 {
		id := strconv.Itoa(i)
		mustApply(t, g, &events.NodeAdd{Node: id, NodeFields: events.NodeFields{X: new(float64(i))}, Arcs: []events.ArcAdd{{From: id, To: id}}})
	}
	depth := 0
	for ; tree.high != nil; tree = tree.high {
		depth++
	}
	if depth > 25 {
		t.Errorf("the last leaf is at depth %d", depth)
	}
}

func TestSnapRefusesFarPoints(t *testing.T) {
	earth := roads(t)
	plane := build(t, New(0), `"node.add","node":"a","x":100,"y":0`, `"node.add","node":"b","x":103,"y":4`, `"arc.add","from":"a","to":"b"`)
	for _, c := range []struct {
		g    *Graph
		x, y float64
		want string
	}{
		{earth, 7.05, 43.05, "b"},
		{earth, 8, 43, "81 km away"},
		{earth, 43, 7, "the longitude comes first, as in [7,43]"},
		{earth, 200, 7, "from -180 to 180 and a latitude from -90 to 90"},
		{plane, 96, 0, "a"},
		{plane, 94, 0, "is 6 away"},
		{plane, 0, 100, "x comes first, as in [100,0]"},
		{New(0), 0, 0, "both a position and an arc"},
	} {
		var got string
		if near, err := c.g.Snap(c.x, c.y); err != nil {
			got = err.Error()
		} else {
			got = c.g.ID(near.Node)
		}
		if !strings.HasSuffix(got, c.want) {
			t.Errorf("[%v,%v] gives %q, want %q", c.x, c.y, got, c.want)
		}
	}
}
