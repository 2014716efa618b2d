package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// A report holds mean times in seconds.
type report struct {
	name                              string
	nodes, arcs                       int
	gonum                             float64
	treeBytes                         float64
	near, far                         rootTimes
	farPlain                          rootTimes
	build, route, allCosts, networKit float64
	single                            changeTimes
	batches                           []float64
}

type rootTimes struct{ lemon, fresh, auction, rDijkstra float64 }

type changeTimes struct{ seconds, touched, allocations float64 }

var batchLabels = []string{"1", "10", "100", "300", "1000", "3000", "10%", "all", "1 by the root", "100 by the root"}

func batchSizes(arcs int) []int { return []int{1, 10, 100, 300, 1000, 3000, arcs / 10, arcs} }

type subject struct {
	g           *graph.Graph
	arcs        []graph.Arc
	congested   []graph.Arc
	rand        *rand.Rand
	tree, fresh *tree.Tree
	// w has the hierarchy, and plain has none.
	w, plain  tree.Workspace
	hierarchy cch.Index
}

func timed(f func()) float64 {
	start := time.Now()
	f()
	return time.Since(start).Seconds()
}

func measure(n *network, driver string, roots, changes int) (r report, err error) {
	g := n.asRead.Renumbered()
	s := &subject{g: g, arcs: slices.Collect(g.Arcs()), rand: rand.New(rand.NewPCG(1, 1)), tree: tree.New(false), fresh: tree.New(false)}
	for _, change := range n.congestion {
		from, _ := g.Lookup(change.From)
		to, _ := g.Lookup(change.To)
		cost, err := g.Units(change.Cost)
		if err != nil {
			return r, err
		}
		s.congested = append(s.congested, graph.Arc{From: from, To: to, Key: change.Key, Cost: cost})
	}
	s.update(s.randomRoot())
	r = report{name: n.name, nodes: g.NumNodes(), arcs: g.NumArcs(), treeBytes: s.treeBytes()}
	// How many roots gonum gets through must not decide the other draws.
	others := subject{g: g, tree: s.tree, rand: rand.New(rand.NewPCG(2, 2))}
	r.gonum = timeGonum(n.asRead, func() string { return g.ID(others.randomRoot()) })
	runtime.GC()

	peer, err := startLemon(driver, n.asRead)
	if err != nil {
		return r, err
	}
	defer peer.stop()
	r.farPlain, err = s.moveRoot(peer, roots, s.randomRoot)
	if err != nil {
		return r, err
	}
	r.build = timed(s.buildHierarchy)
	r.far, err = s.moveRoot(peer, roots, s.randomRoot)
	if err != nil {
		return r, err
	}
	r.near, err = s.moveRoot(peer, roots, s.nearRoot)
	if err != nil {
		return r, err
	}
	r.single = s.singleChanges(changes)
	r.networKit, err = s.timeNetworKit()
	if err != nil {
		return r, err
	}
	r.allCosts, r.route = s.replaceAllCosts(), s.routes()
	for _, size := range batchSizes(len(s.arcs)) {
		r.batches = append(r.batches, s.batches(max(freshSolves, 20_000/size), func() { s.changeCosts(size) }))
	}
	r.batches = append(r.batches, s.batches(freshSolves, s.changeFirstHop), s.batches(freshSolves, func() { s.changeCostsByTheRoot(100) }))
	s.fresh.Solve(g, s.tree.Root(), &s.plain)
	if s.sum(s.tree.Dist) != s.sum(s.fresh.Dist) {
		return r, errors.New("the repaired tree differs from a fresh one")
	}
	return r, nil
}

func (s *subject) update(root graph.Node) tree.Stats {
	s.hierarchy.Follow(s.g)
	stats := s.tree.Update(s.g, root, &s.w)
	s.g.ForgetChanges()
	s.tree.ForgetChanged()
	return stats
}

func (s *subject) sum(dist func(graph.Node) int64) (sum uint64) {
	for n := range s.g.Nodes() {
		if d := dist(n); d != graph.Inf {
			sum += uint64(d)
		}
	}
	return sum
}

func heapStats() (stats runtime.MemStats) {
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats
}

func (s *subject) treeBytes() float64 {
	s.fresh.Solve(s.g, s.tree.Root(), &s.plain)
	before, another := heapStats(), tree.New(false)
	another.Solve(s.g, s.tree.Root(), &s.plain)
	after := heapStats()
	runtime.KeepAlive(another)
	return (float64(after.HeapAlloc) - float64(before.HeapAlloc)) / float64(s.g.NumNodes())
}

func (s *subject) usableRoot(n graph.Node) bool {
	return !s.g.NoThrough()[n] && len(s.g.Out().Of(n)) > 0 && n != s.tree.Root()
}

