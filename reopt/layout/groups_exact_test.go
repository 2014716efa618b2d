package layout_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

// A groupedGraph has two layers of equal width.
type groupedGraph struct {
	groups [2][]string
	edges  [][2]int
}

// orders lists the orders of a layer in which each group is contiguous.
func (g groupedGraph) orders(l int) (found [][]int) {
	var extend func(row []int)
	extend = func(row []int) {
		if len(row) == len(g.groups[l]) {
			found = append(found, slices.Clone(row))
		}
		for v, group := range g.groups[l] {
			began := slices.ContainsFunc(row, func(u int) bool { return g.groups[l][u] == group })
			if !slices.Contains(row, v) && (group == "" || !began || g.groups[l][row[len(row)-1]] == group) {
				extend(append(row, v))
			}
		}
	}
	extend(nil)
	return found
}

// shared lists, as row has them, the groups that are in both layers.
func (g groupedGraph) shared(l int, row []int) (groups []string) {
	for _, v := range row {
		if group := g.groups[l][v]; group != "" && slices.Contains(g.groups[1-l], group) {
			groups = append(groups, group)
		}
	}
	return slices.Compact(groups)
}

func (g groupedGraph) leastCrossings() int64 {
	least, lowers := int64(math.MaxInt64), g.orders(1)
	for _, upper := range g.orders(0) {
		for _, lower := range lowers {
			if !slices.Equal(g.shared(0, upper), g.shared(1, lower)) {
				continue
			}
			var crossings int64
			for _, a := range g.edges {
				for _, b := range g.edges {
					if slices.Index(upper, a[0]) < slices.Index(upper, b[0]) && slices.Index(lower, a[1]) > slices.Index(lower, b[1]) {
						crossings++
					}
				}
			}
			least = min(least, crossings)
		}
	}
	return least
}

func TestProofsWithGroupsAgreeWithEnumeration(t *testing.T) {
	for seed := range 16 {
		rng, width := rand.New(rand.NewPCG(uint64(seed), 2)), 4+seed%2
		r := newFixture(t)
		r.solver = layout.NewSolver(highstest.Engine(t))
		var g groupedGraph
		id := func(l, v int) string { return fmt.Sprint(l, "-", v) }
		for i := range 2 * width {
			l, group := i/width, []string{"", "a", "b", "c"}[rng.IntN(4)]
			g.groups[l] = append(g.groups[l], group)
			r.apply(&events.NodeAdd{Node: id(l, i%width), NodeFields: inLayer(l)}, inGroup(id(l, i%width), group))
		}
		for _, pair := range rng.Perm(width * width)[:2*width] {
			g.edges = append(g.edges, [2]int{pair / width, pair % width})
			r.apply(&events.ArcAdd{From: id(0, pair/width), To: id(1, pair%width)})
		}
		r.apply(&events.LayoutCreate{Exact: true})
		d := r.solve()
		r.checkDrawing(d)
		if want := g.leastCrossings(); d.Crossings != want || d.Status != anytime.Optimal {
			t.Errorf("seed %d: %d crossings, %s; want %d", seed, d.Crossings, d.Status, want)
		}
	}
}
