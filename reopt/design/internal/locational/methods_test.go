package locational_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

type point = [2]float64

type referee struct{ method string }

func scatter(s *modeltest.Stream, id string) string {
	x, y, locations := 10*s.Float64(), 10*s.Float64(), make([]point, 1+s.IntN(3))
	for k := range locations {
		locations[k] = point{x + 8*s.Float64(), y + 8*s.Float64()}
	}
	return modeltest.Event("node.update", modeltest.Fields{"node": id, "locations": locations})
}

func (r referee) Create(s *modeltest.Stream) string {
	for _, id := range modeltest.IDs(s.Graph()) {
		s.Send(scatter(s, id))
	}
	return modeltest.Event("design.create", modeltest.Fields{"model": "locational", "method": r.method, "customers": []string{"0", "1", "2"}})
}

func (referee) Change(s *modeltest.Stream) string  { return scatter(s, s.Node()) }
func (referee) Follow(_, _ string, _ []byte) error { return nil }

func sites(g *graph.Graph, id string) []point {
	n, _ := g.Lookup(id)
	return g.Attrs(n).Locations
}

// worst tries every placement of the nodes that at leaves open, and returns millionths.
func worst(g *graph.Graph, edges []modeltest.Edge, open []string, at map[string]point) (most float64) {
	if len(open) == 0 {
		for _, e := range edges {
			p, q := at[e.Ends[0]], at[e.Ends[1]]
			most += math.Round(1e6 * math.Hypot(p[0]-q[0], p[1]-q[1]))
		}
		return most
	}
	for _, p := range sites(g, open[0]) {
		at[open[0]] = p
		most = max(most, worst(g, edges, open[1:], at))
	}
	return most
}

func placed(g *graph.Graph) (ids []string, edges []modeltest.Edge) {
	lacks := func(id string) bool { return sites(g, id) == nil }
	return slices.DeleteFunc(modeltest.IDs(g), lacks), slices.DeleteFunc(modeltest.Edges(g), func(e modeltest.Edge) bool { return slices.ContainsFunc(e.Ends[:], lacks) })
}

func edgesOf(d modeltest.Design) (edges []modeltest.Edge) {
	for _, link := range d.Edges {
		edges = append(edges, modeltest.Edge{Ends: modeltest.Ends(link.From, link.To)})
	}
	return edges
}

func (referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	var shown struct{ Positions map[string]point }
	err := json.Unmarshal(d.Document, &shown)
	ids, _ := placed(g)
	cost := worst(g, edgesOf(d), ids, map[string]point{})
	if worst(g, edgesOf(d), nil, shown.Positions) != cost {
		err = errors.New("the positions are not the worst")
	}
	return cost / 1e6, err
}

// Optimum is for the method given.
func (referee) Optimum(g *graph.Graph, _, _ modeltest.Design) (float64, error) {
	ids, edges := placed(g)
	return worst(g, edges, ids, map[string]point{}) / 1e6, nil
}

func TestGivenMatchesEnumeration(t *testing.T) {
	modeltest.Recipe{Referee: func(int) modeltest.Referee { return referee{"given"} }, Seeds: 8, Nodes: 8, Roads: 18, Steps: 6}.Run(t, (*modeltest.Stream).Prove)
}

// conservative moves the crossing points by the subgradient method, which comes within a percent.
func conservative(g *graph.Graph, tree []modeltest.Edge) float64 {
	points, best := slices.Repeat([]point{{9, 9}}, len(tree)), math.Inf(1)
	ids, _ := placed(g)
	for step := 2.0; step > 1e-3; step *= 0.99 {
		pull, total := make([]point, len(tree)), 0.0
		for _, id := range ids {
			var far point
			most := -1.0
			for _, p := range sites(g, id) {
				sum := 0.0
				for i, e := range tree {
					if slices.Contains(e.Ends[:], id) {
						sum += math.Hypot(p[0]-points[i][0], p[1]-points[i][1])
					}
				}
				if sum > most {
					far, most = p, sum
				}
			}
			total += most
			for i, e := range tree {
				if slices.Contains(e.Ends[:], id) {
					sin, cos := math.Sincos(math.Atan2(far[1]-points[i][1], far[0]-points[i][0]))
					pull[i] = point{pull[i][0] + cos, pull[i][1] + sin}
				}
			}
		}
		best = min(best, total)
		for i, p := range pull {
			points[i] = point{points[i][0] + step*p[0], points[i][1] + step*p[1]}
		}
	}
	return best
}

