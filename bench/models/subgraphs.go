package main

import (
	"fmt"
	"slices"
	"strings"
)

// stp solves the designs that a folder's files bring. The sign is -1 if they maximize.
func (b *bench) stp(folder string, sign float64) error {
	const tolerance = 1e-3
	return b.eachListed(folder, func(_ string, row map[string]string) (outcome, float64, error) {
		network, err := load(folder, row["file"])
		if err != nil {
			return outcome{}, 0, err
		}
		optimum := sign * number(row["optimum"])
		o, err := b.solveProblem(network.Problem(network.Views()[0]), optimum+tolerance)
		if err == nil && o.Cost < optimum-tolerance {
			err = fmt.Errorf("%v beats the optimum %f", o, optimum)
		}
		return o, optimum + tolerance, err
	})
}

// corridor makes customers of the reserves.
func (b *bench) corridor() error {
	return b.eachListed("corridor", func(text string, row map[string]string) (outcome, float64, error) {
		g := newGraph(int(number(row["nodes"])))
		s := settings{Model: "subgraph", Weights: map[int]float64{}, Costs: map[int]float64{}, Budget: number(row["budget"])}
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "n ") {
				continue
			}
			words := numbers(line[2:])
			v := int(words[0])
			s.Weights[v], s.Costs[v] = words[2], words[3]
			if words[1] == 1 {
				s.Clients = append(s.Clients, v)
			}
			for _, w := range slices.Compact(slices.Sorted(slices.Values(words[5:]))) {
				addArc(g, v, int(w), 1)
			}
		}
		listed := -number(row["utility"])
		o, err := b.solve(g, s, listed)
		return o, listed, err
	})
}

func (b *bench) clique() error {
	return b.eachListed("clique", func(_ string, row map[string]string) (outcome, float64, error) {
		network, err := load("clique", row["file"])
		if err != nil {
			return outcome{}, 0, err
		}
		listed := -number(row["cut_clique"])
		o, err := b.solve(network.Graph(), settings{Model: "clique"}, listed)
		return o, listed, err
	})
}
