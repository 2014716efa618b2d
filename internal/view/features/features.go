// Package features makes GeoJSON features of a graph's nodes and arcs.
package features

import (
	"errors"

	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/reopt/graph"
)

// CheckPlaced explains why a graph cannot be written as GeoJSON.
func CheckPlaced(g *graph.Graph) error {
	for n := range g.Nodes() {
		if g.Attrs(n).Placed {
			return nil
		}
	}
	return errors.New("GeoJSON needs coordinates, and no node has x and y; load them along with the network")
}

// Positions is nil, for a null geometry, unless every node is placed.
func Positions(g *graph.Graph, ids ...string) (list [][2]float64) {
	for _, id := range ids {
		n, ok := g.Lookup(id)
		if !ok || !g.Attrs(n).Placed {
			return nil
		}
		list = append(list, [2]float64{g.Attrs(n).X, g.Attrs(n).Y})
	}
	return list
}

// Link is the line from one node to another, with their ids as "from" and "to".
func Link(g *graph.Graph, from, to string, properties ...formats.Property) formats.Feature {
	ends := []formats.Property{formats.StringProperty("from", from), formats.StringProperty("to", to)}
	return formats.Feature{Positions: Positions(g, from, to), Properties: append(ends, properties...)}
}
