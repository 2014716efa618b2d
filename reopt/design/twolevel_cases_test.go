package design_test

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

// town is the worked example of docs/two-level.md.
const town = `
	hub a 4
	a b 2
	a c 3
	hub c 6
	c d 1
	"type":"design.create","design":"d","root":"hub","customers":["a","b","c"],"scenarios":{"east":["b"],"west":["c"]}
`

func TestTwoLevelWorkedExample(t *testing.T) {
	d := newDesk(t, highstest.Engine(t), town)
	d.solve()
	const want = `{"model":"two-level","status":"optimal","cost":17.5,"bound":17.5,"gap":0,"edges":[` +
		`{"from":"hub","to":"a","primary":true},{"from":"a","to":"b","primary":false},{"from":"a","to":"c","primary":false}],` +
		`"scenarios":{"east":{"cost":3,"upgrades":[["a","b"]]},"west":{"cost":4.5,"upgrades":[["a","c"]]}},"unreachable":[]}`
	if got := string(d.result.Document); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
	d.send(`"type":"design.commit","design":"d"
		"type":"customer.add","design":"d","node":"d","primary":true`)
	got := d.solve()
	d.expect(got, anytime.Optimal, "23")
	if got.Redesign.Cost != "20" || got.Redesign.Status != anytime.Optimal {
		t.Errorf("the redesign is %+v", got.Redesign)
	}
}

// corrections are below the listed value, and the oracle accepts their designs.
var corrections = map[string]json.Number{"spanning-24-4.jsonl": "56837"}

func TestTwoLevelReferenceOptima(t *testing.T) {
	for folder, take := range map[string]int{"twolevel": 100, "steiner/pace": 3} {
		table, err := os.ReadFile(dataset.Path(t, folder, "optima.csv"))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows[1:min(len(rows), 1+take)] {
			t.Run(row[0], func(t *testing.T) {
				d := newDesk(t, highstest.Engine(t), "")
				err := formats.ReadFile(dataset.Path(t, folder, row[0]), formats.Options{}, func(item formats.Item) error {
					if _, ok := item.Event.Op.(*events.NetworkCreate); ok {
						return nil
					}
					return d.apply(item.Event.Op)
				})
				if err != nil {
					t.Fatal(err)
				}
				d.expect(d.solve(), anytime.Optimal, cmp.Or(corrections[row[0]], json.Number(row[len(row)-1])))
			})
		}
	}
}

func TestTwoLevelUnreachableCustomer(t *testing.T) {
	d := newDesk(t, nil, `1 2 1
		"type":"node.add","node":3
		"type":"design.create","design":"d","root":1,"customers":[2]`)
	d.expect(d.solve(), anytime.Optimal, "1")
	d.send(`"type":"customer.add","design":"d","node":3`)
	d.expect(d.solve(), anytime.Infeasible, "1")
	if !slices.Equal(d.last.Unreachable, []string{"3"}) {
		t.Errorf("%v are unreachable", d.last.Unreachable)
	}
	d.send("2 3 0.25")
	d.expect(d.solve(), anytime.Optimal, "1.25")
}

func TestTwoLevelEventsThatNeedNoSearch(t *testing.T) {
	for _, event := range []string{
		`"type":"arc.cost","from":"hub","to":"c","both":true,"cost":7`,
		`"type":"arc.remove","from":"hub","to":"c","both":true`,
		`"type":"node.remove","node":"d"`,
		`"type":"node.add","node":"e"`,
		`"type":"customer.add","design":"d","node":"a","primary":true`,
		`"type":"scenario.set","design":"d","scenario":"north","primary":["a","b"]`,
		"b d 100",
		"restart",
	} {
		d := newDesk(t, highstest.Engine(t), town)
		d.solve()
		if event == "restart" {
			d.restart()
		} else {
			d.send(event)
		}
		d.expect(d.begin(), anytime.Optimal, "17.5")
	}
}

func TestTwoLevelHonoursCommitsThatItSkipped(t *testing.T) {
	const later = `"type":"design.commit","design":"d"
		"type":"arc.cost","from":"hub","to":"c","both":true,"cost":0.5
		"type":"customer.add","design":"d","node":"d"
		"type":"design.commit","design":"d"
		"type":"customer.add","design":"d","node":"d","primary":true`
	each := newDesk(t, highstest.Engine(t), town)
	for event := range strings.Lines(later) {
		each.solve()
		each.send(event)
	}
	each.solve()

	once := newDesk(t, highstest.Engine(t), town)
	once.unchecked = true
	once.send(later)
	if first := once.begin(); first.Status == anytime.Optimal {
		t.Errorf("optimal before it is known what was built: %s", once.result.Document)
	}
	once.restart()
	once.solve()
	if string(once.result.Document) != string(each.result.Document) {
		t.Errorf("got  %s\nwant %s", once.result.Document, each.result.Document)
	}
}

