package main

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
)

// readPmed takes, of the lines for one edge, the last.
func readPmed(text string) *graph.Graph {
	words := numbers(text)
	g, seen := newGraph(int(words[0])), map[[2]int]bool{}
	for _, line := range slices.Backward(slices.Collect(slices.Chunk(words[3:], 3))) {
		u, v := int(min(line[0], line[1]))-1, int(max(line[0], line[1]))-1
		if u != v && !seen[[2]int{u, v}] {
			seen[[2]int{u, v}] = true
			addArc(g, u, v, line[2])
			addArc(g, v, u, line[2])
		}
	}
	return g
}

func (b *bench) pmed(model string) error {
	return b.eachListed("pmed", func(text string, row map[string]string) (outcome, float64, error) {
		listed := number(row["p_"+model])
		o, err := b.solve(readPmed(text), settings{Model: model, P: int(number(row["p"]))}, listed)
		return o, listed, err
	})
}

// tsplib joins all pairs of points. The listed value is the optimum where that is
// known, and otherwise the best of the thesis.
func (b *bench) tsplib() error {
	var g *graph.Graph
	var loaded string
	return b.eachListed("pcenter-tsplib", func(text string, row map[string]string) (outcome, float64, error) {
		if row["file"] != loaded {
			_, section, _ := strings.Cut(text, "NODE_COORD_SECTION")
			nodes := int(number(row["nodes"]))
			points := slices.Collect(slices.Chunk(numbers(section)[:3*nodes], 3))
			g = newGraph(nodes)
			for u, from := range points {
				for v, to := range points {
					if u != v {
						addArc(g, u, v, math.Hypot(from[1]-to[1], from[2]-to[2]))
					}
				}
			}
			g, loaded = g.Immutable(), row["file"]
		}
		listed := number(cmp.Or(row["optimum"], row["thesis_best"])) + 0.005
		o, err := b.solve(g, settings{Model: "center", P: int(number(row["p"]))}, listed)
		return o, listed, err
	})
}

// ufl poses plain facility location as a design with one future.
func (b *bench) ufl() error {
	return b.eachListed("ufl", func(text string, row map[string]string) (outcome, float64, error) {
		words := numbers(text)
		sites, customers := int(words[0]), int(words[1])
		g, s, future := newGraph(sites+customers), settings{Model: "facility", Opening: map[int]float64{}}, futureJSON{}
		for j := range sites {
			s.Opening[j] = words[3+2*j]
		}
		for i := range customers {
			future.Customers = append(future.Customers, sites+i)
			for j, cost := range words[2+2*sites+i*(1+sites)+1:][:sites] {
				addArc(g, j, sites+i, cost)
			}
		}
		s.Futures = map[int]futureJSON{0: future}
		listed := number(row["optimum"]) + 0.002
		o, err := b.solve(g, s, listed)
		return o, listed, err
	})
}
