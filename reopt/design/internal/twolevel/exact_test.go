package twolevel

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// On tiny graphs the heuristics find the optimum at once, which would hide a
// bound that is too high. So these tests try each part alone.

func randomInstance(seed uint64) *instance {
	rng := rand.New(rand.NewPCG(seed, 0))
	const nodes = 7
	st := &stage{demand{root: "0", tariff: tariff{2 * factorUnit, 3 * factorUnit / 2}}, &steiner.Network{}}
	var built []model.Edge
	for v := range int32(nodes) {
		id, parent := strconv.Itoa(int(v)), rng.Int32N(max(v, 1))
		st.IDs = append(st.IDs, id)
		for u := range v {
			if u != parent && rng.IntN(4) > 0 {
				continue
			}
			b, upgrade := rng.Int64N(30), rng.Int64N(30)
			st.Links = append(st.Links, steiner.Link{Edge: steiner.Edge{U: u, V: v}, Cost: b, Attrs: &graph.ArcAttrs{
				PrimaryCost: b + upgrade, RecoveryCost: upgrade + rng.Int64N(20), RecoveryByScenario: map[string]int64{"1": upgrade + rng.Int64N(40)}}})
			if u == parent && seed%3 == 0 && rng.IntN(2) == 0 {
				built = append(built, model.Edge{From: st.IDs[u], To: id, Primary: rng.IntN(3) == 0})
			}
		}
		st.customers = st.customers.Set(id, rng.IntN(4) > 0)
		if st.customers.Has(id) && rng.IntN(10) == 0 {
			st.primary = st.primary.Add(id)
		}
	}
	for k := range int(seed % 5) {
		var set immutable.Set
		for _, id := range st.IDs {
			if st.customers.Has(id) && rng.IntN(3) == 0 {
				set = set.Add(id)
			}
		}
		st.scenarios = st.scenarios.With(strconv.Itoa(k), set)
	}
	return newInstance(st, built)
}

func bestUpgrades(in *instance, edges []int32) (best *plan) {
	for choice := range 1 << len(in.IDs) {
		early := make([]bool, len(in.IDs))
		for v := range early {
			early[v] = choice>>v&1 == 1
		}
		if choice&1 == 0 {
			best = cheaper(best, in.newPlan(edges, early))
		}
	}
	return best
}

// enumerate tries every spanning tree, which newPlan prunes.
func enumerate(in *instance) (best *plan) {
	seen := map[string]bool{}
	for subset := range 1 << len(in.Edges) {
		var edges []int32
		for e := range int32(len(in.Edges)) {
			if subset>>e&1 == 1 {
				edges = append(edges, e)
			}
		}
		if len(edges) != len(in.IDs)-1 || len(steiner.Forest(in.Graph, edges)) != len(edges) {
			continue
		}
		if key := string(in.newPlan(edges, nil).edges()); !seen[key] {
			seen[key], best = true, cheaper(best, bestUpgrades(in, edges))
		}
	}
	return best
}

// bareModel has no heuristic: it learns only of the LP's integral points.
type bareModel struct {
	*program
	guide *plan
	whole *instance
	best  float64
}

func (m *bareModel) Best() float64 { return m.best }

func (m *bareModel) Separate(ctx context.Context, x []float64) []cuts.Row {
	return m.at(x).separate(ctx, m.guide, m.whole)
}

func (m *bareModel) Round(_ context.Context, x []float64, feasible bool) {
	if feasible {
		m.best = min(m.best, float64(m.at(x).nearest(m.whole).cost))
	}
}

func TestEachPartAgainstEnumeration(t *testing.T) {
	engine, pause := highstest.Engine(t), func() {}
	const samples = 60
	var annealed, tight int
	for seed := range uint64(samples) {
		in := randomInstance(seed)
		optimum, first := enumerate(in).cost, in.repair(nil)
		if got, want := in.bestOnTree(in.newPlan(first.edges(), nil), 1000, pause).cost, bestUpgrades(in, first.edges()).cost; got != want {
			t.Errorf("seed %d: the best upgrades on a tree cost %d, not %d", seed, want, got)
		}

		a := newAnnealer(in, rand.New(rand.NewPCG(seed, 1)))
		if a.run(first, 3000, 0.5, pause).cost == optimum {
			annealed++
		}
		tallied := slices.Clone(a.counts)
		copy(a.counts, a.own)
		if recount := recount(a); len(a.nodes) > 0 && (!slices.Equal(tallied, a.counts) || recount.total() != a.now.total()) {
			t.Errorf("seed %d: the annealer has drifted to %+v from %+v", seed, a.now, recount)
		}

		c := newCore(in)
		var d *dual
		for _, weights := range weightings(first) {
			d = c.ascend(weights, nil, pause)
			if d.bound > optimum {
				t.Errorf("seed %d: dual ascent gives %d, above the optimum of %d", seed, d.bound, optimum)
			} else if d.bound == optimum {
				tight++
			}
		}

		m := &bareModel{newProgram(c, 1, 10_000, d, pause), first, in, math.Inf(1)}
		search, err := cuts.New(engine, m.Formulation, m)
		if err == nil {
			_, err = search.Run(t.Context(), nil)
		}
		if err != nil || m.best != float64(optimum) || search.Bound() != m.best {
			t.Errorf("seed %d: the optimum is %d, but branch-and-cut gives %v and %v", seed, optimum, m.best, err)
		}
	}
	if annealed < samples*9/10 || tight < samples/3 {
		t.Errorf("of %d samples, annealing solved %d, and %d bounds were tight", samples, annealed, tight)
	}
}

// recount prices the annealer's tree from nothing.
func recount(a *annealer) costBreakdown {
	for _, v := range a.nodes {
		own := slices.Clone(a.own[v*a.width : (v+1)*a.width])
		if a.mark[v] {
			a.addCounts(v, a.root, subtreeCounts{1, 1}, 1)
		}
		a.addCounts(a.up(v), a.root, own, 1)
	}
	b := costBreakdown{late: make([]int64, len(a.scenarios))}
	for _, v := range a.nodes {
		a.addEdgeCost(&b, a.parent[v]>>1, a.countsAt(v), 1)
	}
	return b
}
