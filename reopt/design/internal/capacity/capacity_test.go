package capacity_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

type referee struct{ Demands map[string]map[string]int }

func scenario(s *modeltest.Stream) map[string]int {
	balance := map[string]int{}
	for range 1 + s.IntN(2+s.Graph().NumNodes()/8) {
		balance[s.Node()]++
		balance[s.Node()]--
	}
	return balance
}

func (*referee) Create(s *modeltest.Stream) string {
	return modeltest.Event("design.create", modeltest.Fields{"model": "capacity", "demands": modeltest.Fields{"0": scenario(s), "1": scenario(s), "2": scenario(s)}})
}

func (*referee) Change(s *modeltest.Stream) string {
	demands := map[string]map[string]int{strconv.Itoa(s.IntN(5)): scenario(s)}
	if s.IntN(3) == 0 {
		demands[strconv.Itoa(s.IntN(5))] = nil
	}
	return modeltest.Event("design.update", modeltest.Fields{"demands": demands})
}

func (r *referee) Follow(kind, node string, event []byte) error {
	for _, balance := range r.Demands {
		if kind == "node.remove" {
			delete(balance, node)
		}
	}
	return json.Unmarshal(event, r)
}

// A cut is the edges around a set of nodes, and the units that they need.
type cut struct {
	edges []int
	need  int
}

// cuts has one for every set. A scenario counts only in the parts where it balances.
func (r *referee) cuts(g *graph.Graph) (all []cut, stranded []string) {
	ids, edges := modeltest.IDs(g), modeltest.Edges(g)
	part := modeltest.Parts(ids, edges)
	var balances []map[string]int
	for _, given := range r.Demands {
		sum, balance := map[string]int{}, map[string]int{}
		for id, b := range given {
			sum[part[id]] += b
		}
		for id, b := range given {
			if sum[part[id]] == 0 {
				balance[id] = b
			} else if b != 0 {
				stranded = append(stranded, id)
			}
		}
		balances = append(balances, balance)
	}
	slices.SortFunc(stranded, graph.CompareIDs)
	for set := range modeltest.Subsets(ids) {
		var c cut
		for _, balance := range balances {
			sum := 0
			for _, id := range set {
				sum += balance[id]
			}
			c.need = max(c.need, sum)
		}
		for i, e := range edges {
			if c.need > 0 && slices.Contains(set, e.Ends[0]) != slices.Contains(set, e.Ends[1]) {
				c.edges = append(c.edges, i)
			}
		}
		all = append(all, c)
	}
	return all, slices.Compact(stranded)
}

func short(all []cut, units []int) int {
	return slices.IndexFunc(all, func(c cut) bool {
		for _, e := range c.edges {
			c.need -= units[e]
		}
		return c.need > 0
	})
}

func (r *referee) Price(g *graph.Graph, d modeltest.Design) (cost float64, err error) {
	edges := modeltest.Edges(g)
	units := make([]int, len(edges))
	for _, link := range d.Edges {
		i := slices.IndexFunc(edges, func(e modeltest.Edge) bool { return e.Ends == modeltest.Ends(link.From, link.To) })
		units[i], cost = int(link.Units), cost+float64(link.Units)*edges[i].Cost
	}
	if all, stranded := r.cuts(g); short(all, units) >= 0 || !slices.Equal(stranded, d.Unreachable) {
		return 0, fmt.Errorf("a cut is short, or %v are not the unreachable nodes", stranded)
	}
	return cost, nil
}

// Optimum adds a unit to a short cut in every way, as long as that can beat the best.
func (r *referee) Optimum(g *graph.Graph, _, _ modeltest.Design) (float64, error) {
	all, _ := r.cuts(g)
	edges, best := modeltest.Edges(g), math.Inf(1)
	units, barred := make([]int, len(edges)), make([]int, len(edges))
	var extend func(cost float64)
	extend = func(cost float64) {
		i := short(all, units)
		if i < 0 {
			best = min(best, cost)
			return
		}
		for _, e := range all[i].edges {
			if barred[e] == 0 && cost+edges[e].Cost < best {
				units[e]++
				extend(cost + edges[e].Cost)
				units[e]--
			}
			barred[e]++
		}
		for _, e := range all[i].edges {
			barred[e]--
		}
	}
	extend(0)
	return best, nil
}

func TestStreams(t *testing.T) {
	modeltest.Check(t, highstest.Engine(t), func(int) modeltest.Referee { return &referee{} },
		modeltest.Recipe{Seeds: 8, Nodes: 7, Roads: 13, Steps: 8, OneWay: 0.5}, modeltest.Recipe{Seeds: 2, Nodes: 10, Roads: 30, Steps: 5, OneWay: 0.5})
}

const triangle = "s a 3\ns b 3\na b 2\n"

func TestExample(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), triangle+
		`"type":"design.create","design":"d","model":"capacity","demands":{"day":{"s":2,"a":-2},"night":{"s":2,"b":-2}}`)
	d.Expect(`"optimal","cost":8,`, `{"from":"a","to":"b","primary":false,"units":1}`)
	d.ExpectRestart()
	d.ExpectProven(`"type":"design.update","design":"d","demands":{"dusk":{"a":2,"b":-2}}`, 8)
	d.Send(`"type":"design.update","design":"d","demands":{"day":{"s":1,"a":-1},"night":{"s":1,"b":-1},"dusk":null}`)
	d.Expect(`"optimal","cost":5,`)
	d.Send(`"type":"design.update","design":"d","demands":{"day":{"s":1000001,"a":-1000001},"night":{"s":1000001,"b":-1000001}}`)
	d.Expect(`"optimal","cost":4000005,`)
}

func TestFirstAnswerTakesALongFreePath(t *testing.T) {
	var ring strings.Builder
	for v := range 9 {
		fmt.Fprintf(&ring, "%d %d 0.000001\n", v, v+1)
	}
	d := modeltest.NewDesk(t, nil, ring.String()+`"type":"design.create","design":"d","model":"capacity","demands":{"all":{"0":1,"9":-1},"one":{"0":1,"8":-1}}`)
	d.Expect(`"cost":0.000009,`)
	d.Send("0 9 0.000002")
	if first := d.Begin(); len(first.Edges) != 9 || first.Cost != 0.000009 {
		t.Errorf("a new link changed the first answer to %s", first.Document)
	}
}

func TestRejections(t *testing.T) {
	modeltest.NewDesk(t, nil, triangle).Rejects(strings.ReplaceAll(`
		…"demand":{} => "demand
		…"demands":{"day":{"s":2,"a":2}} => scenario "day" supplies 4 and takes 0
		…"demands":{"day":{"s":0.5,"a":-0.5}} => want a whole number
		…"demands":{"day":{"s":1,"z":-1}} => node "z" does not exist
		…"demands":{"day":{"s":1e9,"a":1,"b":-1}} => past the limit of 1000000000`, "…", `"type":"design.create","design":"d","model":"capacity",`))
}
