package facility_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

var inf = math.Inf(1)

type terms struct {
	Late      float64            `json:"late_factor,omitzero"`
	Reassign  float64            `json:"reassign_factor,omitzero"`
	Penalties map[string]float64 `json:"penalties,omitzero"`
	Opening   map[string]float64 `json:"opening,omitzero"`
}

type future struct {
	Customers []string                      `json:"customers"`
	Closed    []string                      `json:"closed"`
	Cut       [][2]string                   `json:"cut,omitzero"`
	Costs     map[string]map[string]float64 `json:"costs,omitzero"`
	terms
}

// A referee prices plans straight from the model's definition.
type referee struct {
	terms
	Futures map[string]*future

	// A new design has so many sites and futures. Its customers are below customers.
	sites, customers, futures int
	arcs                      map[[2]string]float64
}

func factor(s *modeltest.Stream) float64 { return []float64{0, 0, 0.5, 1, 1.25, 3}[s.IntN(6)] }

func (r *referee) anySite(s *modeltest.Stream) string {
	return fmt.Sprint(r.customers - 1 + s.IntN(r.sites)) // One node is both a site and a customer.
}

func (r *referee) anyFuture(s *modeltest.Stream) *future {
	f := &future{Customers: []string{}, Closed: []string{r.anySite(s), r.anySite(s)}[:s.IntN(3)]}
	for _, i := range s.Perm(r.customers)[s.IntN(1+r.customers/2):] {
		customer := fmt.Sprint(i)
		f.Customers = append(f.Customers, customer)
		if s.IntN(3) == 0 {
			f.Cut = append(f.Cut, [2]string{r.anySite(s), customer})
		}
	}
	if s.IntN(3) == 0 {
		f.terms = terms{factor(s), factor(s), s.Amounts([]string{r.anySite(s)}, 5), s.Amounts([]string{r.anySite(s)}, 12)}
		f.Costs = map[string]map[string]float64{r.anySite(s): s.Amounts(f.Customers, 12)}
	}
	return f
}

func (r *referee) Create(s *modeltest.Stream) string {
	opening, futures := map[string]float64{}, map[string]*future{}
	for j := range r.sites {
		opening[fmt.Sprint(r.customers-1+j)] = s.Amount(3 * r.customers)
	}
	for k := range r.futures {
		futures[fmt.Sprint("f", k)] = r.anyFuture(s)
	}
	return modeltest.Event("design.create", modeltest.Fields{"model": "facility", "opening": opening, "futures": futures})
}

func (r *referee) Change(s *modeltest.Stream) string {
	name := fmt.Sprint("f", s.IntN(r.futures+1))
	return modeltest.Event("design.update", []modeltest.Fields{
		{"futures": map[string]*future{name: r.anyFuture(s)}},
		{"futures": map[string]*future{name: r.anyFuture(s)}},
		{"futures": map[string]*future{name: nil}},
		{"opening": s.Amounts([]string{r.anySite(s)}, 12)},
		{"penalties": s.Amounts([]string{r.anySite(s)}, 5)},
		{"late_factor": cmp.Or(factor(s), 2), "reassign_factor": cmp.Or(factor(s), 1.5)},
	}[s.IntN(6)])
}

func (r *referee) Follow(kind, node string, event []byte) (err error) {
	r.arcs = nil
	switch kind {
	case "design.create", "design.update":
		err = json.Unmarshal(event, r)
		maps.DeleteFunc(r.Futures, func(_ string, f *future) bool { return f == nil })
	case "node.remove":
		delete(r.Opening, node)
		delete(r.Penalties, node)
		for _, f := range r.Futures {
			f.Customers, f.Closed = modeltest.Without(f.Customers, node), modeltest.Without(f.Closed, node)
			f.Cut = slices.DeleteFunc(f.Cut, func(pair [2]string) bool { return slices.Contains(pair[:], node) })
			delete(f.Opening, node)
			delete(f.Penalties, node)
			delete(f.Costs, node)
			for _, costs := range f.Costs {
				delete(costs, node)
			}
		}
	}
	return err
}

func (r *referee) read(g *graph.Graph) {
	r.arcs = map[[2]string]float64{}
	for a := range g.Arcs() {
		ends, cost := [2]string{g.ID(a.From), g.ID(a.To)}, float64(a.Cost)/math.Pow10(g.Decimals())
		if old, ok := r.arcs[ends]; a.Cost != graph.Inf && (!ok || cost < old) {
			r.arcs[ends] = cost
		}
	}
}

// link is the length of a link in a future, or inf if it has none.
func (r *referee) link(f *future, site, customer string) float64 {
	length, ok := r.arcs[[2]string{site, customer}]
	_, isSite := r.Opening[site]
	if !ok || !isSite || !slices.Contains(f.Customers, customer) || slices.Contains(f.Closed, site) || slices.Contains(f.Cut, [2]string{site, customer}) {
		return inf
	}
	if own, ok := f.Costs[site][customer]; ok {
		return own
	}
	return length
}

// linkNow is the cost of a link of the first stage, which some future must have.
func (r *referee) linkNow(site, customer string) float64 {
	for _, f := range r.Futures {
		if r.link(f, site, customer) < inf {
			return r.arcs[[2]string{site, customer}]
		}
	}
	return inf
}

