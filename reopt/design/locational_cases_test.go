package design_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
)

const relays = `
"type":"node.add","node":"a","x":0,"y":0
"type":"node.add","node":"b","x":8,"y":0
"type":"node.add","node":"mast","x":4,"y":0,"locations":[[4,7.5],[4,-7.5]]
"type":"node.add","node":"hut","locations":[[4,2],[4,3]]
a mast 1
mast b 1
a hut 1
hut b 1
`

const createLocational = `"type":"design.create","design":"d","model":"locational"`

func TestLocationalMethodsReportTheTrueWorstCase(t *testing.T) {
	for method, cost := range map[string]json.Number{"exact": "10", "worst": "10", "avg": "10", "center": "17"} {
		d := robustDesk(t, highstest.Engine(t), relays+createLocational+`,"customers":["a","b"],"method":"`+method+`"`)
		if got := d.solve(); got.Cost != cost || got.Method != method || micros(got.Bound) > 10e6 {
			t.Errorf("%s: want a cost of %s, got %s", method, cost, d.result.Document)
		}
	}
}

func TestLocationalFollowsLocations(t *testing.T) {
	d := robustDesk(t, highstest.Engine(t), relays+createLocational+`,"customers":["a","b"]`)
	if got := d.solve(); !maps.Equal(got.Positions, map[string]spot{"a": {0, 0}, "hut": {4, 3}, "b": {8, 0}}) {
		t.Errorf("the positions are %v", got.Positions)
	}
	d.send(`"type":"node.update","node":"hut","locations":[[4,9]]`)
	d.expect(d.solve(), anytime.Optimal, "17")
	d.restart()
	d.send(`"type":"node.update","node":"mast","locations":[]`)
	d.expect(d.solve(), anytime.Optimal, "8")
	d.send(`"type":"node.update","node":"mast","x":4,"y":3`)
	d.expect(d.solve(), anytime.Optimal, "10")
}

func TestLocationalWaitsForAPosition(t *testing.T) {
	d := robustDesk(t, highstest.Engine(t), `"type":"node.add","node":"a","x":0,"y":0`+"\n"+createLocational)
	d.expect(d.solve(), anytime.Optimal, "0")
	d.send("a b 1")
	d.expect(d.solve(), anytime.Infeasible, "0")
	if want := []string{"b"}; !slices.Equal(d.last.Unplaced, want) || !slices.Equal(d.last.Unreachable, want) {
		t.Errorf("got %s", d.result.Document)
	}
	d.send(`"type":"node.update","node":"b","locations":[[3,4],[0,1]]`)
	d.expect(d.solve(), anytime.Optimal, "5")
	d.send(`"type":"node.remove","node":"a"` + "\n" + `"type":"node.remove","node":"b"`)
	d.expect(d.solve(), anytime.Optimal, "0")
}

func TestLocationalRejects(t *testing.T) {
	d := robustDesk(t, nil, relays+"a lost 1")
	rejects(d, fmt.Sprintf(`
		%[1]s => customer "lost" has no position
		%[1]s,"customers":["a"],"method":"best" => no method "best"
		%[1]s,"customers":["ghost"] => "ghost"
		%[1]s,"customers":["a"],"root":"ghost" => root
		%[1]s,"customers":["a"],"gamma_edges":1 => gamma_edges does not apply`, createLocational))
	d.send(createLocational + `,"root":"a","customers":["b"]`)
	rejects(d, `
		"type":"customer.add","design":"d","node":"lost" => has no position
		"type":"customer.add","design":"d","node":"hut","prize":1 => prize does not apply
		"type":"customer.remove","design":"d","node":"a" => root
		"type":"customer.remove","design":"d","node":"hut" => not a customer
		"type":"node.remove","node":"a" => root
		"type":"design.commit","design":"d" => does not apply
		"type":"design.update","design":"d","budget":1 => does not apply
		"type":"node.update","node":"hut","locations":[[1e300,0]] => could overflow
		"type":"node.add","node":"far","x":0,"y":-1e12 => could overflow
		"type":"node.update","node":"hut","locations":[`+strings.Repeat("[1,1],", 256)+`[0,0]] => limited to 256`)
	d.expect(d.solve(), anytime.Optimal, "10")
}

// Shortest trees on the corners of a cube are too hard for dual ascent. Here a node's
// place is the parity of its number, so every edge has length 1.
func TestLocationalMethodsBranchOnACube(t *testing.T) {
	const dimensions = 4
	var script, customers string
	for v := range 1 << dimensions {
		script += fmt.Sprintf(`"type":"node.update","node":%d,"locations":[[%d,0]]`+"\n", v, parity(v))
		for bit := 1; bit <= v; bit *= 2 {
			if v&bit != 0 {
				script = fmt.Sprintln(v, v^bit, 1) + script
			}
		}
		if parity(v) == 0 {
			customers += fmt.Sprint(",", v)
		}
	}
	for _, method := range []string{"exact", "avg"} {
		d := robustDesk(t, highstest.Engine(t), script+createLocational+`,"method":"`+method+`","customers":[`+customers[1:]+"]")
		// Two hubs cannot join eight customers, and three make a tree of eleven nodes.
		d.expect(d.solve(), anytime.Optimal, "10")
	}
}

func parity(v int) int { return bits.OnesCount(uint(v)) % 2 }
