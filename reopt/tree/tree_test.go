package tree

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A mirror holds what a reader would who is sent only the changed labels.
type mirror []label

func (m *mirror) follow(tr *Tree) {
	for first, end := range tr.Changed() {
		for n := first; n < end; n++ {
			if int(n) == len(*m) {
				*m = append(*m, label{})
			}
			(*m)[n] = label{dist: tr.Dist(n), parent: tr.Parent(n)}
		}
	}
	tr.ForgetChanged()
}

func (m mirror) byID(g *graph.Graph) oracle.Tree {
	got := oracle.Tree{Dist: map[string]int64{}, Parent: map[string]string{}}
	for n, l := range m {
		if l.dist != graph.Inf {
			got.Dist[g.ID(graph.Node(n))] = l.dist
		}
		if l.parent != graph.None {
			got.Parent[g.ID(graph.Node(n))] = g.ID(l.parent)
		}
	}
	return got
}

func TestMixedStreamsMatchTheOracle(t *testing.T) {
	used := map[Algorithm]int{}
	for seed := range uint64(streams) {
		stream, g := oracle.NewStream(seed), graph.New(0)
		trees, mirrors := []*Tree{New(false), New(true)}, make([]mirror, 2)
		largestBatch := []int{1, 1, 4, 20}[seed%4]
		var w Workspace
		var root string
		for step := range 120 {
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
			rootSlot, _ := g.Lookup(root)
			for i, tr := range trees {
				if seed%8 >= 4 {
					tr.costs = costModel{fresh: 1 << 40} // never give a repair up
				}
				stats := tr.Update(g, rootSlot, &w)
				used[stats.Algorithm]++
				mirrors[i].follow(tr)
				got, want := mirrors[i].byID(g), stream.Solve(root, tr.ToRoot())
				if !maps.Equal(got.Dist, want.Dist) || !maps.Equal(got.Parent, want.Parent) {
					t.Fatalf("seed %d, step %d, %s, root %s, to root %t:\n got %v\nwant %v\n%v", seed, step, stats.Algorithm, root, tr.ToRoot(), got, want, stream.Graph)
				}
			}
			g.ForgetChanges()
		}
	}
	for _, algorithm := range []Algorithm{Repair, RAuction, Dijkstra} {
		if used[algorithm] < streams {
			t.Errorf("%s ran only %d times", algorithm, used[algorithm])
		}
	}
}

const streams = 160

// A rig changes a generated network that is large enough for budgets to matter.
type rig struct {
	g    *graph.Graph
	arcs []graph.Arc
	rand *rand.Rand
	tree *Tree
	w    Workspace
}

func newRig(t *testing.T, network netgen.Network) *rig {
	g, err := network.Graph()
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{g: g, arcs: slices.Collect(g.Arcs()), rand: rand.New(rand.NewPCG(1, 2)), tree: New(false)}
	r.update(0, 0)
	return r
}

func (r *rig) update(changes int, root graph.Node) Stats {
	for range changes {
		arc := r.arcs[r.rand.IntN(len(r.arcs))]
		_ = r.g.SetCost(arc.From, arc.To, arc.Key, arc.Cost*(1+r.rand.Int64N(4))/2) // the arc exists
		r.g.Commit()
	}
	stats := r.tree.Update(r.g, root, &r.w)
	r.g.ForgetChanges()
	return stats
}

func TestBatchesOfEverySizeEqualAFreshSolve(t *testing.T) {
	for _, network := range []netgen.Network{netgen.City(2500, 1), netgen.Grid(50, 2, 1), netgen.Random(2000, 8000, 1)} {
		r, fresh := newRig(t, network), New(false)
		var m mirror
		for round := range 60 {
			root := r.tree.Root()
			if round%3 == 0 {
				root = graph.Node(r.rand.IntN(r.g.NumSlots()))
			}
			r.update(1<<(round%13)-1, root)
			m.follow(r.tree)
			fresh.Solve(r.g, root, &r.w)
			for n := range r.g.Nodes() {
				if want := (label{dist: fresh.Dist(n), parent: fresh.Parent(n)}); m[n] != want {
					t.Fatalf("round %d, node %s: got %v, want %v", round, r.g.ID(n), m[n], want)
				}
			}
		}
	}
}

func TestSmallBatchesAreRepairedAndLargeOnesSolved(t *testing.T) {
	r := newRig(t, netgen.City(10000, 1))
	if got := r.update(len(r.arcs)/10, 0).Algorithm; got != Dijkstra {
		t.Errorf("a tenth of the arcs took %s", got)
	}
	touched := 0
	for range 1000 {
		touched += r.update(1, 0).Touched
	}
	if touched > 1000*r.g.NumNodes()/50 {
		t.Errorf("1000 single changes touched %d nodes", touched)
	}
}

func TestUpdatesDoNotAllocate(t *testing.T) {
	r := newRig(t, netgen.City(900, 1))
	step := func() {
		r.update(1, r.tree.Root())
		r.update(1, graph.Node(r.rand.IntN(r.g.NumSlots())))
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
	r.tree.stamp = 3<<30 - 20
	for root := range graph.Node(30) {
		r.update(2, root)
		fresh.Solve(r.g, root, &r.w)
		for n := range r.g.Nodes() {
			if r.tree.Dist(n) != fresh.Dist(n) || r.tree.Parent(n) != fresh.Parent(n) {
				t.Fatalf("root %d, node %d differs", root, n)
			}
		}
	}
	if r.tree.stamp > 1<<20 {
		t.Errorf("the stamp never wrapped: %d", r.tree.stamp)
	}
}
