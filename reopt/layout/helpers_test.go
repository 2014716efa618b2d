package layout_test

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

// A fixture is a network with one layout and its solver.
type fixture struct {
	*testing.T
	graph  *graph.Graph
	spec   anytime.Spec
	solver anytime.Solver
	last   anytime.Result
}

func newFixture(t *testing.T, ops ...events.Op) *fixture {
	r := &fixture{T: t, graph: graph.New(0), solver: layout.NewSolver(nil)}
	t.Cleanup(func() { r.solver.Close() })
	r.apply(ops...)
	return r
}

func (r *fixture) try(op events.Op) (err error) {
	next := r.spec
	switch op := op.(type) {
	case *events.LayoutCreate:
		next, err = layout.NewSpec(r.graph, op)
	case *events.LayoutRedraw:
		next, _, err = r.spec.Apply(r.graph, op)
	default:
		err = r.graph.Apply(op)
		if err == nil && r.spec != nil {
			next, _, err = r.spec.Apply(r.graph, op)
		}
	}
	if err != nil {
		r.graph.Rollback()
		return err
	}
	r.graph.Commit()
	r.spec = next
	return nil
}

func (r *fixture) apply(ops ...events.Op) {
	r.Helper()
	for _, op := range ops {
		r.must(r.try(op))
	}
}

func (r *fixture) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *fixture) drawing() *layout.Drawing {
	var d layout.Drawing
	r.must(json.Unmarshal(r.last.Document, &d))
	return &d
}

func (r *fixture) begin() *layout.Drawing {
	var err error
	r.last, err = r.solver.Begin(r.Context(), r.spec.Problem(r.graph))
	r.must(err)
	return r.drawing()
}

// improve runs a slice of the search, and passes each version to check.
func (r *fixture) improve(steps int, check func(*layout.Drawing)) bool {
	done, err := r.solver.Improve(&countdown{r.Context(), steps}, func(result anytime.Result) {
		if result.Crossings > r.last.Crossings {
			r.Errorf("a version has %d crossings after one with %d", result.Crossings, r.last.Crossings)
		}
		r.last = result
		check(r.drawing())
	})
	r.must(err)
	return done
}

// solve takes a whole step.
func (r *fixture) solve() *layout.Drawing {
	r.begin()
	for !r.improve(1000, func(*layout.Drawing) {}) {
	}
	return r.drawing()
}

// restart passes everything through its stored form.
func (r *fixture) restart() {
	stored, err := r.spec.MarshalBinary()
	r.must(err)
	r.spec, err = layout.UnmarshalSpec(stored)
	r.must(err)
	saved := r.solver.Save()
	r.solver.Close()
	r.graph, r.solver = r.graph.Renumbered(), layout.NewSolver(nil)
	r.must(r.spec.Check(r.graph))
	r.must(r.solver.Restore(r.last.Memo, saved))
}

// A countdown ends after a number of polls, which makes slices repeatable.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

// arcs reads a list such as "a>b b>c".
func arcs(list string) (ops []events.Op) {
	for pair := range strings.FieldsSeq(list) {
		from, to, _ := strings.Cut(pair, ">")
		ops = append(ops, &events.ArcAdd{From: from, To: to})
	}
	return ops
}

// layers reads a list such as "a b | c d".
func layers(list string) (rows [][]string) {
	for row := range strings.SplitSeq(list, "|") {
		rows = append(rows, strings.Fields(row))
	}
	return rows
}

func inLayer(l int) events.NodeFields { return events.NodeFields{Layer: &l} }

// randomDAG gives each node after the first an arc from up to degree earlier ones.
func randomDAG(seed uint64, nodes, degree int) (ops []events.Op) {
	rng := rand.New(rand.NewPCG(seed, 0))
	for v := 1; v < nodes; v++ {
		for k := range degree {
			ops = append(ops, &events.ArcAdd{From: strconv.Itoa(rng.IntN(v)), To: strconv.Itoa(v), Key: strconv.Itoa(k)})
		}
	}
	return ops
}
