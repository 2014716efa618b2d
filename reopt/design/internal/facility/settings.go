package facility

import (
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	maxArcs    = 5_000_000
	maxSites   = 5000
	maxFutures = 500
	// maxPairs limits the sites times the customers, summed over the futures.
	maxPairs = 20_000_000
	// A factor is read to factorDecimals places, in which factorUnit is 1.
	maxFactor      = 1000
	factorDecimals = 4
	factorUnit     = 10_000
)

// A pair is a site and a customer.
type pair struct{ site, customer graph.Node }

type prices map[graph.Node]int64

type settings struct {
	// sites are in the order of their ids.
	sites   []graph.Node
	opening prices
	futures []futureSettings
	terms
}

// terms are the prices that a future may set for itself.
type terms struct {
	lateFactor, reassignFactor int64
	penalties                  prices
}

type futureSettings struct {
	name      string
	customers []graph.Node
	closed    map[graph.Node]bool
	cut       map[pair]bool
	// opening and costs replace a late opening cost and an arc's cost.
	opening prices
	costs   map[pair]int64
	terms
}

func read(o *params.Object, _ *graph.Graph) settings {
	s := settings{opening: prices{}}
	for site, v := range o.Need("opening").ByNode() {
		s.sites, s.opening[site] = append(s.sites, site), v.Amount()
	}
	s.terms = readTerms(o, terms{lateFactor: factorUnit * 3 / 2, reassignFactor: factorUnit * 2})
	pairs := 0
	for name, v := range o.Need("futures").Entries() {
		v.Object(func(o *params.Object) {
			f := s.readFuture(name, o)
			s.futures, pairs = append(s.futures, f), pairs+len(s.sites)*len(f.customers)
		})
	}
	switch {
	case len(s.sites) > maxSites:
		o.Fail("opening: %d sites are past the limit of %d", len(s.sites), maxSites)
	case len(s.futures) > maxFutures:
		o.Fail("futures: %d are past the limit of %d", len(s.futures), maxFutures)
	case pairs > maxPairs:
		o.Fail("futures: together they have %d pairs of a site and a customer, past the limit of %d", pairs, maxPairs)
	}
	return s
}

func readTerms(o *params.Object, defaults terms) terms {
	return terms{
		readFactor(o.Get("late_factor"), defaults.lateFactor),
		readFactor(o.Get("reassign_factor"), defaults.reassignFactor),
		readPrices(o.Get("penalties")),
	}
}

func readFactor(v params.Value, fallback int64) int64 {
	if !v.Given() {
		return fallback
	}
	factor, err := v.Decimal().Scale(factorDecimals)
	if err != nil || factor > maxFactor*factorUnit {
		v.Fail("a factor is at most %d", maxFactor)
	}
	return factor
}

func readPrices(v params.Value) prices {
	p := prices{}
	for node, price := range v.ByNode() {
		p[node] = price.Amount()
	}
	return p
}

func (s *settings) readFuture(name string, o *params.Object) futureSettings {
	f := futureSettings{
		name: name, customers: o.Need("customers").Nodes(),
		closed: map[graph.Node]bool{}, cut: map[pair]bool{}, costs: map[pair]int64{},
	}
	for _, site := range o.Get("closed").Nodes() {
		f.closed[site] = true
	}
	for item := range o.Get("cut").Items() {
		if item.Lost() {
			item.Drop()
			continue
		}
		first, second := item.Pair()
		link := pair{first.Node(), second.Node()}
		if !s.isSite(link.site) && s.isSite(link.customer) {
			item.Fail("the site comes first in a pair, and then the customer")
		}
		f.cut[link] = true
	}
	f.opening = readPrices(o.Get("opening"))
	for site, v := range o.Get("costs").ByNode() {
		for customer, cost := range readPrices(v) {
			f.costs[pair{site, customer}] = cost
		}
	}
	f.terms = readTerms(o, s.terms)
	return f
}

func (s *settings) isSite(node graph.Node) bool {
	_, ok := s.opening[node]
	return ok
}
