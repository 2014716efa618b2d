package design_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

const (
	market = `
"type":"arc.add","from":"hub","to":"a","cost":4,"deviation":1
"type":"arc.add","from":"a","to":"b","cost":3,"deviation":4
"type":"arc.add","from":"hub","to":"c","cost":6
`
	createPrize = `"type":"design.create","design":"d","model":"prize"`
	marketPlan  = market + createPrize + `,"root":"hub","prizes":{"a":9,"b":4,"c":5},"deviations":{"c":3}`
	updatePrize = `"type":"design.update","design":"d"`
)

func TestPrizeFollowsUpdates(t *testing.T) {
	type step struct {
		event  string
		status anytime.Status
		cost   json.Number
		served string
	}
	robust := step{updatePrize + `,"gamma_edges":1,"gamma_nodes":1`, anytime.Optimal, "15", "a c"}
	for _, steps := range [][]step{
		{{"", anytime.Optimal, "12", "a b"}, robust, {updatePrize + `,"gamma_nodes":0`, anytime.Optimal, "14", "a"}},
		{robust, {updatePrize + `,"budget":9`, anytime.Optimal, "12", "a"}, {updatePrize + `,"budget":11`, anytime.Optimal, "4", "a c"},
			{updatePrize + `,"budget":0`, anytime.Optimal, "21", ""}},
		{robust, {updatePrize + `,"quota":0`, anytime.Optimal, "17", "a b c"},
			{`"type":"arc.cost","from":"hub","to":"c","cost":"inf"`, anytime.Infeasible, "11", "a b"},
			{updatePrize + `,"quota":12`, anytime.Optimal, "5", "a"}},
	} {
		d := robustDesk(t, highstest.Engine(t), marketPlan)
		for _, s := range steps {
			d.send(s.event)
			d.expect(d.solve(), s.status, s.cost)
			if strings.Join(d.last.Served, " ") != s.served {
				t.Errorf("after %s: want %q served, got %s", s.event, s.served, d.result.Document)
			}
			d.restart()
		}
	}
}

func TestPrizeStartsWithNoCustomers(t *testing.T) {
	for _, limit := range []string{"", `,"budget":5`, `,"quota":5`} {
		d := robustDesk(t, highstest.Engine(t), createPrize+`,"prizes":{}`+limit)
		d.expect(d.solve(), anytime.Optimal, "0")
		d.send(market + `"type":"customer.add","design":"d","node":"b","prize":7`)
		d.expect(d.solve(), anytime.Optimal, "0")
		if !slices.Equal(d.last.Served, []string{"b"}) {
			t.Errorf("got %s", d.result.Document)
		}
	}
}

func TestPrizeSolvesSteinLibFiles(t *testing.T) {
	const file = "33D32945 STP File, STP Format Version 1.0\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 3\nE 2 3 9\nEND\n" +
		"SECTION Terminals\nTerminals 3\n%sTP 1 5\nTP 2 5\nTP 3 4\nEND\nEOF\n"
	for root, cost := range map[string]json.Number{"": "7", "RootP 3\n": "10"} {
		d, path := robustDesk(t, highstest.Engine(t), ""), filepath.Join(t.TempDir(), "prizes.stp")
		err := os.WriteFile(path, fmt.Appendf(nil, file, root), 0o600)
		if err == nil {
			err = formats.ReadFile(path, formats.Options{}, func(item formats.Item) error {
				if _, creates := item.Event.Op.(*events.NetworkCreate); creates {
					return nil
				}
				return d.apply(item.Event.Op)
			})
		}
		if err != nil {
			t.Fatal(err)
		}
		d.expect(d.solve(), anytime.Optimal, cost)
	}
}

func TestPrizeRejects(t *testing.T) {
	d := robustDesk(t, nil, market)
	rejects(d, fmt.Sprintf(`
		%[1]s => needs prizes
		%[1]s,"prizes":{"ghost":1} => "ghost"
		%[1]s,"prizes":{},"root":"ghost" => root
		%[1]s,"prizes":{"a":1},"deviations":{"b":1} => "b" has no prize
		%[1]s,"prizes":{"a":9e11,"b":9e11} => could overflow
		%[1]s,"prizes":{},"customers":["a"] => customers does not apply`, createPrize))
	d.send(createPrize + `,"root":"hub","prizes":{"a":9},"budget":3`)
	rejects(d, `
		"type":"design.update","design":"d","quota":1 => has a budget
		"type":"design.update","design":"d","budget":1e30 => budget
		"type":"customer.add","design":"d","node":"b","deviation":1 => needs a prize
		"type":"customer.add","design":"d","node":"ghost","prize":1 => "ghost"
		"type":"customer.add","design":"d","node":"b","prize":9e11,"deviation":9e11 => could overflow
		"type":"customer.add","design":"d","node":"b","prize":1,"primary":true => primary does not apply
		"type":"customer.remove","design":"d","node":"b" => not a customer
		"type":"node.remove","node":"hub" => root
		"type":"design.commit","design":"d" => does not apply`)
	for _, limits := range []events.PrizeLimits{{}, {GammaEdges: new(-1)}, {Budget: "1", Quota: "1"}, {Budget: events.Inf}} {
		if d.apply(&events.DesignUpdate{Design: "d", PrizeLimits: limits}) == nil {
			t.Errorf("an update to %+v was accepted", limits)
		}
	}
	d.expect(d.solve(), anytime.Optimal, "9")
}

func TestPriceOfRobustness(t *testing.T) {
	engine := highstest.Engine(t)
	d := robustDesk(t, engine, marketPlan)
	points, err := design.PriceOfRobustness(t.Context(), engine, d.problem(), nil)
	const want = "[{0 {optimal 12 12 0} 0 0 2 1} {1 {optimal 15 15 0} 3 0.25 2 1} {2 {optimal 15 15 0} 3 0.25 2 1}]"
	if got := fmt.Sprint(points); got != want || err != nil {
		t.Errorf("got %s and %v", got, err)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	points, err = design.PriceOfRobustness(ended, engine, d.problem(), []int{7, 7})
	if err != nil || len(points) != 2 || points[1].Gamma != 7 {
		t.Errorf("with no time, got %v and %v", points, err)
	}
	if _, err := design.PriceOfRobustness(t.Context(), engine, d.problem(), []int{-1}); err == nil {
		t.Error("a negative Γ was accepted")
	}
	other := robustDesk(t, nil, relays+createLocational)
	if _, err := design.PriceOfRobustness(t.Context(), engine, other.problem(), nil); err == nil {
		t.Error("a locational design was swept")
	}
}

func TestPriceOfRobustnessMatchesEnumeration(t *testing.T) {
	engine := highstest.Engine(t)
	for seed := range 6 * *robustSeeds {
		s := newRobustStream(t, engine, anyPrize(seed), seed, 8, 18)
		points, err := design.PriceOfRobustness(t.Context(), engine, s.problem(), nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range points {
			s.insist(&events.DesignUpdate{Design: "d", PrizeLimits: events.PrizeLimits{GammaEdges: &p.Gamma, GammaNodes: &p.Gamma}})
			s.matchEnumeration(true)
			if p.Estimate != s.last.Estimate {
				t.Errorf("seed %d: the sweep gives %v, and the optimum is %v", seed, p, s.last.Estimate)
			}
		}
	}
}
