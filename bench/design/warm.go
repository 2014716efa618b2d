package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/highs"
)

// promotion makes a random node a primary customer: in all scenarios, which is the
// event's default, or in one.
func promotion(r recipe, inOne bool) events.Op {
	rng := rand.New(rand.NewPCG(r.seed, 0))
	op := &events.CustomerAdd{Design: designName, Node: strconv.Itoa(1 + rng.IntN(r.nodes-1)), Primary: true}
	if inOne {
		op.Scenarios = []string{"s" + strconv.Itoa(rng.IntN(scenarios))}
	}
	return op
}

// solveWarm solves an instance, applies one event, and returns the second solve.
func solveWarm(engine *highs.Engine, ops []events.Op, event events.Op, before, after time.Duration) (history, error) {
	p := newPlanner(engine)
	defer p.solver.Close()
	if err := p.apply(ops...); err != nil {
		return nil, err
	}
	if _, err := p.solve(before); err != nil {
		return nil, err
	}
	if err := p.apply(event); err != nil {
		return nil, err
	}
	return p.solve(after)
}

// repair times the first design after an event that interrupts a large search.
func repair(engine *highs.Engine, count int, limit time.Duration) error {
	var millis sample
	for _, r := range append(recipes("G", 1000, count, false), recipes("SC", 1000, count, false)...) {
		h, err := solveWarm(engine, r.events(), promotion(r, false), limit, 0)
		if err != nil {
			return err
		}
		millis = append(millis, 1000*h[0].after.Seconds())
		fmt.Printf("%-32v %6.1f ms\n", r, millis[len(millis)-1])
	}
	fmt.Printf("first design: median %.1f ms, max %.1f ms\n", millis.median(), slices.Max(millis))
	return nil
}

// recoverQuality compares the design one second after an event with the best at
// the limit, and with the bound.
func recoverQuality(engine *highs.Engine, count int, limit time.Duration) error {
	var overBest, overBound sample
	for _, r := range recipes("G", 100, count, false) {
		h, err := solveWarm(engine, r.events(), promotion(r, false), limit/4, limit)
		if err != nil {
			return err
		}
		cost := h.at(time.Second).cost
		best, bound := 100*(cost/h.last().cost-1), 100*(cost/h.last().bound-1)
		overBest, overBound = append(overBest, best), append(overBound, bound)
		fmt.Printf("%-32v %5.2f%% over the best, %5.2f%% over the bound\n", r, best, bound)
	}
	fmt.Printf("after 1 s: mean %.2f%% and max %.2f%% over the best; max %.2f%% over the bound\n",
		overBest.mean(), slices.Max(overBest), slices.Max(overBound))
	return nil
}

// reprove compares the proof after an event with a cold solve of the same problem.
func reprove(engine *highs.Engine, count int, limit time.Duration) error {
	for _, inOne := range []bool{false, true} {
		var speedups, searched sample
		for _, r := range recipes("G", 50, count, false) {
			event := promotion(r, inOne)
			warm, err := solveWarm(engine, r.events(), event, limit, limit)
			if err != nil {
				return err
			}
			cold, err := solveCold(engine, append(r.events(), event), limit)
			if err != nil {
				return err
			}
			if w, c := warm.last(), cold.last(); w.bound > c.cost || c.bound > w.cost {
				return fmt.Errorf("%v: warm gives %v, and cold %v", r, w, c)
			}
			speedups = append(speedups, cold.seconds(limit)/warm.seconds(limit))
			if !warm[0].proven {
				searched = append(searched, speedups[len(speedups)-1])
			}
			fmt.Printf("%-32v cold %7.3f s  warm %7.3f s  %7.1f×\n", r, cold.seconds(limit), warm.seconds(limit), speedups[len(speedups)-1])
		}
		fmt.Printf("primary in one scenario only: %v; median speed-up %.1f×; %d of %d needed a search\n",
			inOne, speedups.median(), len(searched), count)
		if len(searched) > 0 {
			fmt.Printf("those that did: median %.1f×, least %.1f×\n", searched.median(), slices.Min(searched))
		}
	}
	return nil
}
