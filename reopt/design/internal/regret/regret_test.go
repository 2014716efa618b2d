package regret_test

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

type referee struct{}

// Create first gives most arcs a deviation.
func (r referee) Create(s *modeltest.Stream) string {
	for range 2 * s.Graph().NumArcs() {
		s.Send(r.Change(s))
	}
	return modeltest.Event("design.create", modeltest.Fields{"model": "regret"})
}

func (referee) Change(s *modeltest.Stream) string {
	g := s.Graph()
	arcs := slices.Collect(g.Arcs())
	a := arcs[s.IntN(len(arcs))]
	return modeltest.Event("arc.update", modeltest.Fields{"from": g.ID(a.From), "to": g.ID(a.To), "deviation": s.Amount(g.NumNodes())})
}

func (referee) Follow(_, _ string, _ []byte) error { return nil }

// served returns the nodes that a design spans, and the edges among them.
func served(g *graph.Graph, d modeltest.Design) (ids []string, edges []modeltest.Edge) {
	left := func(id string) bool { return slices.Contains(d.Unreachable, id) }
	return slices.DeleteFunc(modeltest.IDs(g), left), slices.DeleteFunc(modeltest.Edges(g), func(e modeltest.Edge) bool { return left(e.Ends[0]) })
}

func spans(ids []string, tree []modeltest.Edge) bool {
	return len(tree) == len(ids)-1 && len(slices.Compact(slices.Sorted(maps.Values(modeltest.Parts(ids, tree))))) == 1
}

// regret is by Prim's algorithm in the tree's worst scenario.
func regret(ids []string, edges, tree []modeltest.Edge) (total float64) {
	cost := func(e modeltest.Edge) float64 {
		if slices.Contains(tree, e) {
			return e.Cost + e.Deviation
		}
		return e.Cost
	}
	for _, e := range tree {
		total += cost(e)
	}
	reached := map[string]bool{ids[0]: true}
	for range tree {
		leaving := slices.DeleteFunc(slices.Clone(edges), func(e modeltest.Edge) bool { return reached[e.Ends[0]] == reached[e.Ends[1]] })
		e := slices.MinFunc(leaving, func(a, b modeltest.Edge) int { return cmp.Compare(cost(a), cost(b)) })
		total, reached[e.Ends[0]], reached[e.Ends[1]] = total-cost(e), true, true
	}
	return total
}

func (referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	ids, edges := served(g, d)
	sizes := map[string]int{}
	for _, label := range modeltest.Parts(modeltest.IDs(g), modeltest.Edges(g)) {
		sizes[label]++
	}
	tree := slices.DeleteFunc(slices.Clone(edges), func(e modeltest.Edge) bool {
		return !slices.ContainsFunc(d.Edges, func(link design.Edge) bool { return modeltest.Ends(link.From, link.To) == e.Ends })
	})
	if len(tree) != len(d.Edges) || !spans(ids, tree) || len(ids) != slices.Max(slices.Collect(maps.Values(sizes))) {
		return 0, errors.New("the edges are no tree of the largest part")
	}
	return regret(ids, edges, tree), nil
}

func (referee) Optimum(g *graph.Graph, _, final modeltest.Design) (float64, error) {
	ids, edges := served(g, final)
	best := math.Inf(1)
	for tree := range modeltest.Subsets(edges) {
		if spans(ids, tree) {
			best = min(best, regret(ids, edges, tree))
		}
	}
	return best, nil
}

func TestStreams(t *testing.T) {
	modeltest.Check(t, highstest.Engine(t), func(int) modeltest.Referee { return referee{} },
		modeltest.Recipe{Seeds: 10, Nodes: 6, Roads: 16, Steps: 10, OneWay: 0.7}, modeltest.Recipe{Seeds: 3, Nodes: 14, Roads: 70, Steps: 5, OneWay: 1})
}

func TestExample(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), `"type":"arc.add","from":"a","to":"b","cost":5,"deviation":3
		"type":"arc.add","from":"a","to":"c","cost":4,"deviation":1
		"type":"arc.add","from":"b","to":"c","cost":3,"deviation":4
		"type":"arc.add","from":"b","to":"d","cost":3,"deviation":6
		"type":"arc.add","from":"c","to":"d","cost":1,"deviation":7
		"type":"design.create","design":"d","model":"regret"`)
	if first := d.Begin(); first.Cost != 7 || first.Bound != 3.5 {
		t.Errorf("the midpoints' tree should come first: %s", first.Document)
	}
	d.Expect(`"optimal","cost":6,`, `"from":"a","to":"c"`, `"from":"c","to":"d"`, `"from":"d","to":"b"`, `"lowest_cost":8,"highest_cost":22`)
	d.ExpectRestart()
	d.ExpectProven("a d 50\nd e 1", 6)
	d.Send(`"type":"node.add","node":"f"`)
	d.Expect(`"infeasible","cost":6,`, `"unreachable":["f"]`)
	d.Send(`"type":"arc.add","from":"e","to":"f","cost":1,"deviation":2e12`)
	d.Expect(`"status":"unknown"`, `"reason":"the costs and deviations add up`)
}
