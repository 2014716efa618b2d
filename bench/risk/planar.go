package main

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/reopt/graph"
)

// planar follows the thesis's recipe: random points in the unit square, their spanning
// tree, and up to 1.5 more short edges a node, of which none cross.
func planar(nodes int) *graph.Graph {
	g, at := graph.New(events.DefaultDecimals), make([]geo.Point, nodes)
	part := make([]int, nodes)
	var pairs, edges [][2]int
	for n := range at {
		at[n], part[n] = geo.Point{X: random.Float64(), Y: random.Float64()}, n
		check(g.Apply(&events.NodeAdd{Node: strconv.Itoa(n), NodeFields: events.NodeFields{X: &at[n].X, Y: &at[n].Y}}))
		for m := range n {
			if geo.Plane(at[n], at[m]) < 4/math.Sqrt(float64(nodes)) {
				pairs = append(pairs, [2]int{m, n})
			}
		}
	}
	length := func(p [2]int) float64 { return geo.Plane(at[p[0]], at[p[1]]) }
	add := func(p [2]int) {
		edges = append(edges, p)
		check(g.Apply(&events.ArcAdd{From: strconv.Itoa(p[0]), To: strconv.Itoa(p[1]), Both: true, Cost: events.FormatUnits(int64(1e6*length(p)), 6)}))
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return cmp.Compare(length(a), length(b)) })
	pairs = slices.DeleteFunc(pairs, func(p [2]int) bool {
		a, b := part[p[0]], part[p[1]]
		if a == b {
			return length(p) > 1.6/math.Sqrt(float64(nodes))
		}
		for n := range part {
			if part[n] == a {
				part[n] = b
			}
		}
		add(p)
		return true
	})
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	straddles := func(p, q [2]int) bool {
		a, b := at[p[0]], at[p[1]]
		side := func(c geo.Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }
		return side(at[q[0]])*side(at[q[1]]) < 0
	}
	for _, p := range pairs {
		if len(edges) < nodes*5/2 && !slices.ContainsFunc(edges, func(q [2]int) bool { return straddles(p, q) && straddles(q, p) }) {
			add(p)
		}
	}
	g.Commit()
	return g.Renumbered()
}
