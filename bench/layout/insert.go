package main

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

func insert(args []string) error {
	flags := flag.NewFlagSet("insert", flag.ExitOnError)
	sizes := flags.String("nodes", "1000,10000", "the sizes of the drawings")
	steps := flags.Int("steps", 200, "how many nodes to add, one at a time")
	seed := flags.Uint64("seed", 1, "the graph's seed")
	_ = flags.Parse(args) // exits on error

	fmt.Println("| nodes | edges | bend points | document | median | p99 | longest |\n|---|---|---|---|---|---|---|")
	for text := range strings.SplitSeq(*sizes, ",") {
		size, err := strconv.Atoi(text)
		if err != nil {
			return err
		}
		if err := timeInsertions(size, *steps, *seed); err != nil {
			return err
		}
	}
	return nil
}

// timeInsertions times each step from cutting the problem to its encoded result.
func timeInsertions(size, steps int, seed uint64) error {
	ops := dependencies(size+steps, seed)
	solver := layout.NewSolver(nil)
	defer solver.Close()
	n, first, err := drawn(ops[:size], solver, time.Second)
	if err != nil {
		return err
	}
	var times []time.Duration
	for _, op := range ops[size:] {
		if err := n.apply(op); err != nil {
			return err
		}
		start := time.Now()
		if _, err := solver.Begin(context.Background(), n.spec.Problem(n.graph)); err != nil {
			return err
		}
		times = append(times, time.Since(start))
	}
	shape, err := describe(first)
	fmt.Printf("| %s | %s | %s | %s |\n", shape, quantile(times, 0.5), quantile(times, 0.99), quantile(times, 1))
	return err
}

func describe(r anytime.Result) (string, error) {
	d, err := decode(r)
	bends := 0
	for _, e := range d.Edges {
		bends += len(e.Points) - 2
	}
	return fmt.Sprintf("%d | %d | %d | %d kB", len(d.Nodes), len(d.Edges), bends, len(r.Document)/1000), err
}

func quantile(times []time.Duration, q float64) string {
	if len(times) == 0 {
		return "-"
	}
	slices.Sort(times)
	return fmt.Sprintf("%.1f ms", times[int(q*float64(len(times)-1))].Seconds()*1000)
}
