package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/reoptd/reoptd/reopt/graph"
)

// regret solves the six classes Ya(l, u) of Yaman, Karaşan and Pınar: complete graphs, with
// each low end uniform below l, and each high end between that and u.
func (b *bench) regret() error {
	var score scoreboard
	for class, limits := range [][2]float64{{10, 10}, {15, 15}, {20, 20}, {10, 20}, {15, 30}, {20, 40}} {
		for seed := b.seed; seed < b.seed+uint64(b.draws); seed++ {
			name := fmt.Sprintf("Ya(%v,%v) n=%d seed=%d", limits[0], limits[1], b.nodes, seed)
			if !b.match.MatchString(name) {
				continue
			}
			g, random := newGraph(b.nodes), rand.New(rand.NewPCG(seed, uint64(class)))
			for v := range graph.Node(b.nodes) {
				for u := range v {
					low := random.Float64() * limits[0]
					attrs := &graph.ArcAttrs{PrimaryCost: graph.Unset, RecoveryCost: graph.Unset, Deviation: int64(random.Float64() * (limits[1] - low) * unit)}
					must(0, g.AddArc(graph.Arc{From: u, To: v, Cost: int64(low * unit), Attrs: attrs}))
				}
			}
			g.Commit()
			o, err := b.solve(g, settings{Model: "regret"}, 0)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			score.add(name, o, 0, "")
		}
	}
	score.print()
	return nil
}
