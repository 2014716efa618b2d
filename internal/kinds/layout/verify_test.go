package layout

import (
	"encoding/json"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomDrawing has loops, cycles, and edges within a layer.
func randomDrawing(t *testing.T, seed uint64) (*graph.Graph, []byte) {
	g, rng := graph.New(0), rand.New(rand.NewPCG(seed, 0))
	for i := range 50 {
		must(t, g.Apply(&events.ArcAdd{From: strconv.Itoa(rng.IntN(15)), To: strconv.Itoa(rng.IntN(15)), Key: strconv.Itoa(i)}))
	}
	for v := range g.Nodes() {
		must(t, g.Apply(&events.NodeUpdate{Node: g.ID(v), NodeFields: events.NodeFields{Layer: new(rng.IntN(4))}}))
	}
	g.Commit()
	spec, err := layout.NewSpec(g, &events.LayoutCreate{})
	must(t, err)
	solver := layout.NewSolver(nil)
	defer solver.Close()
	result, err := solver.Begin(t.Context(), spec.Problem(g))
	must(t, err)
	return g, result.Document
}

func TestVerifyAcceptsTrueDrawings(t *testing.T) {
	for seed := range uint64(20) {
		g, document := randomDrawing(t, seed)
		_, err := verify(t.Context(), view.Check{Graph: g, Document: document})
		must(t, err)
	}
}

func TestVerifyNamesWhatIsWrong(t *testing.T) {
	g, document := randomDrawing(t, 1)
	for want, spoil := range map[string]func(d *layout.Drawing){
		"but it says":          func(d *layout.Drawing) { d.Crossings-- },
		"is not drawn exactly": func(d *layout.Drawing) { delete(d.Nodes, "3") },
		"is not where":         func(d *layout.Drawing) { d.Layers[0], d.Layers[1] = d.Layers[1], d.Layers[0] },
		"is not drawn":         func(d *layout.Drawing) { d.Edges = d.Edges[1:] },
		"drawn twice":          func(d *layout.Drawing) { d.Edges = append(d.Edges, d.Edges[0]) },
		"does not join its":    func(d *layout.Drawing) { d.Edges[0].Points[0][0]++ },
		"its edges cross": func(d *layout.Drawing) {
			for _, e := range d.Edges {
				for i := 1; i < len(e.Points)-1; i++ {
					e.Points[i][0] *= -1
				}
			}
		},
	} {
		var d layout.Drawing
		must(t, json.Unmarshal(document, &d))
		spoil(&d)
		spoilt, err := json.Marshal(d)
		must(t, err)
		if _, err := verify(t.Context(), view.Check{Graph: g, Document: spoilt}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
