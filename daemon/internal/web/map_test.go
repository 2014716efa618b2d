package web

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A town is a server with one network, "town", whose tree is "t".
type town struct {
	server
	t      testing.TB
	core   reopt.Network
	offset int64
	looks  int
}

func newTown(t testing.TB, junctions int) *town {
	w := &town{t: t}
	w.Inspect = func(_ context.Context, name string, look func(*reopt.Network, int64)) error {
		if name != "town" {
			return errors.New("not here")
		}
		w.looks++
		look(&w.core, w.offset)
		return nil
	}
	rig.Check(t, w.load(junctions))
	return w
}

func (w *town) load(junctions int) error {
	ops := append(slices.Collect(netgen.City(junctions, uint64(w.offset)).Ops()), &events.TreeCreate{Tree: "t", Root: "1"})
	return w.apply(&events.NetworkLoad{Load: fmt.Sprint("load", w.offset), Last: true, Events: ops})
}

func (w *town) apply(op events.Op) error {
	w.offset++
	defer w.core.Settle()
	return w.core.Apply(events.Event{Op: op}, reopt.Position{Offset: w.offset})
}

func (w *town) get(query string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	route(w.frame).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/api/map?"+query, nil))
	return response
}

// A viewer keeps a map and a tree as a page does.
type viewer struct {
	shape shape
	facts treeFacts
	columns
}

// refresh returns the size of the frame.
func (v *viewer) refresh(w *town) int {
	response := w.get(fmt.Sprintf("network=town&tree=t&shape=%d&version=%d", v.shape.Version, v.facts.Version))
	if response.Code != http.StatusOK {
		w.t.Fatalf("%d %s", response.Code, response.Body)
	}
	body := response.Body.Bytes()
	end := 4 + binary.LittleEndian.Uint32(body)
	var head frameHead
	rig.Check(w.t, json.Unmarshal(body[4:end], &head))
	c := columns{make([]float64, head.Points), make([]int32, head.Ends), make([]int32, head.Nodes), make([]int32, head.Parents), make([]uint8, head.Marks)}
	rest := bytes.NewReader(body[end:])
	for _, column := range []any{c.points, c.ends, c.nodes, c.parents, c.marks} {
		rig.Check(w.t, binary.Read(rest, binary.LittleEndian, column))
	}
	v.facts = *head.Tree
	if head.Shape != nil {
		v.shape, v.points, v.ends = *head.Shape, c.points, c.ends
	}
	if head.Whole {
		v.parents, v.marks = c.parents, c.marks
	}
	for i, n := range c.nodes {
		v.parents[n], v.marks[n] = c.parents[i], c.marks[i]
	}
	return len(body)
}

func (v *viewer) check(w *town) {
	g, paths := w.core.Graph(), w.core.Tree("t").Paths()
	if len(v.shape.IDs) != g.NumSlots() || v.facts.Root != paths.Root() {
		w.t.Fatalf("at %d: %d slots and root %d", w.offset, len(v.shape.IDs), v.facts.Root)
	}
	band := int64(v.facts.Span*1e6/bands + 0.5)
	for n := range g.Nodes() {
		attrs := g.Attrs(n)
		if v.shape.IDs[n] != g.ID(n) || v.shape.Labels[n] != attrs.Label || attrs.Placed && v.points[2*n] != attrs.X ||
			v.parents[n] != paths.Parent(n) || int64(v.marks[n]&^recosted) != min(paths.Dist(n)/band, bands-1) {
			w.t.Fatalf("at %d: node %s is out of date", w.offset, g.ID(n))
		}
	}
	want, got := map[[2]graph.Node]bool{}, map[[2]graph.Node]bool{}
	for arc := range g.Arcs() {
		if arc.From != arc.To {
			want[[2]graph.Node{min(arc.From, arc.To), max(arc.From, arc.To)}] = true
		}
	}
	for pair := range slices.Chunk(v.ends, 2) {
		got[[2]graph.Node(pair)] = true
	}
	if !maps.Equal(got, want) || len(v.ends) != 2*len(want) {
		w.t.Fatalf("at %d: %d lines, want %d", w.offset, len(v.ends)/2, len(want))
	}
}

