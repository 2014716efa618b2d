package subgraph_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

type referee struct {
	Weights, Costs map[string]float64
	Root           string
	Customers      []string
	Size           int
	Budget         *float64
	Directed       bool
	// form has a bit for each of directed, root, customers, size and budget.
	form int
}

func weights(s *modeltest.Stream, nodes []string) map[string]float64 {
	weights := s.Amounts(nodes, 10)
	for id := range weights {
		weights[id] -= 6
	}
	return weights
}

func (r *referee) Create(s *modeltest.Stream) string {
	n := s.Graph().NumNodes()
	fields := modeltest.Fields{"model": "subgraph", "weights": weights(s, s.Some(0.9)), "directed": r.form&1 != 0}
	if r.form&2 != 0 {
		fields["root"] = s.Node()
	}
	if r.form&4 != 0 {
		fields["customers"] = s.Some(2 / float64(n))
	}
	if r.form&8 != 0 {
		fields["size"] = 1 + s.IntN(7)
	}
	if r.form&16 != 0 {
		fields["costs"], fields["budget"] = s.Amounts(s.Some(0.9), 4), s.Amount(14)
	}
	return modeltest.Event("design.create", fields)
}

func (r *referee) Change(s *modeltest.Stream) string {
	update := modeltest.Fields{"weights": weights(s, []string{s.Node()})}
	switch choice := s.IntN(8); {
	case choice == 0 && r.form&4 != 0:
		return modeltest.Event("customer.add", modeltest.Fields{"node": s.Node()})
	case choice == 1 && len(r.Customers) > 0:
		return modeltest.Event("customer.remove", modeltest.Fields{"node": r.Customers[0]})
	case choice == 2 && r.Root != "":
		update = modeltest.Fields{"root": s.Node()}
	case choice == 3 && r.Size > 0:
		update = modeltest.Fields{"size": 1 + s.IntN(7)}
	case choice == 4 && r.Budget != nil:
		update = modeltest.Fields{"budget": s.Amount(14)}
	case choice == 5 && r.Budget != nil:
		update = modeltest.Fields{"costs": s.Amounts([]string{s.Node()}, 4)}
	}
	return modeltest.Event("design.update", update)
}

func (r *referee) Follow(kind, node string, event []byte) error {
	switch kind {
	case "design.create", "design.update":
		return json.Unmarshal(event, r)
	case "customer.add":
		r.Customers = append(r.Customers, node)
	case "node.remove":
		delete(r.Weights, node)
		delete(r.Costs, node)
		fallthrough
	case "customer.remove":
		r.Customers = modeltest.Without(r.Customers, node)
	}
	return nil
}

// reached lists the nodes of a set that one of them reaches within it.
func (r *referee) reached(arcs [][2]string, set []string, from string) []string {
	found := []string{from}
	for i := 0; i < len(found); i++ {
		for _, a := range arcs {
			if a[0] == found[i] && slices.Contains(set, a[1]) && !slices.Contains(found, a[1]) {
				found = append(found, a[1])
			}
		}
	}
	return found
}

func (r *referee) arcs(g *graph.Graph) (arcs [][2]string) {
	for a := range g.Arcs() {
		if a.Cost == graph.Inf {
			continue
		}
		arcs = append(arcs, [2]string{g.ID(a.From), g.ID(a.To)})
		if !r.Directed {
			arcs = append(arcs, [2]string{g.ID(a.To), g.ID(a.From)})
		}
	}
	return arcs
}

func (r *referee) price(arcs [][2]string, set, unreachable []string) float64 {
	var weight, spent float64
	for _, id := range set {
		weight, spent = weight+r.Weights[id], spent+r.Costs[id]
	}
	missing := func(id string) bool { return !slices.Contains(set, id) && !slices.Contains(unreachable, id) }
	isRoot := func(id string) bool {
		return (r.Root == "" || r.Root == id) && len(r.reached(arcs, set, id)) == len(set)
	}
	if r.Size > 0 && len(set) != r.Size || r.Budget != nil && spent > *r.Budget || slices.ContainsFunc(r.Customers, missing) || !slices.ContainsFunc(set, isRoot) {
		return math.Inf(1)
	}
	return -weight
}

