// Package netgen generates networks for the demo, tests and benchmarks.
package netgen

import (
	"iter"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Network yields the operations that build it. Its nodes are "1", "2" and so on.
type Network iter.Seq[events.Op]

// Ops is the network as a plain sequence.
func (n Network) Ops() iter.Seq[events.Op] { return iter.Seq[events.Op](n) }

// Graph builds the network as a load would leave it.
func (n Network) Graph() (*graph.Graph, error) {
	g := graph.New(events.DefaultDecimals)
	for op := range n {
		if err := g.Apply(op); err != nil {
			return nil, err
		}
		g.Commit()
	}
	return g.Renumbered(), nil
}

func id(n int) string { return strconv.Itoa(n + 1) }

func place(n int, x, y float64) events.Op {
	return &events.NodeAdd{Node: id(n), NodeFields: events.NodeFields{X: new(math.Round(x)), Y: new(math.Round(y))}}
}

// City is a road network of about so many junctions: crooked blocks of 100 m,
// fast avenues, gaps, one-way streets and a river with few bridges. Costs are
// seconds.
func City(junctions int, seed uint64) Network {
	const block, avenueEvery = 100.0, 8
	side := max(2, int(math.Round(math.Sqrt(float64(junctions)))))
	return func(yield func(events.Op) bool) {
		r := rand.New(rand.NewPCG(seed, 1))
		at := make([][2]float64, side*side)
		for n := range at {
			x, y := float64(n%side), float64(n/side)
			at[n] = [2]float64{block * (x + 0.5*r.Float64() + 1.2*math.Sin(y/9)), block * (y + 0.5*r.Float64() + 1.2*math.Sin(x/11))}
			if !yield(place(n, at[n][0], at[n][1])) {
				return
			}
		}
		eastBank := func(n int) bool {
			return float64(n%side) > float64(side)*(0.6+0.1*math.Sin(5*float64(n/side)/float64(side)))
		}
		street := func(a, b int, avenue bool) bool {
			if !avenue && (eastBank(a) != eastBank(b) || r.Float64() < 0.22) {
				return true
			}
			speed := 6 + 4*r.Float64()
			if avenue {
				speed += 10
			}
			if r.IntN(2) == 0 {
				a, b = b, a
			}
			tenths := int64(10 * math.Hypot(at[a][0]-at[b][0], at[a][1]-at[b][1]) / speed)
			return yield(&events.ArcAdd{From: id(a), To: id(b), Cost: events.FormatUnits(tenths, 1), Both: avenue || r.Float64() > 0.06})
		}
		for n := range at {
			x, y := n%side, n/side
			if x+1 < side && !street(n, n+1, y%avenueEvery == 0) || y+1 < side && !street(n, n+side, x%avenueEvery == 0) {
				return
			}
		}
	}
}

// Grid is a square lattice with costs from 1 to maxCost, drawn for each direction.
func Grid(side int, maxCost int64, seed uint64) Network { return lattice(side, maxCost, seed, false) }

// Torus is a Grid whose opposite sides are joined.
func Torus(side int, maxCost int64, seed uint64) Network { return lattice(side, maxCost, seed, true) }

func lattice(side int, maxCost int64, seed uint64, wrap bool) Network {
	return func(yield func(events.Op) bool) {
		r := rand.New(rand.NewPCG(seed, 2))
		for n := range side * side {
			for _, step := range [4][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
				x, y := n%side+step[0], n/side+step[1]
				if !wrap && (min(x, y) < 0 || max(x, y) == side) {
					continue
				}
				to := (y+side)%side*side + (x+side)%side
				if !yield(&events.ArcAdd{From: id(n), To: id(to), Cost: events.FormatUnits(1+r.Int64N(maxCost), 0)}) {
					return
				}
			}
		}
	}
}

// Random is a cycle through all nodes plus random arcs, with costs up to 10,000.
func Random(nodes, arcs int, seed uint64) Network {
	return func(yield func(events.Op) bool) {
		r := rand.New(rand.NewPCG(seed, 3))
		seen := make(map[[2]int]bool, arcs)
		for len(seen) < arcs {
			ends := [2]int{r.IntN(nodes), r.IntN(nodes)}
			if n := len(seen); n < nodes {
				ends = [2]int{n, (n + 1) % nodes}
			}
			if seen[ends] {
				continue
			}
			seen[ends] = true
			if !yield(&events.ArcAdd{From: id(ends[0]), To: id(ends[1]), Cost: events.FormatUnits(1+r.Int64N(10000), 0)}) {
				return
			}
		}
	}
}
