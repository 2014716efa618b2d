package siting_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
)

func either(seed int) modeltest.Referee { return &referee{Model: []string{"center", "median"}[seed%2]} }

func withPlaces(int) modeltest.Referee { return &referee{Model: "median", withPlaces: true} }

func TestStreamsMatchEnumeration(t *testing.T) {
	modeltest.Recipe{Referee: either, Seeds: 16, Nodes: 8, Roads: 14, Steps: 12, OneWay: 0.3}.Run(t, (*modeltest.Stream).Prove)
}

func TestStreamsOnBrokenNetworks(t *testing.T) {
	modeltest.Recipe{Referee: either, Seeds: 10, Nodes: 8, Roads: 8, Steps: 10, OneWay: 0.8}.Run(t, (*modeltest.Stream).Prove)
}

func TestPlacesMatchEnumeration(t *testing.T) {
	recipe := modeltest.Recipe{Referee: withPlaces, Seeds: 8, Nodes: 7, Roads: 14, Steps: 6, OneWay: 0.3}
	t.Run("without HiGHS", func(t *testing.T) { recipe.Run(t, (*modeltest.Stream).MatchEnumeration) })
	t.Run("with HiGHS", func(t *testing.T) {
		recipe.Engine = highstest.Engine(t)
		recipe.Run(t, (*modeltest.Stream).Prove)
	})
}

func TestWarmEqualsCold(t *testing.T) {
	modeltest.Recipe{Referee: either, Seeds: 4, Nodes: 50, Roads: 130, Steps: 5, OneWay: 0.1}.Run(t, (*modeltest.Stream).MatchCold)
}

const path = "a b 1\nb c 1\nc d 3\nd e 5\n"

func TestPath(t *testing.T) {
	d := modeltest.NewDesk(t, nil, path+`"type":"design.create","design":"d","model":"center","p":1`)
	d.Expect(`"optimal","cost":5,`, `"open":["d"]`)
	d.Send(`"type":"design.update","design":"d","p":2`)
	d.Expect(`"optimal","cost":3,`, `"open":["c","e"],"assigned":{"a":"c","b":"c","c":"c","d":"c","e":"e"}`)
	d.Send(`"type":"design.delete","design":"d"` + "\n" + `"type":"design.create","design":"d","model":"median","p":1`)
	d.Expect(`"optimal","cost":14,`, `"open":["c"]`)
	d.Send(`"type":"design.update","design":"d","p":2`)
	d.Expect(`"optimal","cost":6,`, `"open":["c","e"]`) // b would do as well as c.
}

func TestNearestSiteCanBeWrong(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), `-1 G 1
		G a 2
		a F 1
		F 7 4
		7 b 2
		b 10 1
		"type":"design.create","design":"d","model":"median","p":2,"sites":["F","G"],"customers":["a","b"],`+
		`"places":{"F":["F","7"],"G":["-1","G"],"a":["a","F"],"b":["b","10"]}`)
	d.Expect(`"optimal","cost":8,`, `"assigned":{"a":"F","b":"F"}`)
}

func TestRecoversWhenARoadOpens(t *testing.T) {
	for model, cost := range map[string]string{"center": "8", "median": "14"} {
		d := modeltest.NewDesk(t, nil, path+`"type":"arc.cost","from":"d","to":"e","cost":"inf"
			"type":"design.create","design":"d","p":1,"sites":["a","c"],"model":"`+model+`"`)
		d.Expect(`"status":"infeasible"`, `"unreachable":["e"]`)
		d.Send(`"type":"arc.cost","from":"d","to":"e","cost":5`)
		d.Expect(`"optimal","cost":`+cost+",", `"unreachable":[]`)
	}
}

// A site on a gate reaches the yard behind it, which the open sites do not.
func TestMedianTriesSitesThatReachUnreachableCustomers(t *testing.T) {
	var script strings.Builder
	for v := range 1500 {
		fmt.Fprintf(&script, "%d %d 1\n%d gate%d 1\ngate%d > yard%d 1\n", v, v+1, v, v, v, v)
		fmt.Fprintf(&script, `"type":"node.update","node":"gate%d","through":false`+"\n", v)
	}
	d := modeltest.NewDesk(t, nil, script.String()+`"type":"design.create","design":"d","model":"median","p":2`)
	d.SolveFor(300 * time.Millisecond)
	if len(d.Last.Unreachable) < 1498 {
		t.Errorf("only %d customers are unreachable", len(d.Last.Unreachable))
	}
}

func TestRestartKeepsSitesAndProof(t *testing.T) {
	for _, model := range []string{"center", "median"} {
		d := modeltest.NewDesk(t, nil, path+`"type":"design.create","design":"d","p":2,"model":"`+model+`"`)
		d.Expect(`"optimal"`)
		d.ExpectRestart()
	}
}

func TestOverflowIsExplained(t *testing.T) {
	d := modeltest.NewDesk(t, nil, `a b 900000000
		"type":"design.create","design":"d","model":"median","p":1,"weights":{"a":1e9,"b":1e9}`)
	d.Expect(`"status":"unknown"`, `"reason":"the weighted total has more than 18 digits`)
	d.Send(`"type":"design.update","design":"d","weights":{"a":null}`)
	d.Expect(`"optimal","cost":900000000,`, `"open":["b"]`)
}

func TestRejections(t *testing.T) {
	var script, many strings.Builder
	for v := range 2100 {
		fmt.Fprintf(&script, "a %d 1\n", v)
		if v < 65 {
			fmt.Fprintf(&many, ",%d", v)
		}
	}
	const create = `"type":"design.create","design":"d",`
	modeltest.NewDesk(t, nil, script.String()).Rejects(strings.ReplaceAll(`
		…"model":"center" => the field "p" is missing
		…"model":"center","p":0 => p: want a whole number from 1 to 2000
		…"model":"median","p":2001 => p: want a whole number from 1 to 2000
		…"model":"center","p":1,"weights":{"a":1} => unknown field "weights"
		…"model":"center","p":1,"sites":["z"] => sites: item 1: node "z" does not exist
		…"model":"median","p":1,"weights":{"a":-1} => -1 is negative
		…"model":"median","p":1,"weights":{"a":2e9} => a weight is at most 1000000000
		…"model":"median","p":1,"places":{"a":[`+many.String()[1:]+`]} => 65 places are past the limit of 64
		…"model":"median","p":1,"places":{"a":[1,2]} => past the limit of 4000000; list fewer sites`, "…", create))
}
