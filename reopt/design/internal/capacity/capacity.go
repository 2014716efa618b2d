// Package capacity is robust capacity design with one commodity: buy whole units on the
// edges so that each scenario's supplies, on their own, can flow to its demands.
package capacity

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	maxScenarios = 1000
	// maxSupply limits a scenario's total, so that an LP tells its units apart.
	maxSupply = 1_000_000_000
	// maxCells limits the scenarios times the nodes and arcs, since each has a flow.
	maxCells = 20_000_000
)

// Model is the capacity model. A solution is the units by edge.
var Model = driver.Declare(driver.Declaration[[]demand, []int64]{
	Model: model.Model{Name: "capacity"},
	Read:  read,
	Admit: admit,
	New:   func(in driver.Input, d []demand) driver.Instance[[]int64] { return newInstance(in.Graph, d) },
})

// A demand is one scenario. A balance is positive at a source and negative at a sink.
type demand struct {
	name           string
	balance        map[graph.Node]int64
	supply, wanted int64
}

func read(o *params.Object, _ *graph.Graph) (demands []demand) {
	field := o.Need("demands")
	for name, scenario := range field.Entries() {
		d := demand{name: name, balance: map[graph.Node]int64{}}
		for n, v := range scenario.ByNode() {
			b := int64(v.Count(-maxSupply, maxSupply))
			d.balance[n], d.supply, d.wanted = b, d.supply+max(b, 0), d.wanted+max(-b, 0)
		}
		if d.supply > maxSupply {
			scenario.Fail("a supply of %d is past the limit of %d", d.supply, maxSupply)
		}
		demands = append(demands, d)
	}
	if len(demands) > maxScenarios {
		field.Fail("%d scenarios are past the limit of %d", len(demands), maxScenarios)
	}
	return demands
}

func admit(in driver.Input, demands []demand) error {
	for _, d := range demands {
		if d.supply != d.wanted {
			return fmt.Errorf("demands: scenario %q supplies %d and takes %d; its numbers must add up to 0, with the sinks' negative", d.name, d.supply, d.wanted)
		}
	}
	return checkCells(in.Graph, demands)
}

func checkCells(g *graph.Graph, demands []demand) error {
	if cells := len(demands) * (g.NumNodes() + g.NumArcs()); cells > maxCells {
		return fmt.Errorf("scenarios × (nodes + arcs) is %d, past the limit of %d", cells, maxCells)
	}
	return nil
}

type instance struct {
	*steiner.Graph
	decimals int
	cost     []int64
	names    []string
	// balance is by scenario and node. It is zero throughout a connected part where it
	// would not add up to zero, and unreachable lists the nodes that this leaves out.
	balance     [][]int64
	unreachable []string
	// peak is each node's largest balance in size, and so the least capacity around it.
	peak []int64
	// most is the largest supply of a scenario. No edge needs more units.
	most int64
	// refusal says why the instance cannot be solved, or is nil.
	refusal error
}

func newInstance(g *graph.Graph, demands []demand) *instance {
	in := &instance{decimals: g.Decimals(), refusal: checkCells(g, demands)}
	var links []steiner.Link
	in.Graph, links = steiner.Copy(g).Undirected(nil)
	if in.refusal != nil {
		return in
	}
	parts, total := steiner.NewSets(in.NumNodes()), int64(0)
	for _, l := range links {
		parts.Join(l.U, l.V)
		in.cost, total = append(in.cost, l.Cost), total+l.Cost
	}
	stranded := map[int32]bool{}
	in.peak = make([]int64, len(in.IDs))
	for _, d := range demands {
		balance, sum, supply := make([]int64, len(in.IDs)), map[int32]int64{}, int64(0)
		for n, b := range d.balance {
			v, _ := in.Lookup(g.ID(n))
			balance[v] = b
			sum[parts.Find(v)] += b
		}
		for v, b := range balance {
			if b != 0 && sum[parts.Find(int32(v))] != 0 {
				balance[v], stranded[int32(v)] = 0, true
			}
			supply += max(balance[v], 0)
			in.peak[v] = max(in.peak[v], balance[v], -balance[v])
		}
		in.names, in.balance, in.most = append(in.names, d.name), append(in.balance, balance), max(in.most, supply)
	}
	in.unreachable = in.Names(slices.Collect(maps.Keys(stranded)))
	if high, low := bits.Mul64(uint64(total), uint64(in.most)); high != 0 || low > uint64(graph.MaxTotalCost) {
		in.refusal = fmt.Errorf("a supply of %d times the sum of all costs has more than 18 digits; give the network fewer decimals", in.most)
	}
	return in
}

