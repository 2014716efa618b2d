// Package exact proves an order optimal, or finds one that is, by branch-and-cut
// on the integer model of Napoletano et al. (EJOR 274, 2019).
package exact

import (
	"cmp"
	"context"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// A Prover works on one step of a layout.
type Prover struct {
	*model
	graph     *ordering.Graph
	search    *cuts.Search
	order     ordering.Order
	crossings int64
}

// NewProver prepares a proof from start, a valid order with the given crossings.
// It returns nil and no error if the drawing is too large to try.
func NewProver(engine *highs.Engine, g *ordering.Graph, start ordering.Order, crossings int64) (*Prover, error) {
	p := &Prover{model: newModel(g, start), graph: g, order: start, crossings: crossings}
	if p.model == nil {
		return nil, nil
	}
	var err error
	p.search, err = cuts.New(engine, p.Formulation, p)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Run searches until it is done or ctx ends, and calls progress as it goes. A
// later call carries on, unless this one failed.
func (p *Prover) Run(ctx context.Context, progress func()) (done bool, err error) {
	return p.search.Run(ctx, progress)
}

// Result returns the best order so far, which is not to be written to, and whether
// none has fewer crossings.
func (p *Prover) Result() (order ordering.Order, crossings int64, proven bool) {
	return p.order, p.crossings, p.search.Bound() >= p.Best()
}

// Close frees the LP.
func (p *Prover) Close() { p.search.Close() }

// Best implements cuts.Model.
func (p *Prover) Best() float64 { return float64(p.crossings) }

// Round implements cuts.Model. It sorts each layer by how many items x puts
// before each, and trusts only its own check and count of the result.
func (p *Prover) Round(_ context.Context, x []float64, _ bool) {
	order := make(ordering.Order, len(p.layers))
	for n, l := range p.layers {
		place, ranks := make([]float64, len(l.items)), make([]int, len(l.items))
		for j := range l.items {
			ranks[j] = j
			if j < l.old {
				place[j] = float64(j)
				continue
			}
			for i := range j {
				share := l.before(i, j).value(x)
				place[j] += share
				place[i] += 1 - share
			}
		}
		slices.SortStableFunc(ranks, func(i, j int) int { return cmp.Compare(place[i], place[j]) })
		old := 0
		for _, i := range ranks {
			if i < l.old {
				i, old = old, old+1 // in their own order, whatever x says
			}
			order[n] = append(order[n], l.items[i])
		}
	}
	if crossings := p.graph.Crossings(order); crossings < p.crossings && p.graph.Allows(order) {
		p.order, p.crossings = order, crossings
	}
}
