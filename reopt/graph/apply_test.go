package graph

import (
	"bytes"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
)

// applyJSON applies an event that starts at the value of its type.
func applyJSON(g *Graph, rest string) error {
	event, err := events.Decode([]byte(`{"type":` + rest + `}`))
	if err != nil {
		return err
	}
	return g.Apply(event.Op)
}

func build(t *testing.T, g *Graph, list ...string) *Graph {
	t.Helper()
	for _, rest := range list {
		if err := applyJSON(g, rest); err != nil {
			t.Fatal(err)
		}
	}
	g.Commit()
	return g
}

func encode(t *testing.T, g *Graph) []byte {
	t.Helper()
	data, err := g.Freeze().MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func arcOf(g *Graph, from, to string) Arc {
	u, _ := g.Lookup(from)
	v, _ := g.Lookup(to)
	arc, _ := g.Arc(u, v, "")
	return arc
}

// roads has a, b a thousandth of a degree north of it, and c with no position.
func roads(t *testing.T) *Graph {
	g := New(3)
	if err := g.SetGeographic(); err != nil {
		t.Fatal(err)
	}
	return build(t, g,
		`"node.add","node":"a","x":7,"y":43,"group":"old town","color":"red","shape":"box"`,
		`"node.add","node":"b","x":7,"y":43.001`,
		`"arc.add","from":"a","to":"b","both":true,"primary_cost":4,"recovery_cost":{"s":5}`,
		`"arc.add","from":"b","to":"c","length":500,"label":"High St"`,
		`"arc.add","from":"c","to":"a"`)
}

func TestSpeeds(t *testing.T) {
	g := roads(t)
	for _, c := range []struct {
		event, from, to string
		want            int64
	}{
		{`"arc.cost","from":"a","to":"b","both":true,"speed":36`, "b", "a", 11_120},
		{`"arc.cost","from":"b","to":"c","speed":30`, "b", "c", 60_000},
		{`"arc.update","from":"b","to":"c","length":0.025,"speed":36`, "b", "c", 3},
		{`"arc.cost","from":"c","to":"a","speed":0`, "c", "a", Inf},
	} {
		if got := arcOf(build(t, g, c.event), c.from, c.to).Cost; got != c.want {
			t.Errorf("%s: the cost is %d, want %d", c.event, got, c.want)
		}
	}
}

func TestRejectionsNameTheCauseAndChangeNothing(t *testing.T) {
	g := roads(t)
	before := encode(t, g)
	for event, want := range map[string]string{
		`"arc.cost","from":"c","to":"a","speed":30`:                         "has no length",
		`"arc.cost","from":"a","to":"b","speed":1e-300`:                     "could overflow",
		`"arc.cost","from":"a","to":"b","speed":1e999`:                      "not a speed",
		`"arc.cost","from":"a","to":"b","speed":1,"cost":1`:                 "not both",
		`"arc.cost","from":"c","to":"b","cost":1`:                           "only the other way round",
		`"arc.remove","from":"c","to":"b"`:                                  "only the other way round",
		`"arc.update","from":"b","to":"c","both":true,"label":"x","cost":9`: "only the other way round",
		`"arc.update","from":"a","to":"b","deviation":1,"cost":1e18`:        "could overflow",
		`"arc.update","from":"a","to":"b","length":1e16`:                    "length",
		`"node.update","node":"a","x":43,"y":120`:                           "swapped",
		`"node.add","node":"d","x":385000,"y":6672000`:                      "projected",
	} {
		if err := applyJSON(g, event); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", event, err, want)
		}
		g.Rollback()
		if !bytes.Equal(encode(t, g), before) {
			t.Fatalf("%s changed the graph", event)
		}
	}
}

func TestUpdatesKeepOtherFieldsAndSurviveEncoding(t *testing.T) {
	g := build(t, roads(t),
		`"arc.update","from":"a","to":"b","recovery_cost":6,"deviation":1`,
		`"arc.update","from":"b","to":"c","cost":2`,
		`"node.update","node":"a","color":""`)
	g, err := Unmarshal(encode(t, g.Renumbered()))
	if err != nil {
		t.Fatal(err)
	}
	if a := arcOf(g, "a", "b").Attrs; a.PrimaryCost != 4000 || a.RecoveryCost != 6000 || a.RecoveryByScenario != nil || a.Deviation != 1000 {
		t.Errorf("the updated arc has %+v", a)
	}
	if a := arcOf(g, "b", "a").Attrs; a.RecoveryByScenario["s"] != 5000 || a.Deviation != Unset {
		t.Errorf("its reverse has %+v", a)
	}
	street := arcOf(g, "b", "c")
	if street.Cost != 2000 || street.Length != 500 || street.Label != "High St" {
		t.Errorf("the street is %+v", street)
	}
	if a := g.Attrs(arcOf(g, "a", "b").From); a.Group != "old town" || a.Color != "" || a.Shape != "box" || !g.Geographic() {
		t.Errorf("the node has %+v, and geographic is %t", a, g.Geographic())
	}
}
