package siting_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

var inf = math.Inf(1)

// A referee judges either model by a matrix of all distances.
type referee struct {
	Model   string
	P       int
	Sites   []string
	Weights map[string]float64
	Places  map[string][]string

	withPlaces, listed bool
	// customers has the nodes that differ from the rule, which is all unless listed.
	customers map[string]bool
	// dist is nil after each event.
	dist [][]float64
}

func (r *referee) Create(s *modeltest.Stream) string {
	nodes := s.Graph().NumNodes()
	fields := modeltest.Fields{"model": r.Model, "p": 1 + s.IntN(2+nodes/6)}
	if r.withPlaces || s.IntN(2) == 0 {
		fields["sites"], fields["customers"] = s.Some(0.6), s.Some(0.6)
	}
	if r.Model == "median" && s.IntN(2) == 0 {
		fields["weights"] = s.Amounts(s.Some(0.5), 4)
	}
	if r.withPlaces {
		places := map[string][]string{}
		for _, id := range s.Some(0.7) {
			places[id] = []string{id, s.Node(), s.Node()}[s.IntN(2):]
		}
		fields["places"] = places
	}
	return modeltest.Event("design.create", fields)
}

func (r *referee) Change(s *modeltest.Stream) string {
	update := modeltest.Fields{"weights": s.Amounts([]string{s.Node()}, 6)}
	switch s.IntN(7) {
	case 0, 1:
		return modeltest.Event("customer.add", modeltest.Fields{"node": s.Node()})
	case 2:
		return modeltest.Event("customer.remove", modeltest.Fields{"node": s.Node()})
	case 3:
		update = modeltest.Fields{"p": max(1, r.P-1+s.IntN(3))}
	case 4:
		update = modeltest.Fields{"sites": s.Some(0.6)}
	case 5:
		if r.withPlaces {
			update = modeltest.Fields{"places": map[string][]string{s.Node(): {s.Node(), s.Node()}}}
		}
	}
	return modeltest.Event("design.update", update)
}

func (r *referee) Follow(kind, node string, event []byte) error {
	r.dist = nil
	switch kind {
	case "design.create":
		var given struct{ Customers []string }
		err := json.Unmarshal(event, &given)
		r.listed, r.customers = given.Customers != nil, map[string]bool{}
		for _, id := range given.Customers {
			r.customers[id] = true
		}
		return errors.Join(err, json.Unmarshal(event, r))
	case "design.update":
		return json.Unmarshal(event, r)
	case "customer.add", "customer.remove":
		r.customers[node] = kind == "customer.add"
	case "node.remove":
		delete(r.customers, node)
		delete(r.Weights, node)
		delete(r.Places, node)
		r.Sites = modeltest.Without(r.Sites, node)
		for id, places := range r.Places {
			r.Places[id] = modeltest.Without(places, node)
		}
	}
	return nil
}

// measure is Floyd and Warshall's algorithm.
func (r *referee) measure(g *graph.Graph) {
	r.dist = make([][]float64, g.NumSlots())
	for v := range r.dist {
		r.dist[v] = slices.Repeat([]float64{inf}, g.NumSlots())
		r.dist[v][v] = 0
	}
	for a := range g.Arcs() {
		if a.Cost != graph.Inf {
			r.dist[a.From][a.To] = min(r.dist[a.From][a.To], float64(a.Cost)/math.Pow10(g.Decimals()))
		}
	}
	for via := range g.Nodes() {
		for _, row := range r.dist {
			for v, rest := range r.dist[via] {
				if !g.NoThrough()[via] && row[via]+rest < row[v] {
					row[v] = row[via] + rest
				}
			}
		}
	}
}

func (r *referee) placesOf(id string) []string {
	if len(r.Places[id]) > 0 {
		return r.Places[id]
	}
	return []string{id}
}

// farthest is the distance from one place of a site to the worst of a customer.
func (r *referee) farthest(g *graph.Graph, place, customer string) (worst float64) {
	if r.dist == nil {
		r.measure(g)
	}
	from, _ := g.Lookup(place)
	for _, id := range r.placesOf(customer) {
		to, _ := g.Lookup(id)
		worst = max(worst, r.dist[from][to])
	}
	return worst
}

