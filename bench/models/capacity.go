package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

func (b *bench) hypercube() error {
	return b.eachListed("capacity-hypercube", func(text string, row map[string]string) (outcome, float64, error) {
		var cube struct {
			Nodes     int
			Edges     [][3]int
			Scenarios []map[int]int
		}
		if err := json.Unmarshal([]byte(text), &cube); err != nil {
			return outcome{}, 0, err
		}
		g := newGraph(cube.Nodes)
		for _, e := range cube.Edges {
			addArc(g, e[0], e[1], float64(e[2]))
		}
		listed := number(row["optimum"])
		o, err := b.solve(g, settings{Model: "capacity", Demands: maps.Collect(slices.All(cube.Scenarios))}, listed)
		return o, listed, err
	})
}

// capacity follows Álvarez-Miranda's recipe: in each of 5 or 10 scenarios a quarter, half or
// all of the nodes have a balance of 1 or -1.
func (b *bench) capacity() error {
	var score scoreboard
	for _, scenarios := range []int{5, 10} {
		for _, percent := range []int{25, 50, 100} {
			for seed := b.seed; seed < b.seed+uint64(b.draws); seed++ {
				name := fmt.Sprintf("n=%d q=%d t=%d%% seed=%d", b.nodes, scenarios, percent, seed)
				if !b.match.MatchString(name) {
					continue
				}
				random := rand.New(rand.NewPCG(seed, uint64(scenarios*1000+percent)))
				s := settings{Model: "capacity", Demands: map[int]map[int]int{}}
				for q := range scenarios {
					s.Demands[q] = map[int]int{}
					for i, v := range random.Perm(b.nodes)[:b.nodes*percent/200*2] {
						s.Demands[q][v] = 1 - i%2*2
					}
				}
				o, err := b.solve(geometric(b.nodes, random), s, 0)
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

// geometric joins random points of the unit square that are nearer than 2/√n. It draws until
// the graph is connected.
func geometric(n int, random *rand.Rand) *graph.Graph {
	for {
		g, points := newGraph(n), make([][2]float64, n)
		var tails, heads []int32
		for v := range points {
			points[v] = [2]float64{random.Float64(), random.Float64()}
			for u, p := range points[:v] {
				if d := math.Hypot(p[0]-points[v][0], p[1]-points[v][1]); d < 2/math.Sqrt(float64(n)) {
					addArc(g, u, v, math.Ceil(1000*d))
					tails, heads = append(tails, int32(u), int32(v)), append(heads, int32(v), int32(u))
				}
			}
		}
		var paths dijkstra.Search
		paths.Run(dijkstra.NewGraph(n, tails, heads), make([]int64, len(tails)), dijkstra.Inf, 0)
		if len(paths.Reached) == n {
			return g
		}
	}
}