func (s *subject) randomRoot() graph.Node {
	for {
		if n := graph.Node(s.rand.IntN(s.g.NumSlots())); s.usableRoot(n) {
			return n
		}
	}
}

// nearRoot is 5 to 10 random hops from a root that is itself drawn afresh.
func (s *subject) nearRoot() graph.Node {
	for {
		s.update(s.randomRoot())
		n := s.tree.Root()
		for range 5 + s.rand.IntN(6) {
			if links := s.g.Out().Of(n); len(links) > 0 {
				n = links[s.rand.IntN(len(links))].Other
			}
		}
		if s.usableRoot(n) {
			return n
		}
	}
}

// moveRoot runs the solvers in turn on each root, so that all see the same noise.
func (s *subject) moveRoot(peer *lemon, moves int, pick func() graph.Node) (mean rootTimes, err error) {
	baseline, n := newRDijkstra(s.g), float64(moves)
	for range moves {
		root := pick()
		seconds, want, err := peer.solve(s.g.ID(root))
		if err != nil {
			return mean, err
		}
		mean.lemon += seconds / n
		mean.fresh += timed(func() { s.fresh.Solve(s.g, root, &s.plain) }) / n
		mean.rDijkstra += timed(func() { baseline.reroot(s.tree, root) }) / n
		mean.auction += timed(func() { s.update(root) }) / n
		if s.sum(s.tree.Dist) != want || s.sum(s.fresh.Dist) != want || s.sum(func(n graph.Node) int64 { return baseline.dist[n] }) != want {
			return mean, fmt.Errorf("distances from %s differ from LEMON's", s.g.ID(root))
		}
	}
	return mean, nil
}

// draw scales an arc's cost by 0.5 to 2.
func (s *subject) draw(arc graph.Arc) graph.Arc {
	arc.Cost = int64(float64(arc.Cost) * (0.5 + 1.5*s.rand.Float64()))
	return arc
}

func (s *subject) drawChanges(count int) []graph.Arc {
	changes := make([]graph.Arc, count)
	for i := range changes {
		if count == len(s.arcs) {
			changes[i] = s.draw(s.arcs[i])
		} else {
			changes[i] = s.draw(s.arcs[s.rand.IntN(len(s.arcs))])
		}
	}
	return changes
}

func (s *subject) set(arc graph.Arc) {
	if err := s.g.SetCost(arc.From, arc.To, arc.Key, arc.Cost); err != nil {
		panic(err)
	}
	s.g.Commit()
}

func (s *subject) singleChanges(count int) changeTimes {
	changes, touched := s.drawChanges(count), 0
	if len(s.congested) > 0 {
		changes = slices.Clone(s.congested)
		s.rand.Shuffle(len(changes), func(i, j int) { changes[i], changes[j] = changes[j], changes[i] })
	}
	before := heapStats()
	seconds := timed(func() {
		for _, arc := range changes {
			s.set(arc)
			touched += s.update(s.tree.Root()).Touched
		}
	})
	n := float64(len(changes))
	return changeTimes{seconds / n, float64(touched) / n, float64(heapStats().Mallocs-before.Mallocs) / n}
}

func (s *subject) changeCosts(count int) {
	for _, arc := range s.drawChanges(count) {
		s.set(arc)
	}
}

// changeFirstHop changes the arc by which a random node's path leaves the root.
func (s *subject) changeFirstHop() {
	for root := s.tree.Root(); ; {
		for n := s.randomRoot(); n != graph.None; n = s.tree.Parent(n) {
			if s.tree.Parent(n) == root {
				for arc := range s.g.Between(root, n) {
					s.set(s.draw(arc))
				}
				return
			}
		}
	}
}

// changeCostsByTheRoot is the worst case: a small batch that moves every node.
func (s *subject) changeCostsByTheRoot(count int) {
	near := []graph.Node{s.tree.Root()}
	for next, changed := 0, 0; next < len(near) && changed < count; next++ {
		for _, link := range s.g.Out().Of(near[next]) {
			for arc := range s.g.Between(near[next], link.Other) {
				changed++
				if changed <= count {
					s.set(s.draw(arc))
				}
			}
			if !slices.Contains(near, link.Other) {
				near = append(near, link.Other)
			}
		}
	}
}

// freshSolves is how many are timed beside each kind of batch.
const freshSolves = 10

func (s *subject) batches(count int, change func()) (overFresh float64) {
	var repair, fresh float64
	for i := range count {
		change()
		if i < freshSolves {
			fresh += timed(func() { s.fresh.Solve(s.g, s.tree.Root(), &s.plain) }) / freshSolves
		}
		repair += timed(func() { s.update(s.tree.Root()) }) / float64(count)
	}
	return repair / fresh
}
