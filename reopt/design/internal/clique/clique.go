// Package clique is the maximum cut-clique model: the set of nodes, all joined to each
// other, that has the most edges to the rest of the network. Such a clique C has
// Σ deg(v) − |C|(|C| − 1) of them, so it need not be maximal.
package clique

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Model is the clique model.
var Model = driver.Declare(driver.Declaration[struct{}, []int32]{
	Model: model.Model{Name: "clique", Sense: model.Maximize, MaxNodes: 1_000_000, MaxArcs: 10_000_000},
	Arcs:  driver.Topology,
	Read:  func(*params.Object, *graph.Graph) struct{} { return struct{}{} },
	New:   func(in driver.Input, _ struct{}) driver.Instance[[]int32] { return newInstance(in.Graph) },
})

type instance struct {
	*steiner.Graph
	// order lists the nodes by falling degree.
	order []int32
	prior prior
}

// A prior is what earlier searches have proven: no clique that lacks all the touched
// nodes has a higher value. It is void while touched is nil.
type prior struct {
	value   int64
	touched []bool
}

func newInstance(g *graph.Graph) *instance {
	in := &instance{}
	in.Graph, _ = steiner.Copy(g).Undirected(nil)
	for v := range in.NumNodes() {
		in.order = append(in.order, v)
	}
	slices.SortFunc(in.order, in.byDegree)
	return in
}

func (in *instance) degree(v int32) int64 { return int64(len(in.Out(v))) }

func (in *instance) byDegree(u, v int32) int {
	return cmp.Or(cmp.Compare(in.degree(v), in.degree(u)), cmp.Compare(u, v))
}

// gain is what a node adds to a clique of some size.
func (in *instance) gain(v int32, size int) int64 { return in.degree(v) - 2*int64(size) }

// bestPrefix returns the part of a clique that has the highest value, in a new list.
func (in *instance) bestPrefix(nodes []int32) (clique []int32, value int64) {
	for i, v := range slices.SortedFunc(slices.Values(nodes), in.byDegree) {
		if i > 0 && in.gain(v, i) <= 0 {
			break
		}
		clique, value = append(clique, v), value+in.gain(v, i)
	}
	return clique, value
}

// Inherit uses that only the ends of new edges can raise a clique's value.
func (in *instance) Inherit(previous driver.Instance[[]int32], bound int64) int64 {
	old := previous.(*instance)
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	in.prior = prior{-bound, make([]bool, len(in.IDs))}
	if old.prior.touched != nil && old.prior.value < -bound {
		in.prior.value = old.prior.value
		for v, was := range nodes {
			in.prior.touched[v] = was != steiner.None && old.prior.touched[was]
		}
	}
	for e, was := range edges {
		if was == steiner.None {
			in.prior.touched[in.Edges[e].U], in.prior.touched[in.Edges[e].V] = true, true
		}
	}
	if slices.Contains(edges, steiner.None) {
		return driver.NoBound
	}
	return bound
}

// First keeps what is still a clique of the last one, and extends it greedily.
func (in *instance) First(last model.Solution) (clique []int32, cost, bound int64) {
	w := newWalk(in)
	for _, v := range slices.Concat(in.Known(last.Nodes), in.order) {
		if missing, _ := w.missing(v); missing == 0 && !w.member[v] {
			w.add(v)
		}
	}
	clique, value := in.bestPrefix(w.nodes)
	// No clique beats the nodes of the highest degrees, if they were one.
	for i, v := range in.order {
		bound -= max(0, in.gain(v, i))
	}
	return clique, -value, bound
}

func (in *instance) Search(r *driver.Run[[]int32]) error {
	w := newWalk(in)
	// Each step of the proof pays for some local search, so that a proof that cannot
	// end does not keep a better clique from being found.
	p := newProof(in, r, func() { w.run(r, walkShare) })
	if in.prior.touched != nil && r.Warm() {
		p.run(in.prior)
	}
	w.run(r, min(firstWalk, 100*len(in.Edges)))
	p.run(prior{})
	return nil
}

func (in *instance) Answer(clique []int32, a *model.Answer) {
	a.Decimals, a.Nodes = 0, in.Names(clique)
}