func TestConsMatchesEnumeration(t *testing.T) {
	recipe := modeltest.Recipe{Engine: highstest.Engine(t), Referee: func(int) modeltest.Referee { return referee{"cons"} }, Seeds: 6, Nodes: 6, Roads: 14, Steps: 3}
	recipe.Run(t, func(s *modeltest.Stream) {
		s.Solve()
		g, own := s.Graph(), edgesOf(s.Last)
		if cost, err := (referee{}).Price(g, s.Last); err != nil || cost != s.Last.Cost {
			s.Fatalf("the worst case is %v (%v) in %s", cost, err, s.Last.Document)
		}
		ids, edges := placed(g)
		served := slices.DeleteFunc([]string{"0", "1", "2"}, func(id string) bool { return !slices.Contains(ids, id) || slices.Contains(s.Last.Unreachable, id) })
		value := conservative(g, own)
		for tree := range modeltest.Subsets(edges) {
			part := modeltest.Parts(ids, tree)
			apart := slices.ContainsFunc(served, func(id string) bool { return part[id] != part[served[0]] })
			// No tree's value is below its worst case.
			if len(tree) < len(ids) && !apart && worst(g, tree, ids, map[string]point{})/1e6 < value && conservative(g, tree) < 0.99*value {
				s.Fatalf("%v beats the value %v of %s", tree, value, s.Last.Document)
			}
		}
	})
}

func TestConsReportsTheTrueWorstCase(t *testing.T) {
	modeltest.NewDesk(t, highstest.Engine(t), `"type":"node.add","node":"a","locations":[[0,1],[0,-1]]
		"type":"node.add","node":"b","locations":[[1,0],[-1,0]]
		a b 1
		"type":"design.create","design":"d","model":"locational","method":"cons"`).Expect(`"cost":1.414214,`, `"method":"cons"`)
}

func ring(nodes, step int) (script string) {
	for v := range nodes {
		script += fmt.Sprintf("%d %d 1\n", v, (v+step)%nodes)
	}
	return script
}

func twoPlaces(nodes int) (script string) {
	for v := range nodes {
		script += fmt.Sprintf(`"type":"node.add","node":%d,"locations":[[0,0],[1,0]]`+"\n", v)
	}
	return script
}

const survey = `"type":"design.create","design":"d","model":"locational","method":"given"`

func TestOddRingCannotBeAllLong(t *testing.T) {
	for nodes, want := range map[int]string{5: `"optimal","cost":4,`, 1501: `"optimal","cost":1500,`} {
		d := modeltest.NewDesk(t, nil, twoPlaces(nodes)+ring(nodes, 1)+survey)
		d.Expect(want)
		d.Restart()
		d.Expect(want)
	}
}

func TestGivenIsLimitedInWidth(t *testing.T) {
	var rest strings.Builder
	for step := 2; step <= 12; step++ {
		rest.WriteString(ring(25, step))
	}
	modeltest.NewDesk(t, nil, twoPlaces(25)+ring(25, 1)+rest.String()).Rejects(survey + " => too wide for the method given")
	d := modeltest.NewDesk(t, nil, twoPlaces(25)+ring(25, 1)+survey+"\n"+rest.String())
	d.Expect(`"feasible","cost":300,`, `"reason":"the network is too wide`)
	if most := 12.0 * 13; d.Last.Bound > most {
		t.Errorf("the bound %v is above the worst case %v", d.Last.Bound, most)
	}
}
