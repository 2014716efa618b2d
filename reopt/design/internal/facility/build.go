package facility

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
	"github.com/reoptd/reoptd/reopt/graph"
)

// maxPrice is the most that a float64 holds exactly, which the cuts rely on.
const maxPrice = 1 << 53

// A builder turns settings into an instance. Amounts get as many more decimals as
// the factors have, so that nothing is rounded.
type builder struct {
	*design
	g      *graph.Graph
	s      settings
	siteAt map[graph.Node]int32
	// scale is 10 to the power of the further decimals.
	scale int64

	customerAt map[graph.Node]int32
	// arcs is by customer: the cheapest open arc from each site, and offered says
	// whether any future has that link.
	arcs    [][]ufl.Link
	offered [][]bool
	// total is at least the cost of any plan.
	total int64
}

func build(g *graph.Graph, s settings) *design {
	b := builder{
		design: &design{instance: &instance{}, graph: g, sites: s.sites}, g: g, s: s, scale: 1,
		siteAt: map[graph.Node]int32{}, customerAt: map[graph.Node]int32{},
	}
	for _, f := range s.futures {
		for f.lateFactor*b.scale%factorUnit != 0 || f.reassignFactor*b.scale%factorUnit != 0 {
			b.scale, b.decimals = 10*b.scale, b.decimals+1
		}
	}
	for j, site := range s.sites {
		b.siteAt[site], b.opening = int32(j), append(b.opening, b.price(s.opening[site], b.scale))
	}
	for _, f := range s.futures {
		b.addFuture(f)
	}
	for i, arcs := range b.arcs {
		var links []ufl.Link
		for k, arc := range arcs {
			if b.offered[i][k] {
				links = append(links, ufl.Link{Site: arc.Site, Cost: ufl.Multiply(b.scale, arc.Cost)})
			}
		}
		if len(links) > 0 {
			b.price(links[len(links)-1].Cost, 1)
		}
		b.links = append(b.links, links)
	}
	slices.Sort(b.unreachable)
	b.unreachable, b.tooLarge = slices.Compact(b.unreachable), b.total > inf/2
	return b.design
}

// price multiplies, and counts the result towards the total.
func (b *builder) price(amount, factor int64) int64 {
	product := ufl.Multiply(factor, amount)
	b.total = ufl.Add(b.total, product)
	if product > maxPrice {
		b.total = inf
	}
	return product
}

func (b *builder) addFuture(s futureSettings) {
	f := future{
		penalty: make([]int64, len(b.sites)),
		assign:  s.lateFactor * b.scale / factorUnit, reassign: s.reassignFactor * b.scale / factorUnit,
	}
	local := make([]int32, len(b.sites))
	for j, site := range b.sites {
		if s.closed[site] {
			penalty, own := s.penalties[site]
			if !own {
				penalty = b.s.penalties[site]
			}
			f.penalty[j] = b.price(penalty, b.scale)
			continue
		}
		late, factor := b.s.opening[site], f.assign
		if own, ok := s.opening[site]; ok {
			late, factor = own, b.scale
		}
		local[j], f.usable, f.late = int32(len(f.usable)), append(f.usable, int32(j)), append(f.late, b.price(late, factor))
	}
	for _, customer := range s.customers {
		d := demand{customer: b.customer(customer)}
		for k, arc := range b.arcs[d.customer] {
			link := pair{b.sites[arc.Site], customer}
			if s.closed[link.site] || s.cut[link] {
				continue
			}
			length, own := s.costs[link]
			if !own {
				length = arc.Cost
			}
			d.options, b.offered[d.customer][k] = append(d.options, option{arc.Site, local[arc.Site], length}), true
		}
		if len(d.options) == 0 {
			b.unreachable = append(b.unreachable, customer)
			continue
		}
		slices.SortStableFunc(d.options, func(a, b option) int { return cmp.Compare(a.length, b.length) })
		b.price(d.options[len(d.options)-1].length, max(f.assign, f.reassign))
		f.demands = append(f.demands, d)
	}
	b.futures, b.names = append(b.futures, f), append(b.names, s.name)
}

// customer returns a node's index among the customers, and adds it if it is new.
func (b *builder) customer(node graph.Node) int32 {
	if i, ok := b.customerAt[node]; ok {
		return i
	}
	var arcs []ufl.Link
	for _, link := range b.g.In().Of(node) {
		if j, ok := b.siteAt[link.Other]; ok && link.Cost < graph.Inf {
			arcs = append(arcs, ufl.Link{Site: j, Cost: link.Cost})
		}
	}
	slices.SortFunc(arcs, func(a, b ufl.Link) int { return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Cost, b.Cost)) })
	arcs = slices.CompactFunc(arcs, func(a, b ufl.Link) bool { return a.Site == b.Site })
	slices.SortStableFunc(arcs, func(a, b ufl.Link) int { return cmp.Compare(a.Cost, b.Cost) })
	b.customerAt[node] = int32(len(b.customers))
	b.customers, b.arcs, b.offered = append(b.customers, node), append(b.arcs, arcs), append(b.offered, make([]bool, len(arcs)))
	return b.customerAt[node]
}
