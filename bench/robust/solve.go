package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

const designName = "plan"

// An outcome is the last design of a solve.
type outcome struct {
	Cost, Bound, Gap float64
	Edges            []design.Edge
	LeftOut          []string                `json:"left_out"`
	EdgeCost         struct{ Worst float64 } `json:"edge_cost"`
	LostPrizes       struct{ Worst float64 } `json:"lost_prizes"`

	seconds float64
	result  anytime.Result
}

func (o outcome) proven() bool { return o.Bound == o.Cost }

func (o outcome) String() string {
	return fmt.Sprintf("cost %11.2f  %3d edges  gap %5.2f%%  %7.3f s", o.Cost, len(o.Edges), 100*o.Gap, o.seconds)
}

// solve applies some operations to an empty network, and times all from copying the
// problem to encoding the last design.
func (b *bench) solve(solver anytime.Solver, ops []events.Op) (o outcome, err error) {
	var network reopt.Network
	for i, op := range slices.Concat([]events.Op{&events.NetworkCreate{}}, ops) {
		if err := network.Apply(events.Event{Op: op}, reopt.Position{Offset: int64(i)}); err != nil {
			return o, err
		}
	}
	runtime.GC() // Or the solve would pay for loading the network.
	began := b.now()
	ctx, cancel := context.WithTimeout(context.Background(), b.limit)
	defer cancel()
	o.result, err = solver.Begin(context.Background(), network.Problem(network.Views()[0]))
	if err != nil {
		return o, err
	}
	if _, err := solver.Improve(ctx, func(r anytime.Result) { o.result = r }); err != nil {
		return o, err
	}
	o.seconds = (b.now() - began).Seconds()
	return o, json.Unmarshal(o.result.Document, &o)
}

func (b *bench) cold(ops ...[]events.Op) (outcome, error) {
	solver := design.NewSolver(b.engine)
	defer solver.Close()
	return b.solve(solver, slices.Concat(ops...))
}

// A change is a kind of event. It may look at the design that it follows.
type change struct {
	name string
	make func(before outcome) events.Op
}

// reprove applies some changes one after the other, and compares each proof with a
// cold solve of the same problem.
func (b *bench) reprove(name string, ops []events.Op, changes []change, speedups table) error {
	solver := design.NewSolver(b.engine)
	defer solver.Close()
	warm, err := b.solve(solver, ops)
	if err != nil {
		return err
	}
	for _, c := range changes {
		ops = append(ops, c.make(warm))
		warm, err = b.solve(solver, ops)
		if err != nil {
			return err
		}
		cold, err := b.cold(ops)
		if err != nil {
			return err
		}
		if warm.Bound > cold.Cost || cold.Bound > warm.Cost {
			return fmt.Errorf("%s, %s: warm gives %v, and cold %v", name, c.name, warm, cold)
		}
		fmt.Printf("%-28s %-24s cold %8.4f s  warm %8.4f s\n", name, c.name, cold.seconds, warm.seconds)
		speedups.add(cold.seconds/warm.seconds, c.name, "all")
		speedups.add(1000*cold.seconds, "(cold, ms)")
		speedups.add(1000*warm.seconds, "(warm, ms)")
	}
	return nil
}

// A table is samples by name.
type table map[string][]float64

func (t table) add(value float64, names ...string) {
	for _, name := range names {
		t[name] = append(t[name], value)
	}
}

func (t table) print(title string) {
	fmt.Printf("\n%-28s %5s %9s %9s %9s %9s\n", title, "count", "least", "median", "mean", "most")
	for _, name := range slices.Sorted(maps.Keys(t)) {
		s, sum := slices.Sorted(slices.Values(t[name])), 0.0
		for _, x := range s {
			sum += x
		}
		n := len(s)
		fmt.Printf("%-28s %5d %9.3f %9.3f %9.3f %9.3f\n", name, n, s[0], (s[(n-1)/2]+s[n/2])/2, sum/float64(n), s[n-1])
	}
}

// A scoreboard sums up cold solves by group.
type scoreboard struct{ seconds, gaps table }

func newScoreboard() scoreboard { return scoreboard{table{}, table{}} }

func (s scoreboard) add(name string, o outcome, groups ...string) {
	fmt.Printf("%-36s %v\n", name, o)
	s.seconds.add(o.seconds, groups...)
	if !o.proven() {
		s.gaps.add(100*o.Gap, groups...)
	}
}

func (s scoreboard) print() {
	s.seconds.print("seconds")
	if len(s.gaps) > 0 {
		s.gaps.print("gap % of the unproven")
	} else {
		fmt.Println("all are proven")
	}
}