func (r *referee) reaches(g *graph.Graph, sites []string, customer string) bool {
	return slices.ContainsFunc(sites, func(site string) bool {
		return !slices.ContainsFunc(r.placesOf(site), func(place string) bool { return r.farthest(g, place, customer) == inf })
	})
}

func (r *referee) sites(g *graph.Graph) []string {
	if r.Sites == nil {
		return modeltest.IDs(g)
	}
	return r.Sites
}

func (r *referee) allCustomers(g *graph.Graph) []string {
	return slices.DeleteFunc(modeltest.IDs(g), func(id string) bool {
		is, differs := r.customers[id]
		return differs && !is || !differs && r.listed
	})
}

func (r *referee) cost(g *graph.Graph, assigned map[string]string) (cost float64) {
	loads := map[[2]string]float64{}
	for customer, site := range assigned {
		weight, ok := r.Weights[customer]
		if !ok {
			weight = 1
		}
		for _, place := range slices.Compact(slices.Sorted(slices.Values(r.placesOf(site)))) {
			dist := r.farthest(g, place, customer)
			if dist == inf {
				return inf
			}
			cost = max(cost, dist)
			loads[[2]string{site, place}] += weight * dist
		}
	}
	if r.Model == "center" {
		return cost
	}
	worst, total := map[string]float64{}, 0.0
	for at, load := range loads {
		worst[at[0]] = max(worst[at[0]], load)
	}
	for _, load := range worst {
		total += load
	}
	return total
}

func (r *referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	sites, customers := r.sites(g), r.allCustomers(g)
	if len(slices.Compact(slices.Clone(d.Open))) != min(r.P, len(sites)) || shared(d.Open, sites) != len(d.Open) {
		return 0, fmt.Errorf("%v are not %d of %v", d.Open, r.P, sites)
	}
	if len(d.Assigned)+len(d.Unreachable) != len(customers) {
		return 0, fmt.Errorf("the customers are %v", customers)
	}
	for _, id := range customers {
		named := slices.Contains(d.Unreachable, id)
		if named == slices.Contains(d.Open, d.Assigned[id]) || named == r.reaches(g, d.Open, id) {
			return 0, fmt.Errorf("customer %s is not served as it should be", id)
		}
	}
	return r.cost(g, d.Assigned), nil
}

func shared(a, b []string) int {
	return len(slices.DeleteFunc(slices.Clone(a), func(id string) bool { return !slices.Contains(b, id) }))
}

// Optimum also checks that no plan reaches all that can be reached if final does not, and
// that no optimal plan keeps more of the sites that were open.
func (r *referee) Optimum(g *graph.Graph, before, final modeltest.Design) (float64, error) {
	sites, served := r.sites(g), []string{}
	reachable := slices.DeleteFunc(r.allCustomers(g), func(id string) bool { return !r.reaches(g, sites, id) })
	for id := range final.Assigned {
		served = append(served, id)
	}
	best, kept := inf, 0
	for open := range modeltest.Subsets(sites) {
		if len(open) != len(final.Open) {
			continue
		}
		if len(served) < len(reachable) && !slices.ContainsFunc(reachable, func(id string) bool { return !r.reaches(g, open, id) }) {
			return 0, fmt.Errorf("%v would reach all of %v", open, reachable)
		}
		if cost := r.assign(g, open, served, map[string]string{}); cost < best || cost == best && shared(open, before.Open) > kept {
			best, kept = cost, shared(open, before.Open)
		}
	}
	if final.Bound == final.Cost && shared(final.Open, before.Open) < kept {
		return 0, fmt.Errorf("%d of %v could have stayed open", kept, before.Open)
	}
	return best, nil
}

// assign returns the least cost of serving the rest. With places it tries every way.
func (r *referee) assign(g *graph.Graph, open, rest []string, assigned map[string]string) float64 {
	if len(rest) == 0 {
		return r.cost(g, assigned)
	}
	choices, best := open, inf
	if !r.withPlaces {
		choices = open[:1]
		for k, site := range open {
			if r.farthest(g, site, rest[0]) < r.farthest(g, choices[0], rest[0]) {
				choices = open[k : k+1]
			}
		}
	}
	for _, site := range choices {
		assigned[rest[0]] = site
		best = min(best, r.assign(g, open, rest[1:], assigned))
	}
	return best
}
