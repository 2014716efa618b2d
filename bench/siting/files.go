package main

import (
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/reopt/graph"
)

func readFile(folder, name string) (string, error) {
	dir, err := dataset.Dir()
	if err != nil {
		return "", err
	}
	file, err := os.Open(filepath.Join(dir, folder, name))
	if err != nil {
		return "", err
	}
	defer file.Close()
	var r io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		r, err = gzip.NewReader(file)
		if err != nil {
			return "", err
		}
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

// numbers reads each word as a number, or as 0 if it is none.
func numbers(text string) (list []float64) {
	for word := range strings.FieldsSeq(text) {
		list = append(list, number(word))
	}
	return list
}

func number(word string) float64 {
	x, _ := strconv.ParseFloat(word, 64)
	return x
}

// eachListed solves the rows of a folder's optima.csv whose names match.
func (b *bench) eachListed(folder string, solve func(text string, row map[string]string) (o outcome, listed float64, err error)) error {
	table, err := readFile(folder, "optima.csv")
	if err != nil {
		return err
	}
	records, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil {
		return err
	}
	var score scoreboard
	for _, record := range records[1:] {
		row := map[string]string{}
		for k, column := range records[0] {
			row[column] = record[k]
		}
		name, _, _ := strings.Cut(row["file"], ".")
		if row["p"] != "" {
			name += "/" + row["p"]
		}
		if !b.match.MatchString(name) {
			continue
		}
		text, err := readFile(folder, row["file"])
		if err != nil {
			return err
		}
		o, listed, err := solve(text, row)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if o.Bound > listed {
			return fmt.Errorf("%s: the bound %f is above the listed %f", name, o.Bound, listed)
		}
		score.add(name, o, listed, "")
	}
	score.print()
	return nil
}

func (b *bench) pmed(model string) error {
	return b.eachListed("pmed", func(text string, row map[string]string) (outcome, float64, error) {
		words := numbers(text)
		g, seen := newGraph(int(words[0])), map[[2]int]bool{}
		// Of the lines for one edge, the last counts.
		for _, line := range slices.Backward(slices.Collect(slices.Chunk(words[3:], 3))) {
			u, v := int(min(line[0], line[1]))-1, int(max(line[0], line[1]))-1
			if u != v && !seen[[2]int{u, v}] {
				seen[[2]int{u, v}] = true
				addArc(g, u, v, line[2])
				addArc(g, v, u, line[2])
			}
		}
		listed := number(row["p_"+model])
		o, err := b.solve(g, settings{Model: model, P: int(words[2])}, listed)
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
