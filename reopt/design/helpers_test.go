package design_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A desk is a network with one two-level design, whose every published version
// goes through the oracle's check.
type desk struct {
	*testing.T
	engine  *highs.Engine
	network *reopt.Network
	offset  int64
	solver  anytime.Solver
	oracle  *oracle
	// unchecked is for tests that leave what the oracle can follow.
	unchecked bool

	result anytime.Result
	last   *design.Document
}

func newDesk(t *testing.T, engine *highs.Engine, script string) *desk {
	d := &desk{T: t, engine: engine, network: &reopt.Network{}, solver: design.NewSolver(engine), oracle: newOracle()}
	t.Cleanup(func() { d.solver.Close() })
	d.send(`"type":"network.create"` + "\n" + script)
	return d
}

func (d *desk) apply(op events.Op) error {
	d.offset++
	err := d.network.Apply(events.Event{Op: op}, reopt.Position{Offset: d.offset})
	if err == nil && !d.unchecked {
		d.oracle.follow(op, d.last)
	}
	return err
}

// try sends one event, given as the fields other than its network.
func (d *desk) try(fields string) error {
	d.Helper()
	event, err := events.Decode([]byte(`{"network":"n",` + fields + "}"))
	if err != nil {
		d.Fatalf("%s: %v", fields, err)
	}
	return d.apply(event.Op)
}

// send takes an event a line, or "FROM TO COST" for a link.
func (d *desk) send(script string) {
	d.Helper()
	for line := range strings.Lines(script) {
		var err error
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case len(words) == 3 && words[0][0] != '"':
			err = d.apply(&events.ArcAdd{From: words[0], To: words[1], Cost: events.Decimal(words[2]), Both: true})
		default:
			err = d.try(line)
		}
		if err != nil {
			d.Fatalf("%s: %v", line, err)
		}
	}
}

func (d *desk) problem() anytime.Problem { return d.network.Problem(d.network.Views()[0]) }

func (d *desk) publish(r anytime.Result) {
	d.Helper()
	d.result, d.last = r, &design.Document{}
	if err := json.Unmarshal(r.Document, d.last); err != nil {
		d.Fatal(err)
	}
	if d.unchecked {
		return
	}
	if err := d.oracle.check(d.last); err != nil {
		d.Fatalf("at offset %d: %v\n%s", d.offset, err, r.Document)
	}
}

func (d *desk) begin() *design.Document {
	d.Helper()
	r, err := d.solver.Begin(d.Context(), d.problem())
	if err != nil {
		d.Fatal(err)
	}
	d.publish(r)
	return d.last
}

func (d *desk) solve() *design.Document {
	d.Helper()
	d.begin()
	if done, err := d.solver.Improve(d.Context(), d.publish); !done || err != nil {
		d.Fatalf("Improve returned %v and %v", done, err)
	}
	return d.last
}

// restart takes the network through a snapshot, and starts a new solver from it.
func (d *desk) restart() {
	d.Helper()
	view := d.network.Views()[0]
	view.Answer, view.Warm = &reopt.Answer{Result: d.result, Offset: d.offset}, d.solver.Save()
	d.solver.Close()
	data, err := d.network.Freeze().MarshalBinary()
	if err == nil {
		d.network, err = reopt.Unmarshal(data)
	}
	if err == nil {
		d.solver, err = d.network.Views()[0].NewSolver(d.engine)
	}
	if err != nil {
		d.Fatal(err)
	}
}

func (d *desk) expect(got *design.Document, status anytime.Status, cost json.Number) {
	d.Helper()
	if got.Status != status || got.Cost != cost {
		d.Fatalf("want %s at %s, got %s", status, cost, d.result.Document)
	}
}
