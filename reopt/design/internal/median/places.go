package median

import (
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A table has the distance from each place of each site to the farthest place of
// each customer. A site's places are side by side in a customer's row.
type table struct {
	// first is by site, with one more at the end: where its places start in a row.
	first []int
	rows  [][]int64
}

// tabulate searches from the places of the sites or of the customers, whichever
// are fewer.
func tabulate(n siting.Network, sites, customers []graph.Node, places map[graph.Node][]graph.Node) *table {
	placesOf := func(v graph.Node) []graph.Node {
		if list, ok := places[v]; ok {
			return list
		}
		return []graph.Node{v}
	}
	t := &table{first: []int{0}, rows: make([][]int64, len(customers))}
	var origins []graph.Node
	for _, site := range sites {
		origins = append(origins, placesOf(site)...)
		t.first = append(t.first, len(origins))
	}
	ends, targets := 0, make([][]graph.Node, len(customers))
	for i, v := range customers {
		t.rows[i], targets[i] = make([]int64, len(origins)), placesOf(v)
		ends += len(targets[i])
	}
	var from siting.Territories
	if len(origins) <= ends {
		for u, origin := range origins {
			from.Draw(n, []graph.Node{origin})
			for i, row := range t.rows {
				for _, v := range targets[i] {
					row[u] = max(row[u], from.Dist[v])
				}
			}
		}
		return t
	}
	for i, row := range t.rows {
		for _, v := range targets[i] {
			from.Draw(n.Reversed(), []graph.Node{v})
			for u, origin := range origins {
				row[u] = max(row[u], from.Dist[origin])
			}
		}
	}
	return t
}

func (t *table) sites() int { return len(t.first) - 1 }

// between returns the distances from a site's places to the customer at a node
// of the table's network.
func (t *table) between(site int32, customer graph.Node) []int64 {
	return t.rows[int(customer)-t.sites()][t.first[site]:t.first[site+1]]
}

// fits reports whether no plan's weighted total can overflow.
func (t *table) fits(weight []int64) bool {
	total := int64(0)
	for i, row := range t.rows {
		longest := int64(0)
		for _, d := range row {
			if d < siting.Inf {
				longest = max(longest, d)
			}
		}
		total = ufl.Add(total, ufl.Multiply(weight[t.sites()+i], longest))
	}
	return total < siting.Inf/2
}

// uncertain reports whether a site has several places.
func (t *table) uncertain() bool { return t.first[t.sites()] > t.sites() }

// problem is a plain p-median problem on a network of its own, whose nodes are
// the sites and then the customers. An arc costs the mean over its site's places,
// so no plan costs more there than in its worst case. There is none unless all
// places of the site reach all of the customer.
func (t *table) problem(p int) *siting.Problem {
	sites, customers := make([]graph.Node, t.sites()), make([]graph.Node, len(t.rows))
	for j := range sites {
		sites[j] = graph.Node(j)
	}
	for i := range customers {
		customers[i] = graph.Node(len(sites) + i)
	}
	nodes := len(sites) + len(customers)
	out, in := &graph.Adjacency{Spans: make([]graph.Span, nodes)}, &graph.Adjacency{Spans: make([]graph.Span, nodes)}
	for _, j := range sites {
		out.Spans[j] = graph.Span{First: int32(len(out.Links)), Degree: int32(len(customers))}
		for _, v := range customers {
			out.Links = append(out.Links, graph.Link{Cost: mean(t.between(j, v)), Other: v})
		}
	}
	for i, v := range customers {
		in.Spans[v] = graph.Span{First: int32(len(in.Links)), Degree: int32(len(sites))}
		for _, j := range sites {
			in.Links = append(in.Links, graph.Link{Cost: out.Of(j)[i].Cost, Other: j})
		}
	}
	return siting.NewProblem(siting.Network{Out: out, In: in, NoThrough: make([]bool, nodes)}, p, sites, customers)
}

// mean rounds down, and is Inf if any distance is.
func mean(dists []int64) int64 {
	var high, low, carry uint64
	for _, d := range dists {
		if d == siting.Inf {
			return d
		}
		low, carry = bits.Add64(low, uint64(d), 0)
		high += carry
	}
	quotient, _ := bits.Div64(high, low, uint64(len(dists)))
	return int64(quotient)
}

// loads has for each open site of a plan the total distance of its customers from
// each of its places. The site costs the greatest of these.
type loads [][]int64

func (p *pricer) loads(plan *siting.Plan) loads {
	l := make(loads, len(plan.Open))
	for k, j := range plan.Open {
		l[k] = make([]int64, p.table.first[j+1]-p.table.first[j])
	}
	for i, k := range plan.Serving {
		l.add(k, p.table.between(plan.Open[k], p.Customers[i]), p.weight[p.Customers[i]])
	}
	return l
}

func (l loads) add(k int32, dists []int64, weight int64) {
	for u, d := range dists {
		l[k][u] += weight * d
	}
}

// rise is how much add would raise a site's cost.
func (l loads) rise(k int32, dists []int64, weight int64) int64 {
	var before, after int64
	for u, d := range dists {
		if d == siting.Inf {
			return siting.Inf
		}
		before, after = max(before, l[k][u]), max(after, l[k][u]+weight*d)
	}
	return after - before
}

// reassign moves one customer at a time to the site whose worst case it raises
// least, which need not be the nearest. It sets the plan's cost.
func (p *pricer) reassign(plan *siting.Plan) {
	const maxPasses = 10
	l := p.loads(plan)
	for pass, moved := 0, true; moved && pass < maxPasses; pass++ {
		moved = false
		for i, v := range p.Customers {
			dists := func(k int32) []int64 { return p.table.between(plan.Open[k], v) }
			best, weight := plan.Serving[i], p.weight[v]
			l.add(best, dists(best), -weight)
			least := l.rise(best, dists(best), weight)
			for k := range int32(len(plan.Open)) {
				if rise := l.rise(k, dists(k), weight); rise < least {
					best, least, moved = k, rise, true
				}
			}
			l.add(best, dists(best), weight)
			plan.Serving[i] = best
		}
	}
	plan.Cost = 0
	for _, load := range l {
		plan.Cost += slices.Max(load)
	}
}
