package median

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
	"github.com/reoptd/reoptd/reopt/graph"
)

// maxLinks limits the pairs of a customer and a site that a search holds, at
// about 24 bytes each.
const maxLinks = 4_000_000

// A horizon is by node: a customer there lists only the sites that are nearer.
// It pays that distance if none of them is open, which is too little, so the
// optimum with a horizon is a lower bound.
type horizon []int64

// horizon lies beyond each node's second-nearest open site, and the farther the
// greater the stage. From lastStage on there is none.
func (s *search) horizon(stage int) horizon {
	s.pricer.territories.Draw(s.Network, s.NodesOf(s.Best.Open))
	h := horizon(slices.Clone(s.pricer.territories.Second()))
	// The margin is a distance, so that all costs keep their common divisor.
	var dists []int64
	for k := 0; k < len(s.Customers); k += 1 + len(s.Customers)/256 {
		if d := s.pricer.territories.Dist[s.Customers[k]]; d > 0 {
			dists = append(dists, d)
		}
	}
	slices.Sort(dists)
	margin := siting.Inf
	if stage < lastStage && len(dists) > 0 {
		margin = ufl.Multiply(1<<(2*stage), dists[len(dists)/16])
	}
	for v := range h {
		h[v] = ufl.Add(h[v], margin)
	}
	return h
}

const lastStage = 4

// A group is customers that count as one, with all their weight and the least of
// their distances. That too gives a lower bound.
type group struct {
	members []graph.Node
	weight  int64
}

// singles makes a group of each customer.
func (s *search) singles() []group {
	groups := make([]group, len(s.Customers))
	for i, v := range s.Customers {
		groups[i] = group{s.Customers[i : i+1], s.weight[v]}
	}
	return groups
}

// cluster makes about count groups of customers that lie close together.
func (s *search) cluster(count int) []group {
	var t siting.Territories
	t.Draw(s.Network, nil)
	seeds := 0
	for seeds < count {
		s.Pause()
		drawn := s.pricer.sample(t.Dist, min(1+seeds/2, count-seeds), s.Rand)
		t.Add(drawn...)
		seeds += len(drawn)
	}
	// Those that no seed reaches make up group 0.
	groups := make([]group, seeds+1)
	for _, v := range s.Customers {
		g := &groups[t.Owner[v]+1]
		g.members, g.weight = append(g.members, v), ufl.Add(g.weight, s.weight[v])
	}
	return slices.DeleteFunc(groups, func(g group) bool { return len(g.members) == 0 })
}

// linksPerCustomer estimates how many sites are within a customer's horizon.
func (s *search) linksPerCustomer(h horizon) int {
	const samples = 16
	count := 0
	for range samples {
		v := s.Customers[s.Rand.IntN(len(s.Customers))]
		count += len(s.listSites(group{[]graph.Node{v}, 1}, h).Sites)
	}
	return 1 + count/samples
}

// listSites searches from a group against the arcs.
func (s *search) listSites(g group, h horizon) ufl.Customer {
	s.Pause()
	limit := siting.Inf
	for _, v := range g.members {
		limit = min(limit, h[v])
	}
	sites, costs := s.scratch.Sites[:0], s.scratch.Costs[:0]
	s.Reversed().Explore(&s.paths, g.members, limit-1, func(v graph.Node) bool {
		if cost := ufl.Multiply(g.weight, s.paths.Dist[v]); s.SiteAt[v] >= 0 && cost < ufl.Inf {
			sites, costs = append(sites, s.SiteAt[v]), append(costs, cost)
		}
		return true
	})
	s.scratch.Sites, s.scratch.Costs = sites, costs
	return ufl.Customer{Sites: slices.Clone(sites), Costs: slices.Clone(costs), Fallback: ufl.Multiply(g.weight, limit)}
}

// instance lists each group's sites. It returns nil if there are too many.
func (s *search) instance(groups []group, h horizon) *ufl.Instance {
	in := &ufl.Instance{Opening: make([]int64, len(s.Sites)), Customers: make([]ufl.Customer, len(groups)), Count: s.P}
	links := 0
	for i, g := range groups {
		in.Customers[i] = s.listSites(g, h)
		links += len(in.Customers[i].Sites)
		if links > maxLinks*3/2 {
			return nil
		}
	}
	return in
}

// exactInstance has each customer by itself. It searches from the sites if they
// are fewer.
func (s *search) exactInstance(h horizon) *ufl.Instance {
	if len(s.Sites) >= len(s.Customers) {
		return s.instance(s.singles(), h)
	}
	customerAt := slices.Repeat([]int32{-1}, s.Nodes())
	for i, v := range s.Customers {
		customerAt[v] = int32(i)
	}
	var paths dijkstra.Search
	lists, links := make([][]ufl.Link, len(s.Customers)), 0
	for j, site := range s.Sites {
		s.Pause()
		s.Closer(&paths, site, h)
		for _, v := range paths.Reached {
			if i := customerAt[v]; i >= 0 {
				lists[i] = append(lists[i], ufl.Link{Site: int32(j), Cost: ufl.Multiply(s.weight[v], paths.Dist[v])})
				links++
			}
		}
		if links > maxLinks*3/2 {
			return nil
		}
	}
	in := &ufl.Instance{Opening: make([]int64, len(s.Sites)), Customers: make([]ufl.Customer, len(lists)), Count: s.P}
	for i, v := range s.Customers {
		s.Pause()
		in.Customers[i], lists[i] = ufl.NewCustomer(lists[i], ufl.Multiply(s.weight[v], h[v])), nil
	}
	return in
}
