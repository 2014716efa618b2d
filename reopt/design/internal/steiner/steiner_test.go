package steiner

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

type sample struct {
	*Graph
	cost      []int64
	terminals []int32 // the first is the root
	terminal  []bool
}

// randomSample is connected, and has ties and edges that cost nothing.
func randomSample(seed uint64) sample {
	rng := rand.New(rand.NewPCG(seed, 0))
	n := 2 + rng.Int32N(10)
	var s sample
	var ids []string
	var edges []Edge
	highest := []int64{3, 20, 1000}[seed%3]
	for v := range n {
		ids = append(ids, strconv.Itoa(int(v)))
		parent := rng.Int32N(max(v, 1))
		for u := range v {
			if u == parent || rng.IntN(4) == 0 {
				edges, s.cost = append(edges, Edge{u, v}), append(s.cost, rng.Int64N(highest))
			}
		}
	}
	for _, v := range rng.Perm(int(n))[:1+rng.Int32N(n)] {
		s.terminals = append(s.terminals, int32(v))
	}
	s.Graph, s.terminal = NewGraph(ids, edges), Mark(int(n), s.terminals)
	return s
}

// optimum tries Prim's algorithm on every set of nodes.
func (s sample) optimum(usable func(e int32) bool) int64 {
	best := Far
	for set := range 1 << len(s.IDs) {
		if slices.ContainsFunc(s.terminals, func(v int32) bool { return set>>v&1 == 0 }) {
			continue
		}
		total, tree := int64(0), 1<<s.terminals[0]
		for tree != set && total < Far {
			least, grown := Far, tree
			for e, edge := range s.Edges {
				if ends := 1<<edge.U | 1<<edge.V; ends&set == ends && ends&tree != 0 && ends&tree != ends && usable(int32(e)) && s.cost[e] < least {
					least, grown = s.cost[e], tree|ends
				}
			}
			total, tree = total+least, grown
		}
		best = min(best, total)
	}
	return best
}

func (s sample) checkTree(t *testing.T, seed uint64, edges []int32) {
	t.Helper()
	inTree := Mark(len(s.Edges), edges)
	order, _ := s.Orient(s.terminals[0], func(e int32) bool { return inTree[e] })
	if len(order) != len(edges)+1 || slices.ContainsFunc(s.terminals, func(v int32) bool { return !slices.Contains(order, v) }) {
		t.Fatalf("seed %d: %v is no tree on the terminals", seed, edges)
	}
}

func TestHeuristicsBoundsAndReductionsBracketTheOptimum(t *testing.T) {
	const samples = 600
	var solved, proven, deleted int
	for seed := range uint64(samples) {
		s := randomSample(seed)
		root := s.terminals[0]
		optimum := s.optimum(func(int32) bool { return true })

		first := Connect(s.Graph, s.cost, root, s.terminal)
		s.checkTree(t, seed, first)
		better := Improve(s.Graph, s.cost, first, root, s.terminal, func() {})
		s.checkTree(t, seed, better)
		exact := Exact(s.Graph, s.cost, root, s.terminals[1:], func() {})
		s.checkTree(t, seed, exact)
		if Total(s.cost, exact) != optimum {
			t.Fatalf("seed %d: the dynamic program gives %d, not %d", seed, Total(s.cost, exact), optimum)
		}
		reduced := NewReduced(s.cost)
		bound := Ascend(s.Graph, root, Demands(0, s.terminals), reduced, nil, func() {})
		costs := []int64{bound, optimum, Total(s.cost, better), Total(s.cost, first), 2 * optimum}
		if !slices.IsSorted(costs) || slices.Min(reduced) < 0 {
			t.Fatalf("seed %d: bound, optimum, improved, first and twice the optimum are %v", seed, costs)
		}
		if bound == optimum {
			proven++
		}
		if Total(s.cost, better) == optimum {
			solved++
		}

		dead, dominated := DeadEnds(s.Graph, root, s.terminal), Dominated(s.Graph, s.cost, s.terminals, func() {})
		excludable := Excludable(s.Graph, root, s.terminals, reduced, optimum-bound)
		if got := s.optimum(func(e int32) bool { return !dead[e] && !dominated[e] && (!excludable[2*e] || !excludable[2*e+1]) }); got != optimum {
			t.Fatalf("seed %d: the reductions moved the optimum from %d to %d", seed, optimum, got)
		}
		if slices.Contains(dominated, true) {
			deleted++
		}
	}
	if solved < samples*98/100 || proven < samples*9/10 || deleted < samples/3 {
		t.Errorf("of %d samples, %d were solved, %d proven and %d reduced", samples, solved, proven, deleted)
	}
}

func TestSeparateFindsACutExactlyWhenOneIsViolated(t *testing.T) {
	for seed := range uint64(400) {
		s, rng := randomSample(seed), rand.New(rand.NewPCG(seed, 1))
		root := s.terminals[0]
		capacity := make([]float64, s.NumArcs())
		for a := range capacity {
			capacity[a] = float64(rng.IntN(5)) / 4
		}
		entering := func(set int) (total float64) {
			for a := range s.NumArcs() {
				if set>>s.Head(a)&1 > set>>s.Tail(a)&1 {
					total += capacity[a]
				}
			}
			return total
		}
		var targets []Target
		violated, found := false, false
		for i, v := range s.terminals[1:] {
			targets = append(targets, Target{v, 1 - float64(i/2)/8})
			for set := range 1 << len(s.IDs) {
				violated = violated || set>>v&1 > set>>root&1 && entering(set) < targets[i].Demand
			}
		}
		NewSeparator(s.Graph, root).Separate(t.Context(), capacity, targets, 2, func(target Target, nodes []int32) {
			set := 0
			for _, v := range nodes {
				set |= 1 << v
			}
			found = true
			if set>>target.Node&1 <= set>>root&1 || entering(set) >= target.Demand {
				t.Fatalf("seed %d: %v is no violated cut for %v", seed, nodes, target)
			}
		})
		if found != violated {
			t.Fatalf("seed %d: found a cut: %v; there is one: %v", seed, found, violated)
		}
	}
}
