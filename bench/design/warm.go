package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/highs"
)

func promotion(r recipe) events.Op { return promote(r, rand.New(rand.NewPCG(r.seed, 0)), false) }

// promote makes a random node a primary customer: in all scenarios, which is the
// event's default, or in one.
func promote(r recipe, rng *rand.Rand, inOne bool) events.Op {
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
	if _, err := p.solveAfter(before, ops...); err != nil {
		return nil, err
	}
	return p.solveAfter(after, event)
}

// repair times the first design after an event that interrupts a large search.
func repair(engine *highs.Engine, count int, limit time.Duration) error {
	var millis sample
	for _, r := range append(recipes("G", 1000, count, false), recipes("SC", 1000, count, false)...) {
		h, err := solveWarm(engine, r.events(), promotion(r), limit, 0)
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
		h, err := solveWarm(engine, r.events(), promotion(r), limit/4, limit)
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

// A change is a kind of event. It may look at the recipe's events and at the last design.
type change struct {
	name string
	make func(r recipe, rng *rand.Rand, used func(*events.ArcAdd) bool) events.Op
}

var changes = []change{
	{"a primary customer", func(r recipe, rng *rand.Rand, _ func(*events.ArcAdd) bool) events.Op { return promote(r, rng, false) }},
	{"a dearer link of the design", func(r recipe, rng *rand.Rand, used func(*events.ArcAdd) bool) events.Op {
		return reprice(r, rng, used, 1.25)
	}},
	{"a cheaper link elsewhere", func(r recipe, rng *rand.Rand, used func(*events.ArcAdd) bool) events.Op {
		return reprice(r, rng, func(arc *events.ArcAdd) bool { return !used(arc) }, 0.8)
	}},
	{"a primary customer in one scenario", func(r recipe, rng *rand.Rand, _ func(*events.ArcAdd) bool) events.Op { return promote(r, rng, true) }},
}

// reprice scales all first prices of a random link.
func reprice(r recipe, rng *rand.Rand, allowed func(*events.ArcAdd) bool, factor float64) events.Op {
	for ops := r.events(); ; {
		if arc, ok := ops[rng.IntN(len(ops))].(*events.ArcAdd); ok && allowed(arc) {
			b, _ := strconv.ParseFloat(string(arc.Cost), 64)
			scaled := r.link(arc.From, arc.To, math.Round(factor*b))
			return &events.Batch{Events: []events.Op{&events.ArcRemove{From: arc.From, To: arc.To, Both: true}, scaled}}
		}
	}
}

// reprove sends each instance each kind of change, again and again until one needs a search.
// It compares that proof with a cold solve of the same problem.
func reprove(engine *highs.Engine, count int, limit time.Duration) error {
	speedups, sent := map[string]sample{}, map[string]int{}
	for _, r := range recipes("G", 50, count, false) {
		p, ops, rng := newPlanner(engine), r.events(), rand.New(rand.NewPCG(r.seed, 0))
		defer p.solver.Close()
		if _, err := p.solveAfter(limit, ops...); err != nil {
			return err
		}
		for _, c := range changes {
			var warm history
			for warm == nil || warm[0].proven {
				ops = append(ops, c.make(r, rng, p.uses))
				sent[c.name]++
				var err error
				warm, err = p.solveAfter(limit, ops[len(ops)-1])
				if err != nil {
					return err
				}
			}
			cold, err := solveCold(engine, ops, limit)
			if err != nil {
				return err
			}
			if w, c := warm.last(), cold.last(); w.bound > c.cost || c.bound > w.cost {
				return fmt.Errorf("%v: warm gives %v, and cold %v", r, w, c)
			}
			speedup := cold.seconds(limit) / warm.seconds(limit)
			speedups[c.name], speedups["all"] = append(speedups[c.name], speedup), append(speedups["all"], speedup)
			fmt.Printf("%-28v %-34s cold %7.3f s  warm %7.3f s  %7.1f×\n", r, c.name, cold.seconds(limit), warm.seconds(limit), speedup)
		}
	}
	for _, c := range changes {
		s := speedups[c.name]
		fmt.Printf("%-34s %d of %d needed a search: median %.1f×, from %.1f× to %.1f×\n", c.name, len(s), sent[c.name], s.median(), slices.Min(s), slices.Max(s))
	}
	fmt.Printf("all that needed a search: median %.1f×\n", speedups["all"].median())
	return nil
}
