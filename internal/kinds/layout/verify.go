package layout

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

// layerPitch is the document's distance in y between layers.
const layerPitch = 100

// verify cannot solve afresh, since a drawing depends on those before it.
func verify(_ context.Context, c view.Check) (string, error) {
	var d layout.Drawing
	if err := json.Unmarshal(c.Document, &d); err != nil {
		return "", err
	}
	if err := cmp.Or(verifyNodes(&d, c.Graph), verifyEdges(&d, c.Graph), verifyCrossings(&d)); err != nil {
		return "", err
	}
	return fmt.Sprintf("it draws the network's %d nodes and %d edges, with %d crossings", len(d.Nodes), len(d.Edges), d.Crossings), nil
}

func verifyNodes(d *layout.Drawing, g *graph.Graph) error {
	listed := map[string]int{}
	for _, id := range slices.Concat(d.Layers...) {
		listed[id]++
	}
	for n := range g.Nodes() {
		if _, placed := d.Nodes[g.ID(n)]; !placed || listed[g.ID(n)] != 1 {
			return fmt.Errorf("node %q is not drawn exactly once", g.ID(n))
		}
	}
	if drawn := max(len(listed), len(d.Nodes)); drawn != g.NumNodes() {
		return fmt.Errorf("it has %d nodes; want %d", drawn, g.NumNodes())
	}
	for l, row := range d.Layers {
		for i, id := range row {
			if n := d.Nodes[id]; n.Y != l*layerPitch || i > 0 && n.X <= d.Nodes[row[i-1]].X {
				return fmt.Errorf("node %q is not where the list of layers has it", id)
			}
		}
	}
	return nil
}

func verifyEdges(d *layout.Drawing, g *graph.Graph) error {
	missing := map[[2]string]bool{}
	for arc := range g.Arcs() {
		missing[[2]string{g.ID(arc.From), g.ID(arc.To)}] = true
	}
	for _, e := range d.Edges {
		arcs := [][2]string{{e.From, e.To}}
		if e.Both {
			arcs = append(arcs, [2]string{e.To, e.From})
		}
		for _, arc := range arcs {
			if !missing[arc] {
				return fmt.Errorf("the edge from %q to %q is not the network's, or is drawn twice", arc[0], arc[1])
			}
			delete(missing, arc)
		}
		from, to := d.Nodes[e.From], d.Nodes[e.To]
		if len(e.Points) < 2 || e.Points[0] != [2]int{from.X, from.Y} || e.Points[len(e.Points)-1] != [2]int{to.X, to.Y} {
			return fmt.Errorf("the edge from %q to %q does not join its nodes", e.From, e.To)
		}
	}
	for arc := range missing {
		return fmt.Errorf("the arc from %q to %q is not drawn", arc[0], arc[1])
	}
	return nil
}

// verifyCrossings counts from the edges' points, and shares no code with the search.
func verifyCrossings(d *layout.Drawing) error {
	gaps := map[int][][2]int{} // by the upper y: each segment's upper and lower x
	for _, e := range d.Edges {
		if e.From == e.To || e.Straight {
			continue
		}
		for i := 1; i < len(e.Points); i++ {
			upper, lower := e.Points[i-1], e.Points[i]
			if upper[1] > lower[1] {
				upper, lower = lower, upper
			}
			if lower[1]-upper[1] != layerPitch {
				return fmt.Errorf("the edge from %q to %q has a segment that does not join adjacent layers", e.From, e.To)
			}
			gaps[upper[1]] = append(gaps[upper[1]], [2]int{upper[0], lower[0]})
		}
	}
	var crossings int64
	for _, segments := range gaps {
		slices.SortFunc(segments, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		crossings += inversions(segments)
	}
	if crossings != d.Crossings {
		return fmt.Errorf("its edges cross %d times, but it says %d", crossings, d.Crossings)
	}
	return nil
}

// inversions counts the pairs of segments whose lower ends are out of order, and sorts
// them by those ends.
func inversions(segments [][2]int) int64 {
	if len(segments) < 2 {
		return 0
	}
	left, right := segments[:len(segments)/2], segments[len(segments)/2:]
	count := inversions(left) + inversions(right)
	left = slices.Clone(left)
	for i := 0; len(left) > 0; i++ {
		if len(right) > 0 && right[0][1] < left[0][1] {
			segments[i], right = right[0], right[1:]
			count += int64(len(left))
		} else {
			segments[i], left = left[0], left[1:]
		}
	}
	return count
}