func (r *referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	arcs, from := r.arcs(g), r.Root
	if i := slices.IndexFunc(r.Customers, func(id string) bool { return !slices.Contains(d.Unreachable, id) }); from == "" && i >= 0 {
		from = r.Customers[i]
	}
	if slices.ContainsFunc(r.reached(arcs, modeltest.IDs(g), from), func(id string) bool { return slices.Contains(d.Unreachable, id) }) {
		return 0, errors.New("an unreachable customer can be reached")
	}
	return r.price(arcs, d.Nodes, d.Unreachable), nil
}

func (r *referee) Optimum(g *graph.Graph, _, final modeltest.Design) (float64, error) {
	arcs, best := r.arcs(g), math.Inf(1)
	for set := range modeltest.Subsets(modeltest.IDs(g)) {
		best = min(best, r.price(arcs, set, final.Unreachable))
	}
	return best, nil
}

func TestStreamsOfEveryForm(t *testing.T) {
	modeltest.Check(t, highstest.Engine(t), func(seed int) modeltest.Referee { return &referee{form: seed * 11 % 32} },
		modeltest.Recipe{Seeds: 32, Nodes: 9, Roads: 17, Steps: 5, OneWay: 0.5}, modeltest.Recipe{Seeds: 8, Nodes: 40, Roads: 80, Steps: 4, OneWay: 0.5})
}

// The reductions apply only without a size or a budget.
func TestStreamsWithoutLimits(t *testing.T) {
	modeltest.Check(t, highstest.Engine(t), func(seed int) modeltest.Referee { return &referee{form: seed % 8} },
		modeltest.Recipe{Seeds: 16, Nodes: 10, Roads: 14, Steps: 6, OneWay: 0.5}, modeltest.Recipe{Seeds: 4, Nodes: 150, Roads: 300, Steps: 4, OneWay: 0.5})
}

const (
	network = "a > b 1\nc > b 1\nc > d 1\nd > e 1\nb > f 1\n"
	create  = `"type":"design.create","design":"d","model":"subgraph","weights":{"a":5,"b":-3,"c":4,"d":-6,"e":5,"f":-1}`
	costs   = `,"root":"c","costs":{"a":1,"b":1,"d":1,"e":1,"f":1}`
)

func TestExamples(t *testing.T) {
	for fields, want := range map[string]string{
		``:                                       `"optimal","value":6,"bound":6,"gap":0,"nodes":["a","b","c"]`,
		`,"size":4`:                              `"optimal","value":5,"bound":5,"gap":0,"nodes":["a","b","c","f"]`,
		`,"root":"f","customers":["e"]`:          `"optimal","value":4,"bound":4,"gap":0,"nodes":["a","b","c","d","e","f"]`,
		costs + `,"budget":1`:                    `"optimal","value":4,`,
		costs + `,"budget":2`:                    `"optimal","value":6,`,
		`,"directed":true`:                       `"optimal","value":5,`,
		`,"size":7`:                              `"infeasible","value":null,"bound":null`,
		`,"directed":true,"root":"b"`:            `"optimal","value":-3,`,
		`,"directed":true,"customers":["a","e"]`: `"infeasible","value":null`,
	} {
		d := modeltest.NewDesk(t, highstest.Engine(t), network+create+fields)
		d.Expect(want)
		d.ExpectRestart()
	}
}

func TestLowerWeightElsewhereNeedsNoSearch(t *testing.T) {
	d := modeltest.NewDesk(t, nil, network+create)
	d.Expect(`"optimal","value":6,`)
	d.ExpectProven(`"type":"design.update","design":"d","weights":{"e":2}`, -6)
	d.ExpectProven(`"type":"design.update","design":"d","weights":{"a":7}`, -8)
}

func TestRejections(t *testing.T) {
	modeltest.NewDesk(t, nil, network).Rejects(strings.ReplaceAll(`
		…,"size":0 => size: want a whole number from 1 to 100000
		…,"budget":3 => "costs" and "budget" go together
		…,"costs":{"a":-1},"budget":3 => -1 is negative
		…,"root":"z" => node "z" does not exist
		…,"directed":"yes" => want true or false
		…,"costs":{"a":1e12},"budget":3 => add up to more than the limit`, "…", create))
}
