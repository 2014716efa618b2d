package simulate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A vehicle is a root that drives about. A tree's only root has no name.
type vehicle struct {
	tree, name   string
	at, cameFrom graph.Node
}

func vehiclesOf(network *reopt.Network) (vehicles []vehicle) {
	for _, tree := range network.Trees() {
		roots := tree.Roots()
		if tree.Root() != "" {
			roots = events.Roots{"": tree.Root()}
		}
		for _, name := range slices.Sorted(maps.Keys(roots)) {
			at, _ := network.Graph().Lookup(roots[name])
			vehicles = append(vehicles, vehicle{tree.Name(), name, at, graph.None})
		}
	}
	return vehicles
}

// AddFleet returns the operation that creates a tree of so many vehicles, which then drive too.
func (t *Traffic) AddFleet(tree string, count int) *events.TreeCreate {
	roots := events.Roots{}
	for i := range count {
		v := vehicle{tree, fmt.Sprintf("van-%d", i+1), t.anyArc().From, graph.None}
		t.vehicles, roots[v.name] = append(t.vehicles, v), t.graph.ID(v.at)
	}
	return &events.TreeCreate{Tree: tree, Roots: &roots}
}

// Drive moves a vehicle a few arcs. It seldom turns round where it could go on.
func (t *Traffic) Drive() events.Op {
	v := &t.vehicles[t.rand.IntN(len(t.vehicles))]
	hops := 5 + t.rand.IntN(6)
	if v.name != "" {
		hops = 1 + t.rand.IntN(3)
	}
	for range hops {
		next := t.leave(v.at).To
		for tries := 0; next == v.cameFrom && tries < 8; tries++ {
			next = t.leave(v.at).To
		}
		v.at, v.cameFrom = next, v.at
	}
	return &events.TreeRoot{Tree: v.tree, Name: v.name, Root: t.graph.ID(v.at)}
}
