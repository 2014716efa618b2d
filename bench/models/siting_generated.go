package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

type city struct{ x, y, population float64 }

func (c city) distance(d city) float64 { return math.Hypot(c.x-d.x, c.y-d.y) }

func randomCities(rng *rand.Rand, count int) []city {
	cities := make([]city, count)
	for i := range cities {
		cities[i] = city{rng.Float64(), rng.Float64(), float64(10_000 + rng.IntN(2_490_001))}
	}
	return cities
}

// trans follows the recipe of the class Trans, group ND-I: the most populous of 500
// random cities, under 256 settings of the prices.
func (b *bench) trans() error {
	rng := rand.New(rand.NewPCG(b.seed, 1))
	cities := randomCities(rng, max(500, b.cities))
	slices.SortFunc(cities, func(a, b city) int { return cmp.Compare(b.population, a.population) })
	cities = cities[:b.cities]
	customers := rng.Perm(len(cities))[:len(cities)/2]
	futures := make([]futureJSON, b.futures)
	for k := range futures {
		count := int(math.Round(float64(len(customers)) * (0.4 + 0.2*rng.Float64())))
		for _, i := range rng.Perm(len(customers))[:count] {
			futures[k].Customers = append(futures[k].Customers, customers[i])
		}
		usable := int(math.Round(float64(len(cities)-count) * (0.2 + 0.1*rng.Float64())))
		futures[k].Closed = rng.Perm(len(cities))[usable:]
	}

	var score scoreboard
	var gains float64
	var exactGains int
	for n := 0; n < 256; n += b.every {
		perDistance, perHead := math.Pow10(n>>6-5), math.Pow10(n>>4&3-3)
		assign, reassign := []float64{1.05, 1.5}[n>>3&1], []float64{1.05, 1.5}[n>>2&1]
		late, penalty := []float64{1.1, 2}[n>>1&1], []float64{1.1, 2}[n&1]
		name := fmt.Sprintf("%d:%g/%g/%g/%g/%g/%g", n, perDistance, perHead, assign, reassign, late, penalty)
		if !b.match.MatchString(name) {
			continue
		}
		g := newGraph(len(cities))
		s := settings{
			Model: "facility", LateFactor: assign, ReassignFactor: reassign,
			Opening: map[int]float64{}, Penalty: map[int]float64{}, Futures: map[int]futureJSON{},
		}
		for j, site := range cities {
			s.Opening[j], s.Penalty[j] = math.Round(perHead*site.population), math.Round(penalty*perHead*site.population)
			for _, i := range customers {
				addArc(g, j, i, math.Round(site.distance(cities[i])*(site.population+cities[i].population)/2*perDistance))
			}
		}
		for k, f := range futures {
			f.Opening = map[int]float64{}
			for j, site := range cities {
				if !slices.Contains(f.Closed, j) {
					f.Opening[j] = math.Round(late * perHead * site.population)
				}
			}
			s.Futures[k] = f
		}
		o, err := b.solve(g, s, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if o.Status == anytime.Optimal && o.WithoutRecovery.Status == anytime.Optimal {
			gains, exactGains = gains+o.Gain, exactGains+1
		}
		score.add(name, o, 0, fmt.Sprintf("gain %.1f%% over %s", 100*o.Gain, o.WithoutRecovery.Status))
	}
	score.print()
	fmt.Printf("mean gain of recovery %.1f%% where both plans are proven, on %d\n", 100*gains/float64(exactGains), exactGains)
	return nil
}

// places solves p-medians on random road networks, in which each node may turn out
// to be at itself or one of the nodes nearest to it.
func (b *bench) places() error {
	var score scoreboard
	for _, nodes := range []int{60, 120, 240} {
		for _, sigma := range []int{2, 4} {
			for _, p := range []int{3, 8} {
				name := fmt.Sprintf("%d nodes/%d places/%d", nodes, sigma, p)
				if !b.match.MatchString(name) {
					continue
				}
				g, s := placesInstance(rand.New(rand.NewPCG(b.seed, uint64(nodes))), nodes, sigma)
				s.P = p
				o, err := b.solve(g, s, 0)
				if err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				score.add(name, o, 0, "")
			}
		}
	}
	score.print()
	return nil
}

// placesInstance joins each node to the two nearest of those before it. A quarter
// of the nodes are sites, and the rest customers.
func placesInstance(rng *rand.Rand, nodes, sigma int) (*graph.Graph, settings) {
	cities, g := randomCities(rng, nodes), newGraph(nodes)
	s := settings{Model: "median", Places: map[int][]int{}}
	for u, from := range cities {
		nearest := rng.Perm(nodes)
		slices.SortFunc(nearest, func(a, b int) int { return cmp.Compare(from.distance(cities[a]), from.distance(cities[b])) })
		s.Places[u] = slices.Clone(nearest[:sigma])
		earlier := slices.DeleteFunc(nearest, func(v int) bool { return v >= u })
		for _, v := range earlier[:min(2, len(earlier))] {
			addArc(g, u, v, from.distance(cities[v]))
			addArc(g, v, u, from.distance(cities[v]))
		}
		if u%4 == 0 {
			s.Sites = append(s.Sites, u)
		} else {
			s.Clients = append(s.Clients, u)
		}
	}
	return g, s
}
