package tree

import (
	"flag"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/reopt/graph"
)

var streams = flag.Int("streams", 96, "random streams for each property test")

// limitFor gives every third stream a limit that cuts off some of its nodes.
func limitFor(seed uint64, stream *oracle.Stream) int64 {
	if seed%3 != 0 {
		return math.MaxInt64
	}
	return stream.Rand.Int64N(3 * stream.MaxCost)
}

func TestMixedStreamsMatchTheOracle(t *testing.T) {
	used := map[Algorithm]int{}
	for seed := range uint64(*streams) {
		useGroupSize(t, []int32{1, 2, 4, 8, 256}[seed%5])
		stream, g := oracle.NewStream(seed), graph.New(0)
		limit := limitFor(seed, stream)
		trees, mirrors := []*Tree{NewWithin(false, limit), NewWithin(true, limit)}, make([]mirror, 2)
		largestBatch := []int{1, 1, 4, 20}[seed%4]
		var w Workspace
		hierarchy := useHierarchy(t, seed%7 < 3, g, &w)
		var root string
		for step := range 100 {
			for range 1 + stream.Rand.IntN(largestBatch) {
				if root != "" && stream.Rand.IntN(4) == 0 {
					root = ""
				} else if err := g.Apply(stream.Next()); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				if root == "" {
					root = stream.Node()
					stream.Keep = map[string]bool{root: true}
				}
			}
			g.Commit()
			hierarchy.follow()
			rootSlot, _ := g.Lookup(root)
			for i, tr := range trees {
				if seed%8 >= 4 {
					// Never give a repair up, and let few moves count as near.
					tr.costs = costModel{fresh: 1 << 40, reached: -14 * 128 * (step % 2)}
				}
				stats := tr.Update(g, rootSlot, &w)
				if step%16 == 15 {
					stats = tr.Solve(g, rootSlot, &w)
				}
				used[stats.Algorithm]++
				want := stream.SolveRoots(map[string]string{"": root}, tr.ToRoot(), limit)
				if err := mirrors[i].check(tr, g, want); err != nil {
					t.Fatalf("seed %d, step %d, %s, root %s, to root %t: %v\n%v", seed, step, stats.Algorithm, root, tr.ToRoot(), err, stream.Graph)
				}
			}
			g.ForgetChanges()
		}
	}
	for _, algorithm := range []Algorithm{Repair, RAuction, Dijkstra, Sweep} {
		if used[algorithm] < *streams {
			t.Errorf("%s ran only %d times", algorithm, used[algorithm])
		}
	}
}

func TestManyRootsMatchTheOracle(t *testing.T) {
	for seed := range uint64(*streams) {
		useGroupSize(t, []int32{1, 2, 4, 8, 256}[seed%5])
		stream, g := oracle.NewStream(seed), graph.New(0)
		limit := limitFor(seed, stream)
		tr, roots := NewWithin(seed%8 >= 4, limit), map[string]string{}
		var m mirror
		var w Workspace
		hierarchy := useHierarchy(t, seed%7 < 3, g, &w)
		for step := range 100 {
			var moves []Root
			for range 1 + stream.Rand.IntN([]int{1, 1, 4, 20}[seed%4]) {
				name := strconv.Itoa(8 + stream.Rand.IntN(5))
				switch pick := stream.Rand.IntN(10); {
				case pick < 6 || len(stream.Through) == 0:
					if err := g.Apply(stream.Next()); err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
				case pick < 9:
					roots[name] = stream.Node()
					slot, _ := g.Lookup(roots[name])
					moves = append(moves, Root{name, slot})
				default:
					delete(roots, name)
					moves = append(moves, Root{name, graph.None})
				}
				clear(stream.Keep)
				for node := range maps.Values(roots) {
					stream.Keep[node] = true
				}
			}
			g.Commit()
			if step%8 == 7 {
				g.MarkAllChanged()
			}
			hierarchy.follow()
			stats := tr.UpdateRoots(g, moves, &w)
			g.ForgetChanges()
			if err := m.check(tr, g, stream.SolveRoots(roots, tr.ToRoot(), limit)); err != nil {
				t.Fatalf("seed %d, step %d, %s, roots %v, to root %t: %v\n%v", seed, step, stats.Algorithm, roots, tr.ToRoot(), err, stream.Graph)
			}
		}
	}
}

