package main

import (
	"fmt"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

type clause struct {
	On []int `json:"on"`
}

// covers asks for the fewest sites within a radius of every node of a pmed graph. At the
// p-center's radius at most p do, and at one less more are needed.
func (b *bench) covers() error {
	for _, less := range []float64{0, 1} {
		fmt.Println("the radius less", less)
		err := b.eachListed("pmed", func(text string, row map[string]string) (outcome, float64, error) {
			g, p := readPmed(text), number(row["p"])
			o, err := b.solve(g, cover(g, int64((number(row["p_center"])-less)*unit)), 0)
			switch {
			case err != nil:
			case less == 0:
				return o, p, nil
			case o.Cost <= p:
				err = fmt.Errorf("%v sites cover all at less than the least radius", o.Cost)
			}
			return o, 0, err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func cover(g *graph.Graph, radius int64) settings {
	s := settings{Model: "rules", Costs: map[int]float64{}}
	var paths dijkstra.Search
	for source := range g.Nodes() {
		var near clause
		paths.Reset(g.NumSlots())
		for paths.AddSource(source, 0); paths.Peek() <= radius; {
			v, _ := paths.Next()
			near.On = append(near.On, int(v))
			for _, link := range g.Out().Of(v) {
				paths.Relax(link.Other, paths.Dist[v]+link.Cost, dijkstra.None)
			}
		}
		s.Clauses, s.Costs[int(source)] = append(s.Clauses, near), 1
	}
	return s
}
