// Package siting is what the center and the median model share: both open p sites
// on a network, and serve each customer from one of them along a shortest path.
//
// Sites are named by their index in [Problem.Sites] throughout.
package siting

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Problem asks for P sites that serve the customers.
type Problem struct {
	Network
	// P is at most the number of sites.
	P                int
	Sites, Customers []graph.Node
	// SiteAt is by node: its index in Sites, or -1.
	SiteAt []int32
}

// NewProblem opens all sites if there are fewer than p.
func NewProblem(n Network, p int, sites, customers []graph.Node) *Problem {
	siteAt := slices.Repeat([]int32{-1}, n.Nodes())
	for j, v := range sites {
		siteAt[v] = int32(j)
	}
	return &Problem{n, min(p, len(sites)), sites, customers, siteAt}
}

// NodesOf returns where some sites are.
func (p *Problem) NodesOf(sites []int32) []graph.Node {
	nodes := make([]graph.Node, len(sites))
	for k, j := range sites {
		nodes[k] = p.Sites[j]
	}
	return nodes
}

// Complete adds sites to open until there are P: first those of former, and then
// the nearest one to each customer that neediest picks. It leaves the
// territories of the result in t.
func (p *Problem) Complete(t *Territories, open, former []int32, neediest func() graph.Node) []int32 {
	open = slices.Clone(open)
	isOpen := make([]bool, len(p.Sites))
	for _, j := range open {
		isOpen[j] = true
	}
	for _, j := range former {
		if !isOpen[j] && len(open) < p.P {
			isOpen[j], open = true, append(open, j)
		}
	}
	t.Draw(p.Network, p.NodesOf(open))
	var s dijkstra.Search
	for len(open) < p.P {
		site := int32(slices.Index(isOpen, false))
		if len(p.Customers) > 0 {
			p.Reversed().Explore(&s, []graph.Node{neediest()}, Inf, func(v graph.Node) bool {
				found := p.SiteAt[v] >= 0 && !isOpen[p.SiteAt[v]]
				if found {
					site = p.SiteAt[v]
				}
				return !found
			})
		}
		isOpen[site], open = true, append(open, site)
		t.Add(p.Sites[site])
	}
	return open
}

// A Plan is a solution.
type Plan struct {
	Open []int32
	// Serving is by customer: the index in Open of its site.
	Serving []int32
	// Cost is Inf if a customer is not reached.
	Cost int64
}

// Nearest serves each customer from its nearest site, given their territories.
// It leaves the cost to the caller.
func (p *Problem) Nearest(t *Territories, open []int32) Plan {
	plan := Plan{Open: slices.Clone(open), Serving: make([]int32, len(p.Customers))}
	for i, v := range p.Customers {
		plan.Serving[i] = t.Owner[v]
	}
	return plan
}
