package siting

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/graph"
)

// The limits on the network, and on the number of sites to open.
const (
	MaxNodes = 1_500_000
	MaxArcs  = 10_000_000
	MaxP     = 2000
)

// Settings are the fields that both models have, besides the customers.
type Settings struct {
	P int
	// Sites are the candidates, in the order of their slots.
	Sites []graph.Node
}

// Read asks for p and sites.
func Read(o *params.Object, g *graph.Graph) Settings {
	s := Settings{P: o.Need("p").Count(1, MaxP)}
	if sites := o.Get("sites"); sites.Given() && !sites.Is("all") {
		s.Sites = sites.Nodes()
		slices.Sort(s.Sites)
	} else {
		s.Sites = slices.AppendSeq(make([]graph.Node, 0, g.NumNodes()), g.Nodes())
	}
	return s
}
