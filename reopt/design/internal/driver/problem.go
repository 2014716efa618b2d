package driver

import (
	"crypto/sha256"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A problem is a declared model's settings on a graph that no longer changes.
type problem[P, S any] struct {
	spec  *spec[P, S]
	graph *graph.Graph
}

func (p *problem[P, S]) Size() (nodes, edges int) { return p.graph.NumNodes(), p.graph.NumArcs() }

func (p *problem[P, S]) Pose() (Posed[S], error) {
	g := p.graph
	settings, err := p.spec.read(g)
	if err != nil {
		return Posed[S]{}, err
	}
	in := p.spec.input(g)
	return Posed[S]{p.spec.New(in, settings), p.identity(in), g.Decimals()}, nil
}

// identity adds up hashes of the nodes and arcs, so their slots and order do not count.
func (p *problem[P, S]) identity(in Input) Identity {
	g := in.Graph
	keys := make([]uint64, g.NumSlots())
	var nodes, blocked, customers, arcs uint64
	for n := range g.Nodes() {
		keys[n] = steiner.TextKey(g.ID(n))
		nodes += keys[n]
		if g.NoThrough()[n] {
			blocked += keys[n]
		}
	}
	for _, n := range in.Customers {
		customers += keys[n]
	}
	for a := range g.Arcs() {
		deviation := graph.Unset
		if a.Attrs != nil {
			deviation = a.Attrs.Deviation
		}
		switch {
		case p.spec.Arcs == Prices:
			arcs += cuts.Key(keys[a.From], keys[a.To], uint64(a.Cost), uint64(deviation))
		case p.spec.Arcs == Topology && a.Cost != graph.Inf:
			arcs += cuts.Key(keys[a.From], keys[a.To])
		}
	}
	var w wire.Writer
	w.Count(g.Decimals())
	w.Text(string(p.spec.settings.Params))
	for _, sum := range []uint64{nodes, blocked, customers, arcs} {
		w.Uint64(sum)
	}
	return sha256.Sum256(w.Bytes)
}