func TestTwoLevelRejections(t *testing.T) {
	const create = `"type":"design.create","design":"e","root":"hub",`
	const link = `"type":"arc.add","from":"b","to":"d","cost":2,`
	d := newDesk(t, nil, town+`"type":"arc.add","from":"b","to":"c","cost":5,"primary_cost":8,"recovery_cost":4`)
	before := d.solve().Cost
	for event, want := range map[string]string{
		`"type":"design.create","design":"e"`:                                     "needs a root",
		`"type":"design.create","design":"e","root":"z"`:                          `root: node "z" does not exist`,
		create + `"model":"ring"`:                                                 `no model "ring"`,
		create + `"customers":["z"]`:                                              `customers: node "z"`,
		create + `"primary":["z"]`:                                                `primary: node "z"`,
		create + `"scenarios":{"s":["z"]}`:                                        `scenario "s": node "z"`,
		create + `"primary_factor":0.9`:                                           "primary_factor is 0.9",
		create + `"recovery_factor":0.5`:                                          "recovery_factor is 0.5",
		create + `"recovery_factor":1e30`:                                         "from 1 to 1000000",
		create + `"recovery_factor":1e6,"primary_factor":1e6`:                     "could overflow",
		create + `"gamma_edges":0`:                                                "gamma_edges does not apply",
		`"type":"design.update","design":"d","budget":3`:                          "design.update does not apply",
		`"type":"customer.add","design":"d","node":"a","prize":3`:                 "prize does not apply",
		`"type":"customer.add","design":"d","node":"z"`:                           `node "z" does not exist`,
		`"type":"customer.add","design":"d","node":"d","scenarios":["south"]`:     `scenario "south" does not exist`,
		`"type":"customer.remove","design":"d","node":"d"`:                        "not a customer",
		`"type":"customer.remove","design":"d","node":"hub"`:                      `"hub" is the design's root`,
		`"type":"node.remove","node":"hub"`:                                       `"hub" is the design's root`,
		`"type":"scenario.remove","design":"d","scenario":"south"`:                `scenario "south" does not exist`,
		link + `"primary_cost":1`:                                                 "primary_cost 1 is below its cost 2",
		link + `"primary_cost":5,"recovery_cost":2.9`:                             "recovery_cost 2.9 is below",
		link + `"recovery_cost":{"later":1}`:                                      `in scenario "later"`,
		link + `"recovery_cost":2e12`:                                             "could overflow",
		`"type":"arc.cost","from":"b","to":"c","cost":9`:                          "primary_cost 8 is below its cost 9",
		`"type":"arc.cost","from":"b","to":"c","cost":3`:                          "recovery_cost 4 is below",
		`"type":"node.add","node":"e","arcs":[{"from":"e","to":"a","cost":1e12}]`: "could overflow",
	} {
		if err := d.try(event); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", event, err, want)
		}
	}
	if after := d.solve().Cost; after != before {
		t.Errorf("rejected events moved the cost from %s to %s", before, after)
	}
}

func TestTwoLevelCostsPastFloatingPoint(t *testing.T) {
	d := newDesk(t, highstest.Engine(t), "")
	d.unchecked = true
	// Through the centre is cheaper by one unit in 10^17, which no float64 sees.
	d.send(`a b 60000000000.000002
		b c 60000000000.000002
		a c 60000000000.000003
		a m 40000000000.000001
		b m 40000000000.000001
		c m 40000000000.000001
		"type":"design.create","design":"d","root":"a","customers":["b","c"]`)
	d.expect(d.solve(), anytime.Optimal, "120000000000.000003")
}

// hardDesk has a design that dual ascent cannot prove.
func hardDesk(t *testing.T, engine *highs.Engine) *desk {
	s := newStream(t, engine, 3, 20, 50)
	for k := range 6 {
		s.must(&events.ScenarioSet{Design: "d", Scenario: fmt.Sprint(k), Primary: s.some(4)})
	}
	return s.desk
}

func TestTwoLevelResumesAfterEveryCancellation(t *testing.T) {
	d := hardDesk(t, highstest.Engine(t))
	want := d.solve().Cost
	d = hardDesk(t, d.engine)
	d.begin()
	slices := 0
	for done := false; !done; slices++ {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Millisecond)
		var err error
		done, err = d.solver.Improve(ctx, d.publish)
		cancel()
		if err != nil {
			t.Fatal(err)
		}
	}
	d.expect(d.last, anytime.Optimal, want)
	if slices < 2 {
		t.Error("the search was never interrupted")
	}
}

func TestTwoLevelOutlivesItsLPSolver(t *testing.T) {
	highstest.Engine(t)
	engine, err := highs.Open(highs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	engine.Close()
	d := hardDesk(t, engine)
	d.begin()
	if _, err := d.solver.Improve(t.Context(), d.publish); err == nil || d.last.Status != anytime.Feasible || d.last.Gap > 0.2 {
		t.Fatalf("got the error %v and %s", err, d.result.Document)
	}
	for k := range 6 {
		d.send(fmt.Sprintf(`"type":"scenario.remove","design":"d","scenario":"%d"`, k))
	}
	if got := d.solve(); got.Status != anytime.Optimal {
		t.Errorf("a spanning tree was not proven: %s", d.result.Document)
	}
}

func TestTwoLevelDamagedState(t *testing.T) {
	d := hardDesk(t, highstest.Engine(t))
	want := d.solve().Cost
	memo, saved := d.result.Memo, d.solver.Save()
	d.send(`"type":"design.commit","design":"d"`)
	spec, err := design.NewSpec(d.network.Graph(), &events.DesignCreate{Root: "0", Primary: []string{"1"}})
	if err == nil {
		spec, _, err = spec.Apply(d.network.Graph(), &events.DesignCommit{})
	}
	if err != nil {
		t.Fatal(err)
	}
	encoded, _ := spec.MarshalBinary()
	for n := 1; n < len(encoded); n++ {
		if _, err := design.UnmarshalSpec(encoded[:n]); err == nil {
			t.Fatalf("%d bytes of a spec were accepted", n)
		}
		if n < len(memo) && design.NewSolver(nil).Restore(memo[:n], nil) == nil {
			t.Fatalf("%d bytes of a memo were accepted", n)
		}
	}

	// Cuts that name the wrong nodes must cost time and nothing else.
	d = hardDesk(t, d.engine)
	if err := d.solver.Restore(nil, []byte(strings.NewReplacer(",1,", ",0,", ",7,", ",3,", ",12", ",99").Replace(string(saved)))); err != nil {
		t.Fatal(err)
	}
	d.expect(d.solve(), anytime.Optimal, want)
}
