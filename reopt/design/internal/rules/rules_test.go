package rules_test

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

type clause struct {
	On  []string `json:"on"`
	Off []string `json:"off"`
}

type referee struct {
	Costs   map[string]float64
	Clauses []clause
	// negative is the share of literals in off.
	negative float64
}

func (r *referee) clause(s *modeltest.Stream) clause {
	c, ids := clause{[]string{}, []string{}}, modeltest.IDs(s.Graph())
	for range min(1+s.IntN(12), 3, len(ids)) {
		if id := ids[s.IntN(len(ids))]; s.Float64() < r.negative {
			c.Off = append(c.Off, id)
		} else {
			c.On = append(c.On, id)
		}
	}
	return c
}

func (r *referee) Create(s *modeltest.Stream) string {
	clauses := make([]clause, (1+s.IntN(3))*s.Graph().NumNodes())
	for i := range clauses {
		clauses[i] = r.clause(s)
	}
	return modeltest.Event("design.create", modeltest.Fields{"model": "rules", "costs": s.Amounts(s.Some(0.95), 5), "clauses": clauses})
}

func (r *referee) Change(s *modeltest.Stream) string {
	switch s.IntN(3) {
	case 0:
		return modeltest.Event("design.update", modeltest.Fields{"clauses": append(slices.Clone(r.Clauses), r.clause(s))})
	case 1:
		return modeltest.Event("design.update", modeltest.Fields{"clauses": r.Clauses[min(2, len(r.Clauses)):]})
	}
	return modeltest.Event("design.update", modeltest.Fields{"costs": s.Amounts(s.Some(0.2), 5)})
}

func (r *referee) Follow(kind, node string, event []byte) error {
	if kind == "node.remove" {
		delete(r.Costs, node)
		r.Clauses = slices.DeleteFunc(r.Clauses, func(c clause) bool { return slices.Contains(c.Off, node) })
		for i, c := range r.Clauses {
			r.Clauses[i].On = modeltest.Without(c.On, node)
		}
	}
	var given struct{ Clauses []clause }
	err := errors.Join(json.Unmarshal(event, &given), json.Unmarshal(event, &struct{ Costs *map[string]float64 }{&r.Costs}))
	if given.Clauses != nil {
		r.Clauses = given.Clauses
	}
	return err
}

func (r *referee) price(set []string) (cost float64) {
	chosen := func(id string) bool { return slices.Contains(set, id) }
	for _, c := range r.Clauses {
		if !slices.ContainsFunc(c.On, chosen) && !slices.ContainsFunc(c.Off, func(id string) bool { return !chosen(id) }) {
			return math.Inf(1)
		}
	}
	for _, id := range set {
		cost += r.Costs[id]
	}
	return cost
}

func (r *referee) Price(_ *graph.Graph, d modeltest.Design) (float64, error) {
	if math.IsInf(d.Cost, 1) && len(d.Nodes) == 0 {
		return d.Cost, nil
	}
	return r.price(d.Nodes), nil
}

func (r *referee) Optimum(g *graph.Graph, _, _ modeltest.Design) (float64, error) {
	best := math.Inf(1)
	for set := range modeltest.Subsets(modeltest.IDs(g)) {
		best = min(best, r.price(set))
	}
	return best, nil
}

func TestStreams(t *testing.T) {
	modeltest.Check(t, highstest.Engine(t), func(seed int) modeltest.Referee { return &referee{negative: float64(seed%3) / 4} },
		modeltest.Recipe{Seeds: 12, Nodes: 10, Roads: 1, Steps: 16}, modeltest.Recipe{Seeds: 3, Nodes: 40, Roads: 1, Steps: 8})
}

const network = "1 2 1\n3 4 1\n"

func TestExample(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), network+`"type":"design.create","design":"d","model":"rules","costs":{"1":2,"2":3,"3":4,"4":3},`+
		`"clauses":[{"on":[1,2]},{"on":[1,3]},{"off":[1],"on":[4]},{"off":[2,3],"on":[4]},{"on":[2,3]}]`)
	d.Expect(`"optimal","cost":8,`, `"nodes":["1","2","4"]`)
	d.ExpectRestart()
	d.ExpectProven(`"type":"design.update","design":"d","costs":{"3":5}`, 8)
}

func TestNamedClausesComeAndGo(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), network+`"type":"design.create","design":"d","model":"rules","costs":{"1":1,"2":2},`+
		`"clauses":{"one":{"on":[1,2]},"not both":{"off":[1,2]},"1 needs 2":{"off":[1],"on":[2]}}`)
	d.Expect(`"optimal","cost":2,`)
	d.Send(`"type":"design.update","design":"d","clauses":{"2 needs 1":{"off":[2],"on":[1]}}`)
	d.Expect(`"status":"infeasible","cost":null`, `"nodes":[]`)
	d.ExpectRestart()
	d.Send(`"type":"design.update","design":"d","clauses":{"not both":null}`)
	d.Expect(`"optimal","cost":3,`)
}

func TestRejections(t *testing.T) {
	modeltest.NewDesk(t, nil, network).Rejects(strings.ReplaceAll(`
		…"costs":{"1":1} => the field "clauses" is missing
		…"clauses":[{}] => clauses: item 1: a clause needs "on" or "off"
		…"clauses":[{"of":[1]}] => unknown field "of"
		…"clauses":[{"on":[9]}] => node "9" does not exist
		…"clauses":[[1,2]] => want an object
		…"clauses":[],"costs":{"1":-1} => -1 is negative
		…"clauses":[],"costs":{"1":1e12} => add up to more than the limit`, "…", `"type":"design.create","design":"d","model":"rules",`))
}
