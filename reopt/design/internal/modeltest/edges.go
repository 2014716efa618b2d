package modeltest

import (
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An Edge is the cheapest open arc between two nodes, and among equals the one with the
// least deviation.
type Edge struct {
	Ends            [2]string
	Cost, Deviation float64
}

// Ends names an edge alike in both directions.
func Ends(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }

// Edges lists a graph's edges in a fixed order, without loops.
func Edges(g *graph.Graph) []Edge {
	edges, unit := map[[2]string]Edge{}, math.Pow10(g.Decimals())
	for a := range g.Arcs() {
		e := Edge{Ends: Ends(g.ID(a.From), g.ID(a.To)), Cost: float64(a.Cost) / unit}
		if a.Attrs != nil {
			e.Deviation = float64(max(a.Attrs.Deviation, 0)) / unit
		}
		old, known := edges[e.Ends]
		if a.Cost != graph.Inf && a.From != a.To && (!known || e.Cost < old.Cost || e.Cost == old.Cost && e.Deviation < old.Deviation) {
			edges[e.Ends] = e
		}
	}
	return slices.SortedFunc(maps.Values(edges), func(a, b Edge) int { return slices.Compare(a.Ends[:], b.Ends[:]) })
}

// Parts gives each node a label that it shares with those that some edges join it to.
func Parts(ids []string, edges []Edge) map[string]string {
	label := map[string]string{}
	for _, id := range ids {
		label[id] = id
	}
	for changed := true; changed; {
		changed = false
		for _, e := range edges {
			if a, b := label[e.Ends[0]], label[e.Ends[1]]; a != b {
				label[e.Ends[0]], label[e.Ends[1]], changed = min(a, b), min(a, b), true
			}
		}
	}
	return label
}
