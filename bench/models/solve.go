package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/reoptd/reoptd/bench/internal/cpu"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	decimals = 6
	unit     = 1e6
)

// newGraph has nodes whose ids are their slots.
func newGraph(nodes int) *graph.Graph {
	g := graph.New(decimals)
	for v := range nodes {
		must(g.AddNode(strconv.Itoa(v)))
	}
	return g
}

func addArc(g *graph.Graph, from, to int, cost float64) {
	must(0, g.AddArc(graph.Arc{From: graph.Node(from), To: graph.Node(to), Cost: int64(cost*unit + 0.5)}))
	g.Commit()
}

// must is for errors that only a fault in this program can cause.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// settings are the fields of a design.create.
type settings struct {
	Model   string             `json:"model"`
	P       int                `json:"p,omitzero"`
	Sites   []int              `json:"sites,omitzero"`
	Clients []int              `json:"customers,omitzero"`
	Places  map[int][]int      `json:"places,omitzero"`
	Opening map[int]float64    `json:"opening,omitzero"`
	Penalty map[int]float64    `json:"penalties,omitzero"`
	Futures map[int]futureJSON `json:"futures,omitzero"`

	LateFactor     float64 `json:"late_factor,omitzero"`
	ReassignFactor float64 `json:"reassign_factor,omitzero"`

	Weights map[int]float64     `json:"weights,omitzero"`
	Costs   map[int]float64     `json:"costs,omitzero"`
	Budget  float64             `json:"budget,omitzero"`
	Clauses []clause            `json:"clauses,omitzero"`
	Demands map[int]map[int]int `json:"demands,omitzero"`
}

type futureJSON struct {
	Customers []int           `json:"customers"`
	Closed    []int           `json:"closed,omitzero"`
	Opening   map[int]float64 `json:"opening,omitzero"`
}

func (s settings) spec(g *graph.Graph) (anytime.Spec, error) {
	event, err := events.Decode(append([]byte(`{"type":"design.create","network":"n","design":"d",`), must(json.Marshal(s))[1:]...))
	if err != nil {
		return nil, err
	}
	return design.NewSpec(g, event.Op.(*events.DesignCreate))
}

// An outcome is a design, and the CPU seconds until its cost was found and until
// the proof or the end.
type outcome struct {
	Status           anytime.Status
	Cost, Bound, Gap float64
	Gain             float64
	Value            *float64
	WithoutRecovery  struct{ Status anytime.Status } `json:"without_recovery"`

	found, seconds float64
}

func (o outcome) String() string {
	return fmt.Sprintf("%-10s %15.3f  gap %6.2f%%  found %7.3f s  end %7.3f s", o.Status, o.Cost, 100*o.Gap, o.found, o.seconds)
}

// head reads the figures at the start of a design, and skips the long rest.
func head(r anytime.Result) (o outcome) {
	end := bytes.Index(r.Document, []byte(`,"gap"`))
	o.Cost, o.Gap = math.Inf(1), r.Gap
	must(0, json.Unmarshal(append(slices.Clone(r.Document[:end]), '}'), &o))
	if bytes.Contains(r.Document[:end], []byte(`"value"`)) {
		o.Bound = -o.Bound
	}
	if o.Value != nil {
		o.Cost = -*o.Value
	}
	return o
}

// withCPULimit ends when the process has used so much more CPU time.
func withCPULimit(limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	deadline := cpu.Time() + limit
	go func() {
		defer cancel()
		for ctx.Err() == nil && cpu.Time() < deadline {
			time.Sleep(min(max(deadline-cpu.Time(), time.Millisecond), 100*time.Millisecond))
		}
	}()
	return ctx, cancel
}

// solve is a cold solve. With -reach it stops at a cost of at most listed.
func (b *bench) solve(g *graph.Graph, s settings, listed float64) (o outcome, err error) {
	spec, err := s.spec(g)
	if err != nil {
		return o, err
	}
	return b.solveProblem(spec.Problem(g), listed)
}

func (b *bench) solveProblem(problem anytime.Problem, listed float64) (o outcome, err error) {
	solver := design.NewSolver(b.engine)
	defer solver.Close()
	runtime.GC() // Or the solve would pay for loading the network.
	began := cpu.Time()
	ctx, cancel := withCPULimit(b.limit)
	defer cancel()
	var last anytime.Result
	publish := func(r anytime.Result) {
		now, next := (cpu.Time() - began).Seconds(), head(r)
		if last.Document == nil || next.Cost != o.Cost {
			o.found = now
		}
		if o.Status != anytime.Optimal {
			o.seconds = now
		}
		last, o.Status, o.Cost, o.Bound, o.Gap = r, next.Status, next.Cost, next.Bound, next.Gap
		if b.trace {
			fmt.Println("   ", o)
		}
		if b.reach && o.Cost <= listed {
			cancel()
		}
	}
	first, err := solver.Begin(context.Background(), problem)
	if err != nil {
		return o, err
	}
	publish(first)
	if _, err := solver.Improve(ctx, publish); err != nil {
		return o, err
	}
	if o.Status != anytime.Optimal {
		o.seconds = (cpu.Time() - began).Seconds()
	}
	var rest outcome
	err = json.Unmarshal(last.Document, &rest)
	o.Gain, o.WithoutRecovery = rest.Gain, rest.WithoutRecovery
	return o, err
}

// A scoreboard sums up solves.
type scoreboard struct {
	outcomes        []outcome
	listed, reached int
}

// add takes a listed value of 0 for none.
func (s *scoreboard) add(name string, o outcome, listed float64, note string) {
	s.outcomes = append(s.outcomes, o)
	if listed != 0 {
		s.listed++
		if o.Cost <= listed {
			s.reached++
		} else {
			note += fmt.Sprintf("  ABOVE %.3f", listed)
		}
	}
	fmt.Printf("%-28s %v  %s\n", name, o, note)
}

func (s *scoreboard) print() {
	var proven int
	var total, longest, latest, gaps, widest float64
	for _, o := range s.outcomes {
		if o.Status == anytime.Optimal {
			proven++
		}
		total, longest, latest = total+o.seconds, max(longest, o.seconds), max(latest, o.found)
		gaps, widest = gaps+o.Gap, max(widest, o.Gap)
	}
	n := float64(len(s.outcomes))
	fmt.Printf("%d of %d proven, %d of %d listed values reached; mean %.3f s, most %.3f s, last find at %.3f s; mean gap %.2f%%, most %.2f%%\n",
		proven, len(s.outcomes), s.reached, s.listed, total/n, longest, latest, 100*gaps/n, 100*widest)
}
