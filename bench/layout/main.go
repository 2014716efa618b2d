// Command layout measures layouts.
//
//	go run ./bench/layout igdp     crossings against known optima, by method and time limit
//	go run ./bench/layout insert   the time to draw one new node
//	go run ./bench/layout stream   crossings and movement beside Graphviz dot
//	go run ./bench/layout exact    the time to prove a drawing optimal
//
// Each prints a Markdown table, and takes -h.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

func main() {
	commands := map[string]func(args []string) error{"igdp": igdp, "insert": insert, "stream": stream, "exact": exact}
	if len(os.Args) < 2 || commands[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: layout igdp|insert|stream|exact [flags]")
		os.Exit(2)
	}
	if err := commands[os.Args[1]](os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A network is a graph with at most one layout.
type network struct {
	graph *graph.Graph
	spec  anytime.Spec
}

func newNetwork() *network { return &network{graph: graph.New(0)} }

func (n *network) apply(ops ...events.Op) error {
	for _, op := range ops {
		var err error
		switch op := op.(type) {
		case *events.NetworkCreate:
		case *events.Batch:
			err = n.apply(op.Events...)
		case *events.LayoutCreate:
			n.spec, err = layout.NewSpec(n.graph, op)
		case *events.LayoutRedraw:
			n.spec, _, err = n.spec.Apply(n.graph, op)
		default:
			err = n.graph.Apply(op)
			if err == nil && n.spec != nil {
				n.spec, _, err = n.spec.Apply(n.graph, op)
			}
		}
		if err != nil {
			return err
		}
	}
	n.graph.Commit()
	return nil
}

// solve takes one step, all within limit, and returns its last version.
func (n *network) solve(solver anytime.Solver, limit time.Duration) (anytime.Result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	last, err := solver.Begin(context.Background(), n.spec.Problem(n.graph))
	if err == nil {
		_, err = solver.Improve(ctx, func(r anytime.Result) { last = r })
	}
	return last, err
}

func decode(r anytime.Result) (*layout.Drawing, error) {
	var d layout.Drawing
	return &d, json.Unmarshal(r.Document, &d)
}

// dependencies returns n nodes to add in turn, which make an acyclic graph with
// no declared layers. Each has an arc from a random earlier node, and every
// other one on average has a second.
func dependencies(n int, seed uint64) []events.Op {
	rng := rand.New(rand.NewPCG(seed, 0))
	ops := make([]events.Op, n)
	for v := range ops {
		add := &events.NodeAdd{Node: strconv.Itoa(v)}
		ops[v] = add
		if v == 0 {
			continue
		}
		first, second := rng.IntN(v), rng.IntN(v)
		add.Arcs = append(add.Arcs, events.ArcAdd{From: strconv.Itoa(first), To: add.Node})
		if second != first && rng.IntN(2) == 0 {
			add.Arcs = append(add.Arcs, events.ArcAdd{From: strconv.Itoa(second), To: add.Node})
		}
	}
	return ops
}

// drawn returns a network of ops, with a layout that solver has improved for limit.
func drawn(ops []events.Op, solver anytime.Solver, limit time.Duration) (*network, anytime.Result, error) {
	n := newNetwork()
	if err := n.apply(&events.Batch{Events: ops}, &events.LayoutCreate{Layout: "drawing"}); err != nil {
		return nil, anytime.Result{}, err
	}
	result, err := n.solve(solver, limit)
	return n, result, err
}
