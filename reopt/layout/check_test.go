package layout_test

import (
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt/layout"
)

// checkDrawing verifies, from the document alone, that d draws the network.
func (r *fixture) checkDrawing(d *layout.Drawing) {
	r.Helper()
	listed := 0
	for l, row := range d.Layers {
		for p, id := range row {
			n, drawn := d.Nodes[id]
			if _, exists := r.graph.Lookup(id); !exists || !drawn || n.Y != 100*l {
				r.Fatalf("node %q of layer %d: in the network %v, drawn %v, at %v", id, l, exists, drawn, n)
			}
			if p > 0 && n.X-d.Nodes[row[p-1]].X < 28 {
				r.Fatalf("node %q is too near %q", id, row[p-1])
			}
			listed++
		}
	}
	if listed != r.graph.NumNodes() || len(d.Nodes) != listed {
		r.Fatalf("%d nodes are listed and %d placed, of %d", listed, len(d.Nodes), r.graph.NumNodes())
	}
	r.checkEdges(d)
	r.checkBoxes(d)
	if got := countCrossings(d); got != d.Crossings || got != r.last.Crossings {
		r.Fatalf("the lines cross %d times; the document says %d and the result %d", got, d.Crossings, r.last.Crossings)
	}
}

// checkBoxes verifies that each node lies in one box of its group and clear of all
// others, and that no boxes overlap.
func (r *fixture) checkBoxes(d *layout.Drawing) {
	r.Helper()
	meet := func(a, b [2]int) bool { return a[0] <= b[1] && b[0] <= a[1] }
	for id, n := range d.Nodes {
		v, _ := r.graph.Lookup(id)
		var around []string
		for _, b := range d.Boxes {
			if meet(b.Y, [2]int{n.Y, n.Y}) && meet(b.X, [2]int{n.X - 14, n.X + 14}) {
				around = append(around, b.Group)
			}
		}
		if group := r.graph.Attrs(v).Group; n.Group != group || !slices.Equal(around, strings.Fields(group)) {
			r.Fatalf("node %q of group %q is drawn in %q, within the boxes %q", id, group, n.Group, around)
		}
	}
	for i, a := range d.Boxes {
		for _, b := range d.Boxes[:i] {
			if meet(a.X, b.X) && meet(a.Y, b.Y) {
				r.Fatalf("%v overlaps %v", a, b)
			}
		}
	}
}

func (r *fixture) checkEdges(d *layout.Drawing) {
	r.Helper()
	missing := map[[2]string]bool{}
	for arc := range r.graph.Arcs() {
		missing[[2]string{r.graph.ID(arc.From), r.graph.ID(arc.To)}] = true
	}
	draw := func(from, to string) {
		if !missing[[2]string{from, to}] {
			r.Fatalf("%s→%s is drawn twice or is no arc", from, to)
		}
		delete(missing, [2]string{from, to})
	}
	owner := map[[2]int]bool{}
	for _, n := range d.Nodes {
		owner[[2]int{n.X, n.Y}] = true
	}
	for _, e := range d.Edges {
		draw(e.From, e.To)
		if e.Both {
			draw(e.To, e.From)
		}
		from, to := d.Nodes[e.From], d.Nodes[e.To]
		if e.Points[0] != [2]int{from.X, from.Y} || e.Points[len(e.Points)-1] != [2]int{to.X, to.Y} {
			r.Fatalf("%v does not join its ends", e)
		}
		for i, p := range e.Points[1:] {
			drop, isBend := p[1]-e.Points[i][1], i+2 < len(e.Points)
			if e.From != e.To && (drop != 100 && drop != -100 || isBend && owner[p]) {
				r.Fatalf("%v skips a layer or shares a point", e)
			}
			owner[p] = true
		}
	}
	if len(missing) > 0 {
		r.Fatalf("not drawn: %v", missing)
	}
}

// countCrossings intersects every pair of line segments.
func countCrossings(d *layout.Drawing) (crossings int64) {
	type segment struct{ a, b [2]int }
	side := func(s segment, p [2]int) int {
		return (s.b[0]-s.a[0])*(p[1]-s.a[1]) - (s.b[1]-s.a[1])*(p[0]-s.a[0])
	}
	var seen []segment
	for _, e := range d.Edges {
		for i := 1; i < len(e.Points) && e.From != e.To; i++ {
			s := segment{e.Points[i-1], e.Points[i]}
			for _, t := range seen {
				if side(s, t.a)*side(s, t.b) < 0 && side(t, s.a)*side(t, s.b) < 0 {
					crossings++
				}
			}
			seen = append(seen, s)
		}
	}
	return crossings
}

// checkStep verifies that d keeps the mental map of old. pinned holds the layers
// that events have asked for.
func (r *fixture) checkStep(old [][]string, d *layout.Drawing, maxShift int, pinned map[string]int) {
	r.Helper()
	for id, l := range pinned {
		if d.Nodes[id].Y != 100*l {
			r.Fatalf("node %q is at y = %d, and was given layer %d", id, d.Nodes[id].Y, l)
		}
	}
	for l, row := range old {
		staying := slices.DeleteFunc(slices.Clone(row), func(id string) bool {
			_, exists := d.Nodes[id]
			wanted, isPinned := pinned[id]
			return !exists || isPinned && wanted != l
		})
		previous := -1
		for was, id := range staying {
			is := slices.Index(d.Layers[l], id)
			if is <= previous || is-was > maxShift {
				r.Fatalf("layer %d went from %v to %v with max_shift %d", l, row, d.Layers[l], maxShift)
			}
			previous = is
		}
	}
}