// Inherit keeps the bound if no edge has come and every old scenario is still there, less
// the most that cheaper edges can save.
func (in *instance) Inherit(previous driver.Instance[[]int64], bound int64) int64 {
	old := previous.(*instance)
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	if in.refusal != nil || old.refusal != nil || in.decimals != old.decimals || slices.Contains(edges, steiner.None) {
		return driver.NoBound
	}
	for k, name := range old.names {
		q := slices.Index(in.names, name)
		if q < 0 {
			return driver.NoBound
		}
		then := make([]int64, len(old.IDs))
		for v, was := range nodes {
			if was != steiner.None {
				then[was] = in.balance[q][v]
			}
		}
		if !slices.Equal(then, old.balance[k]) {
			return driver.NoBound
		}
	}
	for e, was := range edges {
		bound -= max(0, old.cost[was]-in.cost[e]) * old.most
	}
	return bound
}

// First repairs the last design, if there is one.
func (in *instance) First(last model.Solution) (units []int64, cost, bound int64) {
	if in.refusal != nil {
		return nil, model.NoSolution, 0
	}
	if len(last.Edges) == 0 {
		units = in.onSpanningTree()
	} else {
		units = in.repair(last.Edges)
	}
	// Each node needs its largest balance on its own edges, and an edge has two ends.
	for v := range in.NumNodes() {
		cheapest := steiner.Far
		for _, a := range in.Out(v) {
			cheapest = min(cheapest, in.cost[a>>1])
		}
		bound += cheapest * in.peak[v]
	}
	return units, in.priceOf(units), bound / 2
}

// repair routes each scenario over what is left of some links, and buys what it lacks.
func (in *instance) repair(links []model.Edge) []int64 {
	units := make([]int64, len(in.Edges))
	for _, link := range links {
		if a := in.Find(link.From, link.To); a != steiner.None {
			units[a>>1] = min(max(link.Units, 0), in.most)
		}
	}
	p := newPlan(in, func() {})
	p.build(units, 1, nil)
	return p.units
}

// onSpanningTree sends all flows along the cheapest spanning forest, which takes no search.
func (in *instance) onSpanningTree() []int64 {
	order := steiner.SortedBy(len(in.Edges), func(e int32) int64 { return in.cost[e] })
	nodes, parent := in.OrientForest(steiner.Forest(in.Graph, order))
	units := make([]int64, len(in.Edges))
	for _, balance := range in.balance {
		below := slices.Clone(balance)
		for _, v := range slices.Backward(nodes) {
			if a := parent[v]; a != steiner.None {
				units[a>>1] = max(units[a>>1], below[v], -below[v])
				below[in.Tail(a)] += below[v]
			}
		}
	}
	return units
}

func (in *instance) priceOf(units []int64) (total int64) {
	for e, n := range units {
		total += n * in.cost[e]
	}
	return total
}

func (in *instance) Answer(units []int64, a *model.Answer) {
	a.Edges, a.Unreachable = []model.Edge{}, in.unreachable
	if in.refusal != nil {
		a.Set("reason", in.refusal.Error())
	}
	for e, n := range units {
		if ends := in.Ends(2 * int32(e)); n > 0 {
			a.Edges = append(a.Edges, model.Edge{From: ends[0], To: ends[1], Units: n})
		}
	}
}
