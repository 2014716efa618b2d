package design_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

const toyScript = `a b 1
	b c 1
	c d 1
	d e 1
	e a 1
	"type":"design.create","design":"d","model":"toy","size":3,"weights":{"a":2,"b":3,"c":2.5,"d":2,"e":2}`

func newToyDesk(t *testing.T) *desk {
	d := newDesk(t, highstest.Engine(t), "")
	d.unchecked = true
	d.send(toyScript)
	return d
}

func TestDeclaredModelFollowsEvents(t *testing.T) {
	d := newToyDesk(t)
	for _, step := range []struct{ event, value, nodes string }{
		{`"type":"design.update","design":"d","weights":{"e":2.25}`, "5.25", "b e"},
		{`"type":"customer.remove","design":"d","node":"b"`, "4.75", "c e"},
		{`"type":"design.update","design":"d","customers":"all","size":1`, "3", "b"},
		{`"type":"node.remove","node":"b"`, "2.5", "c"},
		{`"type":"node.add","node":"b"`, "2.5", "c"},
		{`"type":"design.update","design":"d","weights":{"c":null}`, "2.25", "e"},
	} {
		d.send(step.event)
		got := d.solve()
		if got.Status != anytime.Optimal || string(got.Value) != step.value || got.Bound != got.Value || strings.Join(got.Nodes, " ") != step.nodes {
			t.Fatalf("after %s: %s", step.event, d.result.Document)
		}
		proven := string(d.result.Document)
		d.restart()
		d.begin()
		if string(d.result.Document) != proven {
			t.Fatalf("a restart made %s of %s", d.result.Document, proven)
		}
	}
	const want = `{"model":"toy","status":"optimal","value":2.25,"bound":2.25,"gap":0,"nodes":["e"],"unreachable":[],"unused":0}`
	if got := string(d.result.Document); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDeclaredModelRejects(t *testing.T) {
	d := newToyDesk(t)
	for event, want := range map[string]string{
		`"type":"design.create","design":"e","model":"toy","sise":1`:            `unknown field "sise"; the fields are customers, size, weights`,
		`"type":"design.create","design":"e","model":"toy","size":1,"root":"a"`: `unknown field "root"`,
		`"type":"design.update","design":"d","budget":1`:                        `unknown field "budget"`,
		`"type":"design.update","design":"d","weights":{"z":1}`:                 `weights: node "z" does not exist`,
		`"type":"design.update","design":"d","customers":["z"]`:                 `customers: item 1: node "z" does not exist`,
		`"type":"design.update","design":"d"`:                                   `changes nothing`,
		`"type":"customer.add","design":"d","node":"a","prize":1`:               `prize does not apply to the toy model`,
		`"type":"design.commit","design":"d"`:                                   `design.commit does not apply to the toy model`,
	} {
		if err := d.try(event); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", event, err, want)
		}
	}
}

func TestCarryOverDropsMissingCustomers(t *testing.T) {
	withNodes := func(ids ...string) *graph.Graph {
		g := graph.New(2)
		for _, id := range ids {
			_, _ = g.AddNode(id)
			n, _ := g.Lookup(id)
			g.SetAttrs(n, graph.NodeAttrs{Placed: true})
		}
		return g
	}
	type carrier interface {
		CarryOver(g *graph.Graph) (anytime.Spec, []string, error)
	}
	for _, op := range []*events.DesignCreate{
		{Root: "h", Customers: []string{"a", "b"}, Scenarios: map[string][]string{"s": {"b"}}},
		{Model: "locational", Root: "h", Customers: []string{"a", "b"}},
		{Model: "prize", Root: "h", Prizes: map[string]events.Decimal{"a": "1", "b": "1"}},
		{Model: "toy", Customers: []string{"a", "b"}, Params: `{"size":1,"weights":{"b":1}}`},
	} {
		spec, err := design.NewSpec(withNodes("h", "a", "b"), op)
		if err != nil {
			t.Fatal(err)
		}
		smaller := withNodes("a", "h")
		next, dropped, err := spec.(carrier).CarryOver(smaller)
		if err != nil || !slices.Equal(dropped, []string{`customer "b"`}) || next.Check(smaller) != nil {
			t.Errorf("model %q dropped %q: %v", op.Model, dropped, err)
		}
		if _, _, err := spec.(carrier).CarryOver(withNodes("a", "b")); (err != nil) != (op.Root != "") {
			t.Errorf("model %q without node h: %v", op.Model, err)
		}
	}
}
