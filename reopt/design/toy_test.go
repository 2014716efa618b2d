package design

import (
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// toyModel is a whole model, and the example for new ones: the heaviest set of at most
// "size" customers of which no two are joined by an open arc.
var toyModel = driver.Declare(driver.Declaration[toySettings, []graph.Node]{
	Model:     model.Model{Name: "toy", Sense: model.Maximize},
	Customers: driver.AllByDefault,
	Read:      readToy,
	New: func(in driver.Input, s toySettings) driver.Instance[[]graph.Node] {
		return &toy{in, s}
	},
})

type toySettings struct {
	size    int
	weights map[graph.Node]int64
}

func readToy(o *params.Object, _ *graph.Graph) toySettings {
	s := toySettings{size: o.Need("size").Count(1, 1000), weights: map[graph.Node]int64{}}
	for n, weight := range o.Get("weights").ByNode() {
		s.weights[n] = weight.Amount()
	}
	return s
}

type toy struct {
	driver.Input
	toySettings
}

func (t *toy) joined(a, b graph.Node) bool {
	for _, arc := range slices.Concat(slices.Collect(t.Graph.Between(a, b)), slices.Collect(t.Graph.Between(b, a))) {
		if arc.Cost != graph.Inf {
			return true
		}
	}
	return false
}

// pick takes those of some nodes that fit, in their order.
func (t *toy) pick(nodes []graph.Node) (chosen []graph.Node, cost int64) {
	for _, n := range nodes {
		clash := slices.ContainsFunc(chosen, func(m graph.Node) bool { return m == n || t.joined(m, n) })
		if !clash && len(chosen) < t.size && slices.Contains(t.Customers, n) {
			chosen, cost = append(chosen, n), cost-t.weights[n]
		}
	}
	return chosen, cost
}

func (t *toy) First(last model.Solution) (chosen []graph.Node, cost, bound int64) {
	for _, weight := range t.weights {
		bound -= weight
	}
	chosen, cost = t.pick(model.Nodes(t.Graph, last.Nodes))
	return chosen, cost, bound
}

func (t *toy) Search(r *driver.Run[[]graph.Node]) error {
	var p driver.Program
	size := cuts.Row{Lower: math.Inf(-1), Upper: float64(t.size)}
	for j, n := range t.Customers {
		key := steiner.TextKey(t.Graph.ID(n))
		p.Columns = append(p.Columns, cuts.Column{Key: key, Cost: -float64(t.weights[n]), Upper: 1, Kind: cuts.Integer})
		size.Add(int32(j), 1)
		for i, m := range t.Customers[:j] {
			if t.joined(m, n) {
				p.Rows = append(p.Rows, cuts.Row{Key: key + p.Columns[i].Key, Lower: math.Inf(-1), Upper: 1,
					Index: []int32{int32(i), int32(j)}, Value: []float64{1, 1}})
			}
		}
	}
	p.Rows = append(p.Rows, size)
	p.Round = func(_ context.Context, x []float64, _ bool) {
		var nodes []graph.Node
		for j, n := range t.Customers {
			if x[j] > 0.5 {
				nodes = append(nodes, n)
			}
		}
		r.Offer(t.pick(nodes))
	}
	return r.Prove(p)
}

func (t *toy) Answer(chosen []graph.Node, a *model.Answer) {
	a.Nodes = model.IDs(t.Graph, chosen)
	a.Set("unused", t.size-len(chosen))
}

func init() { models = append(models, &toyModel) }
