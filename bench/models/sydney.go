package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/bench/internal/cpu"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cli/simulate"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	changeInterval = 10 * time.Millisecond
	streamLength   = 5 * time.Second
	// quantum is the daemon's least time for a search between two changes.
	quantum = 3 * time.Millisecond
)

// sydney opens 20 sites for all nodes from a cold start, while costs change. It
// takes turns as the daemon does: all changes that are due, a first answer, and a
// search for as long as that took. Its clock is this process's CPU time. The last
// answer is then compared with a cold solve of the same network.
func (b *bench) sydney(model string) error {
	network, err := load("tntp", "Sydney_net.tntp")
	if err != nil {
		return err
	}
	traffic, err := simulate.NewTraffic(network, 0, b.seed)
	if err != nil {
		return err
	}
	g, s := network.Graph().Renumbered(), settings{Model: model, P: 20}
	spec, err := s.spec(g)
	if err != nil {
		return err
	}
	solver := design.NewSolver(nil)
	defer solver.Close()

	var last outcome
	var delays []time.Duration
	began, applied := cpu.Time(), 0
	now := func() time.Duration { return cpu.Time() - began }
	publish := func(r anytime.Result) {
		last = head(r)
		if b.trace {
			fmt.Println("   ", now(), last)
		}
	}
	for start := now(); start < streamLength; start = now() {
		first := applied
		for ; time.Duration(applied+1)*changeInterval <= start; applied++ {
			if err := changeCost(g, traffic); err != nil {
				return err
			}
		}
		result, err := solver.Begin(context.Background(), spec.Problem(g))
		if err != nil {
			return err
		}
		publish(result)
		for k := first; k < applied; k++ {
			delays = append(delays, now()-time.Duration(k+1)*changeInterval)
		}
		ctx, cancel := withCPULimit(max(quantum, now()-start, time.Duration(applied+1)*changeInterval-now()))
		_, err = solver.Improve(ctx, publish)
		cancel()
		if err != nil {
			return err
		}
	}
	slices.Sort(delays)
	fmt.Printf("%d changes; a valid answer after %v at the median, %v at the 99th percentile, %v at most\n",
		len(delays), delays[len(delays)/2], delays[len(delays)*99/100], delays[len(delays)-1])
	fmt.Printf("after %v: %s at %.2f, gap %.2f%%\n", streamLength, last.Status, last.Cost, 100*last.Gap)
	cold, err := b.solve(g, s, 0)
	fmt.Printf("cold solve of the last network: %v\nthe stream's answer is %.2f%% above that\n", cold, 100*(last.Cost/cold.Cost-1))
	return err
}

// changeCost applies the traffic's next change that closes no road.
func changeCost(g *graph.Graph, traffic *simulate.Traffic) error {
	for {
		if op := traffic.Next().(*events.ArcCost); op.Cost != events.Inf {
			defer g.Commit()
			return g.Apply(op)
		}
	}
}
