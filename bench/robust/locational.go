package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/mds"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
)

// A city is a SteinLib instance whose nodes, numbered from 1, have been given
// positions by classical multidimensional scaling of its shortest paths.
type city struct {
	arcs      []events.Op
	terminals []string
	at        *mat.Dense
	// spread is the mean distance between two nodes.
	spread float64
}

func readCity(name string) (*city, error) {
	dir, err := dataset.Dir()
	if err != nil {
		return nil, err
	}
	c, g := &city{at: &mat.Dense{}}, simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	err = formats.ReadFile(filepath.Join(dir, "steiner", name+".stp"), formats.Options{}, func(item formats.Item) error {
		switch op := item.Event.Op.(type) {
		case *events.ArcAdd:
			from, _ := strconv.Atoi(op.From)
			to, _ := strconv.Atoi(op.To)
			cost, _ := strconv.ParseFloat(string(op.Cost), 64)
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(from-1), simple.Node(to-1), cost))
			c.arcs = append(c.arcs, new(*op))
		case *events.DesignCreate:
			c.terminals = op.Customers
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	n, paths := g.Nodes().Len(), path.DijkstraAllPaths(g)
	distances := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			distances.SetSym(i, j, paths.Weight(int64(i), int64(j)))
		}
	}
	if dimensions, _ := mds.TorgersonScaling(c.at, nil, distances); dimensions < 2 {
		return nil, errors.New(name + " has no positions in the plane")
	}
	for i := range n {
		for j := range i {
			c.spread += math.Hypot(c.at.At(i, 0)-c.at.At(j, 0), c.at.At(i, 1)-c.at.At(j, 1)) / float64(n*(n-1)/2)
		}
	}
	return c, nil
}

// A siting is a city with σ locations for each node, on a circle whose radius is
// uniform up to Δ times the spread.
type siting struct {
	*city
	name, group string
	rng         *rand.Rand
	locations   map[string][][2]float64
}

func (b *bench) sitings(visit func(*siting) error) error {
	for file, name := range []string{"p619", "p620", "p621"} {
		c, err := readCity(name)
		if err != nil {
			return err
		}
		for _, delta := range []float64{0.2, 0.4, 0.6} {
			for _, sigma := range []int{4, 8, 12} {
				for seed := b.seed; seed < b.seed+b.draws; seed++ {
					s := &siting{city: c, name: fmt.Sprintf("%s delta=%v sigma=%d seed=%d", name, delta, sigma, seed),
						group: fmt.Sprint("delta=", delta), rng: rand.New(rand.NewPCG(seed, uint64(1000*file+sigma)+uint64(1e5*delta)))}
					s.draw(delta, sigma)
					if !b.match.MatchString(s.name) {
						continue
					}
					if err := visit(s); err != nil {
						return fmt.Errorf("%s: %w", s.name, err)
					}
				}
			}
		}
	}
	return nil
}

func (s *siting) draw(delta float64, sigma int) {
	s.locations = map[string][][2]float64{}
	for i := range s.at.RawMatrix().Rows {
		id, radius := strconv.Itoa(i+1), s.rng.Float64()*delta*s.spread
		for k := range sigma {
			sin, cos := math.Sincos(2 * math.Pi * float64(k+1) / float64(sigma))
			s.locations[id] = append(s.locations[id], [2]float64{s.at.At(i, 0) + radius*cos, s.at.At(i, 1) + radius*sin})
		}
	}
}

func (s *siting) events(method string) []events.Op {
	ops := slices.Clone(s.arcs)
	for id, locations := range s.locations {
		ops = append(ops, &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Locations: locations}})
	}
	return append(ops, &events.DesignCreate{Design: designName, Model: "locational", Method: method, Customers: s.terminals})
}

func (b *bench) locational() error {
	board, extra, quick := newScoreboard(), table{}, table{}
	err := b.sitings(func(s *siting) error {
		exact, err := b.cold(s.events("exact"))
		if err != nil {
			return err
		}
		board.add(s.name, exact, s.group)
		for _, method := range []string{"worst", "avg", "center", "cons"} {
			o, err := b.cold(s.events(method))
			if err != nil {
				return err
			}
			if o.Bound > exact.Cost || o.Cost < exact.Bound {
				return fmt.Errorf("%s gives %v, and exact %v", method, o, exact)
			}
			extra.add(100*(o.Cost/exact.Cost-1), method, method+" "+s.group)
			quick.add(o.seconds, method)
		}
		return nil
	})
	board.print()
	extra.print("extra cost %")
	quick.print("seconds")
	return err
}

// locationalWarm changes nodes of the tree as often as any others, although a random
// node is seldom in it.
func (b *bench) locationalWarm() error {
	speedups := table{}
	err := b.sitings(func(s *siting) error {
		anyNode := func(outcome) string { return strconv.Itoa(1 + s.rng.IntN(len(s.locations))) }
		treeNode := func(o outcome) string { return o.Edges[s.rng.IntN(len(o.Edges))].To }
		return b.reprove(s.name, s.events("exact"), []change{
			{"narrow any node", func(o outcome) events.Op { return s.narrow(anyNode(o)) }},
			{"narrow a tree node", func(o outcome) events.Op { return s.narrow(treeNode(o)) }},
			{"move any node", func(o outcome) events.Op { return s.move(anyNode(o)) }},
			{"move a tree node", func(o outcome) events.Op { return s.move(treeNode(o)) }},
			{"add a customer", func(o outcome) events.Op { return &events.CustomerAdd{Design: designName, Node: anyNode(o)} }},
		}, speedups)
	})
	speedups.print("cold ÷ warm")
	return err
}

// narrow keeps a random half of a node's locations.
func (s *siting) narrow(id string) events.Op {
	all := slices.Clone(s.locations[id])
	s.rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return s.relocate(id, all[:(len(all)+1)/2])
}

// move shifts a node's locations by a twentieth of the spread.
func (s *siting) move(id string) events.Op {
	sin, cos := math.Sincos(2 * math.Pi * s.rng.Float64())
	var moved [][2]float64
	for _, p := range s.locations[id] {
		moved = append(moved, [2]float64{p[0] + cos*s.spread/20, p[1] + sin*s.spread/20})
	}
	return s.relocate(id, moved)
}

func (s *siting) relocate(id string, locations [][2]float64) events.Op {
	s.locations[id] = locations
	return &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Locations: locations}}
}