func (w *town) anyChange(r *rand.Rand) events.Op {
	g := w.core.Graph()
	arcs := slices.Collect(g.Arcs())
	arc := arcs[r.IntN(len(arcs))]
	from, to := g.ID(arc.From), g.ID(arc.To)
	switch r.IntN(40) {
	case 0:
		return &events.NodeRemove{Node: from}
	case 1:
		return &events.ArcRemove{From: from, To: to}
	case 2:
		return &events.ArcAdd{From: from, To: strconv.Itoa(r.IntN(120))}
	case 3:
		return &events.NodeUpdate{Node: from, NodeFields: events.NodeFields{X: new(r.Float64()), Y: new(1.0), Label: new("moved")}}
	case 4, 5:
		return &events.TreeRoot{Tree: "t", Root: from}
	case 6, 7:
		return &events.ArcCost{From: from, To: to, Cost: events.Inf}
	}
	return &events.ArcCost{From: from, To: to, Cost: events.FormatUnits(r.Int64N(40), 0)}
}

func TestViewersAtAnyPaceEndUpWithTheTree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, r := newTown(t, 100), rand.New(rand.NewPCG(1, 2))
		viewers := make([]viewer, 4)
		for step := range 800 {
			if step%300 == 299 {
				rig.Check(t, w.load(64+step/10))
			}
			_ = w.apply(w.anyChange(r)) // a rejected change must not show either
			time.Sleep(fresh)
			for i := range viewers {
				if r.IntN(1+i*i*i) == 0 {
					viewers[i].refresh(w)
					viewers[i].check(w)
				}
			}
		}
	})
}

func TestACostChangeMakesASmallFrameThatMarksIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, v := newTown(t, 2500), new(viewer)
		first := v.refresh(w)
		g, paths := w.core.Graph(), w.core.Tree("t").Paths()
		node, _ := g.Lookup("2000")
		parent := paths.Parent(node)
		cheaper := g.Decimal(paths.Dist(node) - paths.Dist(parent) - 1)
		rig.Check(t, w.apply(&events.ArcCost{From: g.ID(parent), To: "2000", Cost: cheaper}))
		time.Sleep(fresh)
		if size := v.refresh(w); size > 400 || v.marks[node]&recosted == 0 || v.facts.Shifted == 0 {
			t.Errorf("%d bytes after %d, mark %#x, %+v", size, first, v.marks[node], v.facts)
		}
	})
}

func TestManyPagesShareOneCopyAndNoneKeepsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTown(t, 100)
		var pages sync.WaitGroup
		for range 30 {
			pages.Go(func() {
				for range 100 {
					w.get("network=town&tree=t")
					time.Sleep(fresh / 10)
				}
			})
		}
		pages.Wait()
		time.Sleep(2 * linger)
		w.mirrors.mu.Lock()
		defer w.mirrors.mu.Unlock()
		if w.looks != 10 || len(w.mirrors.byName) != 0 {
			t.Errorf("%d looks for 3000 requests, and %d copies kept", w.looks, len(w.mirrors.byName))
		}
	})
}

func TestAMapIsRefusedWithItsCause(t *testing.T) {
	w := newTown(t, 9)
	for query, want := range map[string]int{
		"network=town": http.StatusOK, "network=town&tree=t&shape=x&version=-1": http.StatusOK,
		"": http.StatusBadRequest, "network=town&tree=a+b": http.StatusBadRequest,
		"network=town&tree=other": http.StatusNotFound, "network=other": http.StatusConflict,
	} {
		if response := w.get(query); response.Code != want {
			t.Errorf("%q: %d %s, want %d", query, response.Code, response.Body, want)
		}
	}
}

// BenchmarkStall times what a page does on a network's own goroutine.
func BenchmarkStall(b *testing.B) {
	for _, junctions := range []int{33_000, 264_000} {
		w := newTown(b, junctions)
		g := w.core.Graph()
		b.Run(fmt.Sprint("map/", junctions), func(b *testing.B) {
			for b.Loop() {
				copyShape(g)
			}
		})
		b.Run(fmt.Sprint("tree/", junctions), func(b *testing.B) {
			var copied labels
			for b.Loop() {
				copied = copyLabels(copied, g, w.core.Tree("t"))
			}
		})
	}
}