func (r *referee) allSites() []string { return slices.Sorted(maps.Keys(r.Opening)) }

func (r *referee) nearest(f *future, sites []string, customer string) float64 {
	length := inf
	for _, site := range sites {
		length = min(length, r.link(f, site, customer))
	}
	return length
}

func (r *referee) upfront(open []string, assigned map[string]string) (cost float64) {
	for _, site := range open {
		cost += r.Opening[site]
	}
	for customer, site := range assigned {
		if !slices.Contains(open, site) {
			return inf
		}
		cost += r.linkNow(site, customer)
	}
	return cost
}

// mend is the cost of a future in which the late sites open.
func (r *referee) mend(f *future, open, late []string, assigned map[string]string) (cost float64) {
	lateFactor := cmp.Or(f.Late, r.Late, 1.5)
	for _, site := range late {
		price, own := f.Opening[site]
		if !own {
			price = lateFactor * r.Opening[site]
		}
		cost += price
	}
	for _, site := range open {
		penalty, own := f.Penalties[site]
		if !own {
			penalty = r.Penalties[site]
		}
		if slices.Contains(f.Closed, site) {
			cost += penalty
		}
	}
	for _, customer := range f.Customers {
		site, has := assigned[customer]
		length := min(r.nearest(f, open, customer), r.nearest(f, late, customer))
		switch {
		case length == inf && r.nearest(f, r.allSites(), customer) == inf:
		case !has:
			cost += lateFactor * length
		case r.link(f, site, customer) == inf:
			cost += cmp.Or(f.Reassign, r.Reassign, 2) * length
		}
	}
	return cost
}

type document struct {
	Upfront, Gain float64
	Futures       map[string]struct {
		Cost float64
		Open []string
	}
	Baseline struct {
		Cost, Bound float64
		Open        []string
	} `json:"without_recovery"`
}

func (r *referee) withoutRecovery(open []string) (worst float64) {
	for _, f := range r.Futures {
		worst = max(worst, r.mend(f, open, nil, nil))
	}
	return r.upfront(open, nil) + worst
}

func (r *referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	r.read(g)
	var doc document
	if err := json.Unmarshal(d.Document, &doc); err != nil {
		return 0, err
	}
	worst, unreachable := 0.0, map[string]bool{}
	for name, f := range r.Futures {
		cost := r.mend(f, d.Open, doc.Futures[name].Open, d.Assigned)
		if cost != doc.Futures[name].Cost {
			return 0, fmt.Errorf("mending %s costs %v", name, cost)
		}
		worst = max(worst, cost)
		for _, customer := range f.Customers {
			if r.nearest(f, r.allSites(), customer) == inf {
				unreachable[customer] = true
			}
		}
	}
	if want := slices.Sorted(maps.Keys(unreachable)); !slices.Equal(want, slices.Sorted(slices.Values(d.Unreachable))) {
		return 0, fmt.Errorf("%v are unreachable", want)
	}
	baseline := r.withoutRecovery(doc.Baseline.Open)
	if baseline != doc.Baseline.Cost || math.Abs(doc.Gain*baseline-max(0, baseline-d.Cost)) > 1e-9 {
		return 0, fmt.Errorf("the plan without recovery costs %v", baseline)
	}
	if upfront := r.upfront(d.Open, d.Assigned); upfront != doc.Upfront {
		return 0, fmt.Errorf("the first stage costs %v", upfront)
	}
	return doc.Upfront + worst, nil
}

// Optimum also checks the plan without recovery.
func (r *referee) Optimum(g *graph.Graph, _, final modeltest.Design) (float64, error) {
	r.read(g)
	var customers []string
	for i := range r.customers {
		customers = append(customers, fmt.Sprint(i))
	}
	best, baseline := inf, inf
	for open := range modeltest.Subsets(r.allSites()) {
		baseline = min(baseline, r.withoutRecovery(open))
		best = r.assign(open, customers, map[string]string{}, best)
	}
	var doc document
	err := json.Unmarshal(final.Document, &doc)
	if doc.Baseline.Bound > baseline || doc.Baseline.Cost < baseline {
		err = fmt.Errorf("the optimum without recovery is %v", baseline)
	}
	return best, err
}

// assign tries every first stage for the rest, and returns the least cost up to best.
func (r *referee) assign(open, rest []string, assigned map[string]string, best float64) float64 {
	upfront := r.upfront(open, assigned)
	if upfront >= best {
		return best
	}
	if len(rest) > 0 {
		for _, site := range open {
			assigned[rest[0]] = site
			best = r.assign(open, rest[1:], assigned, best)
		}
		delete(assigned, rest[0])
		return r.assign(open, rest[1:], assigned, best)
	}
	worst := 0.0
	for _, f := range r.Futures {
		least := inf
		for late := range modeltest.Subsets(slices.DeleteFunc(r.allSites(), func(site string) bool { return slices.Contains(open, site) })) {
			least = min(least, r.mend(f, open, late, assigned))
		}
		worst = max(worst, least)
	}
	return min(best, upfront+worst)
}