func TestBatchesOfEverySizeEqualAFreshSolve(t *testing.T) {
	useGroupSize(t, 16)
	for _, network := range []netgen.Network{netgen.City(1600, 1), netgen.Grid(30, 2, 1), netgen.Random(1000, 4000, 1)} {
		r, fresh := newRig(t, network), New(false)
		hierarchy := useHierarchy(t, true, r.g, &r.w)
		var m mirror
		for round := range 78 {
			root := []graph.Node{r.anyNode(), r.nearNode(r.tree.Root()), r.tree.Root()}[round%3]
			r.changeCosts(1<<(round%13) - 1)
			if round >= 39 {
				hierarchy.follow()
			}
			r.update(0, root)
			if err := m.follow(r.tree); err != nil {
				t.Fatalf("round %d: %v", round, err)
			}
			if err := checkGroups(r.tree, r.g); err != nil {
				t.Fatalf("round %d: %v", round, err)
			}
			fresh.Solve(r.g, root, new(Workspace))
			for n := range r.g.Nodes() {
				if want := answerOf(fresh, n); m.answers[n] != want {
					t.Fatalf("round %d, node %s: got %v, want %v", round, r.g.ID(n), m.answers[n], want)
				}
			}
		}
	}
}

func TestUpdatesCostWhatChanged(t *testing.T) {
	r := newRig(t, netgen.City(10000, 1))
	nodes := r.g.NumNodes()
	if got := r.update(len(r.arcs)/10, 0).Algorithm; got != Dijkstra {
		t.Errorf("a tenth of the arcs took %s", got)
	}
	touched := 0
	for range 1000 {
		touched += r.update(1, 0).Touched
	}
	if touched > 1000*nodes/200 {
		t.Errorf("1000 single changes touched %d nodes", touched)
	}

	r.update(0, graph.Node(nodes/2))
	changed := 0
	for range 20 {
		r.tree.ForgetChanged()
		r.update(0, r.nearNode(r.tree.Root()))
		changed += countRanges(r.tree.ChangedLabels())
	}
	if changed > 20*nodes/4 {
		t.Errorf("20 near moves changed %d labels", changed)
	}

	r.tree.ForgetChanged()
	r.g.MarkAllChanged()
	r.update(0, r.tree.Root())
	if changed := countRanges(r.tree.Changed()); changed > 0 {
		t.Errorf("solving the same tree again changed %d labels", changed)
	}
}

func TestRootsAndLimitsTouchOnlyTheirSurroundings(t *testing.T) {
	r := newRig(t, netgen.City(10000, 1))
	var roots []Root
	for i := range 100 {
		roots = append(roots, Root{strconv.Itoa(i), r.anyNode()})
	}
	fleet, limited := New(false), NewWithin(false, 60e6)
	fleet.UpdateRoots(r.g, roots, &r.w)
	limited.Update(r.g, 0, &r.w)
	var byFleet, byLimited int
	for i, root := range roots {
		roots[i].Node = r.nearNode(root.Node)
		byFleet += fleet.UpdateRoots(r.g, roots[i:i+1], &r.w).Touched
		limited.ForgetChanged()
		limited.Update(r.g, r.anyNode(), &r.w)
		byLimited += countRanges(limited.ChangedLabels())
	}
	if most := len(roots) * r.g.NumNodes() / 20; byFleet > most || byLimited > most || min(byFleet, byLimited) == 0 {
		t.Errorf("100 moves touched %d labels among many roots, and %d within a limit", byFleet, byLimited)
	}
}

func TestUpdatesSeldomAllocate(t *testing.T) {
	r := newRig(t, netgen.City(900, 1))
	step := func() {
		r.update(1, r.tree.Root())
		r.update(1, r.anyNode())
		r.update(1, r.nearNode(r.tree.Root()))
		r.update(200, r.tree.Root())
		r.tree.ForgetChanged()
	}
	for range 50 {
		step()
	}
	if allocs := testing.AllocsPerRun(50, step); allocs > 0 {
		t.Errorf("%v allocations a step", allocs)
	}
}

func TestStampsWrapAround(t *testing.T) {
	r, fresh := newRig(t, netgen.Grid(10, 3, 1)), New(false)
	r.w.stamp = 3<<30 - 20
	for root := range graph.Node(30) {
		r.update(2, root)
		fresh.Solve(r.g, root, new(Workspace))
		same := func(n graph.Node) bool { return answerOf(r.tree, n) == answerOf(fresh, n) }
		if nodes := slices.Collect(r.g.Nodes()); len(slices.DeleteFunc(nodes, same)) > 0 {
			t.Fatalf("root %d: the trees differ", root)
		}
	}
	if r.w.stamp > 1<<20 {
		t.Errorf("the stamp never wrapped: %d", r.w.stamp)
	}
}
