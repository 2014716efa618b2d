// Package modeltest tests a declared design model from outside: it sends events to a
// network, and reads the JSON that a client would.
package modeltest

import (
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Design is one published version. Cost and Bound are +Inf for null, and a model that
// maximizes has its value and bound negated in them. Tests keep to amounts that a
// float64 holds exactly.
type Design struct {
	Status                   anytime.Status
	Cost, Bound              float64
	Open, Nodes, Unreachable []string
	Assigned                 map[string]string
	Edges                    []design.Edge

	anytime.Result `json:"-"`
}

// A Desk is a network with one design, and its solver.
type Desk struct {
	*testing.T
	// Last is the latest version of the design.
	Last Design

	engine  *highs.Engine
	network *reopt.Network
	offset  int64
	solver  anytime.Solver
}

// NewDesk starts a network with a script for [Desk.Send]. The engine may be nil.
func NewDesk(t *testing.T, engine *highs.Engine, script string) *Desk {
	d := &Desk{T: t, engine: engine, network: &reopt.Network{}, solver: design.NewSolver(engine)}
	t.Cleanup(func() { d.solver.Close() })
	d.Send(`"type":"network.create"` + "\n" + script)
	return d
}

// Graph is the network's.
func (d *Desk) Graph() *graph.Graph { return d.network.Graph() }

func (d *Desk) try(fields string) error {
	event, err := events.Decode([]byte(`{"network":"n",` + fields + "}"))
	if err != nil {
		return err
	}
	d.offset++
	return d.network.Apply(event, reopt.Position{Offset: d.offset})
}

// Send takes a line for each event: its fields other than the network, or "FROM TO COST"
// for a two-way road, or "FROM > TO COST" for one arc.
func (d *Desk) Send(script string) {
	d.Helper()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		if words := strings.Fields(line); len(words) > 0 && words[0][0] != '"' {
			last := len(words) - 1
			line = Event("arc.add", Fields{"from": words[0], "to": words[last-1], "cost": json.Number(words[last]), "both": last == 2})
		}
		if err := d.try(line); err != nil {
			d.Fatalf("%s: %v", line, err)
		}
	}
}

// Fields are those of an event, with values for [json.Marshal].
type Fields map[string]any

// Event writes a line for [Desk.Send]. An event about a design is about "d".
func Event(kind string, fields Fields) string {
	fields["type"] = kind
	if strings.HasPrefix(kind, "design.") || strings.HasPrefix(kind, "customer.") {
		fields["design"] = "d"
	}
	text, err := json.Marshal(fields)
	if err != nil {
		panic(err)
	}
	return string(text[1 : len(text)-1])
}

// Rejects takes lines of an event's fields, " => " and part of the reason.
func (d *Desk) Rejects(table string) {
	d.Helper()
	for line := range strings.Lines(strings.TrimSpace(table)) {
		fields, reason, _ := strings.Cut(strings.TrimSpace(line), " => ")
		if err := d.try(fields); err == nil || !strings.Contains(err.Error(), reason) {
			d.Errorf("%.200s: want %q, got %v", fields, reason, err)
		}
	}
}

func (d *Desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatalf("at offset %d: %v\n%.2000s", d.offset, err, d.Last.Document)
	}
}

func (d *Desk) publish(r anytime.Result) {
	var read struct {
		Design
		Value json.RawMessage
	}
	read.Cost, read.Bound = math.Inf(1), math.Inf(1)
	d.must(json.Unmarshal(r.Document, &read))
	if read.Value != nil {
		value := math.Inf(-1)
		d.must(json.Unmarshal(read.Value, &value))
		read.Cost = -value
		if !math.IsInf(read.Bound, 1) {
			read.Bound = -read.Bound
		}
	}
	d.Last, d.Last.Result = read.Design, r
}

// Begin returns the first answer to the network as it is now.
func (d *Desk) Begin() Design {
	d.Helper()
	r, err := d.solver.Begin(d.Context(), d.network.Problem(d.network.Views()[0]))
	d.must(err)
	d.publish(r)
	return d.Last
}

// Solve searches to the end, and returns every version.
func (d *Desk) Solve() []Design {
	d.Helper()
	versions := []Design{d.Begin()}
	done, err := d.solver.Improve(d.Context(), func(r anytime.Result) {
		d.publish(r)
		versions = append(versions, d.Last)
	})
	d.must(err)
	if !done {
		d.Fatal("the search ended early")
	}
	return versions
}

// SolveFor searches for some time at most.
func (d *Desk) SolveFor(limit time.Duration) {
	d.Helper()
	d.Begin()
	ctx, cancel := context.WithTimeout(d.Context(), limit)
	defer cancel()
	_, err := d.solver.Improve(ctx, d.publish)
	d.must(err)
}

// Expect solves, and looks for some pieces of text in the JSON.
func (d *Desk) Expect(pieces ...string) {
	d.Helper()
	d.Solve()
	for _, piece := range pieces {
		if !strings.Contains(string(d.Last.Document), piece) {
			d.Fatalf("want %s in %s", piece, d.Last.Document)
		}
	}
}

// ExpectRestart restarts, and checks that the first answer is the last one before.
func (d *Desk) ExpectRestart() {
	d.Helper()
	want := string(d.Last.Document)
	d.Restart()
	if got := string(d.Begin().Document); got != want {
		d.Errorf("a restart made %s of %s", got, want)
	}
}

// ExpectProven sends a script, and checks that the first answer after it needs no search.
func (d *Desk) ExpectProven(script string, cost float64) {
	d.Helper()
	d.Send(script)
	if first := d.Begin(); first.Status != anytime.Optimal || first.Cost != cost {
		d.Errorf("want the cost %v proven at once, got %s", cost, first.Document)
	}
}

// Restart takes the network through a snapshot, and starts a new solver from it.
func (d *Desk) Restart() {
	d.Helper()
	view := d.network.Views()[0]
	view.Answer, view.Warm = &reopt.Answer{Result: d.Last.Result, Offset: d.offset}, d.solver.Save()
	d.solver.Close()
	data, err := d.network.Freeze().MarshalBinary()
	d.must(err)
	d.network, err = reopt.Unmarshal(data)
	d.must(err)
	d.solver, err = d.network.Views()[0].NewSolver(d.engine)
	d.must(err)
}
