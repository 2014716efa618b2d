package twolevel

import (
	"context"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	// maxColumns keeps an LP within the sandbox's memory. A larger design gets
	// heuristics and dual ascent.
	maxColumns = 1_000_000
	// Up to simplexColumns, the simplex method alone is as quick at the root.
	simplexColumns = 6000
	treeSteps      = 20_000
)

// A run is the work on one instance, from the repaired plan to the proof.
type run struct {
	*driver.Run[*plan]
	in       *instance
	grain    driver.Grain
	core     *core
	annealer *annealer

	program *program
	// rounding is the time spent on heuristics inside the branch-and-cut.
	rounding time.Duration
	rounds   int
	// guide is the last fractional point.
	guide *point
}

func (in *instance) Search(given *driver.Run[*plan]) error {
	r := &run{Run: given, in: in, grain: in.grain()}
	r.core = newCore(r.in)
	plain := r.in.plain()
	if plain {
		terminal := steiner.Mark(len(r.in.IDs), r.in.customers)
		r.offer(r.in.newPlan(steiner.Improve(r.in.Graph, r.in.build, r.Best().edges(), r.in.root, terminal, r.Pause), nil))
		r.reducePlain()
		if steiner.FewTerminals(r.core.Graph, len(r.in.customers)) {
			r.solveFew()
			return nil
		}
	} else {
		r.annealer = newAnnealer(r.in, r.Rand)
		r.polish(r.Best(), 30, lowTemperature)
		r.polish(r.layered(), 30, lowTemperature)
	}

	first, d := r.ascend()
	if len(r.core.Edges)*2*(scenarioLayer+len(r.in.scenarios)) > maxColumns {
		r.explore(8)
		return nil
	}
	if !plain {
		r.explore(1)
	}
	err := r.branchAndCut(first, d)
	// Without an engine, or after its failure, only the design can still improve.
	r.explore(4)
	return err
}

func (r *run) offer(p *plan) { r.Offer(p, p.cost) }

// raise takes a bound on the core.
func (r *run) raise(bound int64) { r.Raise(r.grain.RoundUp(min(bound, r.Cost()))) }

// polish anneals for some moves per edge, and then solves the problem on the tree.
func (r *run) polish(p *plan, sweeps int, temperature float64) {
	const mostMoves = 20_000_000
	p = r.annealer.run(p, min(sweeps*len(r.core.Edges)+100, mostMoves), temperature, r.Pause)
	r.offer(r.in.bestOnTree(p, treeSteps, r.Pause))
}

// layered builds a Steiner tree to every node that may be primary, and extends it
// to the other customers. On sparse networks, annealing is slow to find such routes.
func (r *run) layered() *plan {
	in := r.in
	tree := func(cost []int64, nodes []int32) []int32 {
		terminal := steiner.Mark(len(in.IDs), nodes)
		return steiner.Improve(in.Graph, cost, steiner.Connect(in.Graph, cost, in.root, terminal), in.root, terminal, r.Pause)
	}
	cost := slices.Clone(in.build)
	for e := range cost {
		cost[e] += in.upgrade[e]
	}
	trunk := tree(cost, append(in.wantedBy(1), in.early...))
	copy(cost, in.build)
	for _, e := range trunk {
		cost[e] = 0
	}
	return in.bestOnTree(in.newPlan(append(trunk, tree(cost, in.customers)...), nil), treeSteps, r.Pause)
}

// explore runs heuristics that need no LP, each round for longer.
func (r *run) explore(rounds int) {
	for round := 1; round <= rounds; round++ {
		if r.annealer == nil {
			r.perturb(16)
		} else {
			r.polish(r.Best(), 500*round, highTemperature)
		}
	}
}

// ascend raises the bound by dual ascent. It returns the dual of equal weights,
// and its cuts.
func (r *run) ascend() (first []driver.Cut, equal *dual) {
	const mostNodes = 1 << 21
	size := 0
	for _, weights := range weightings(r.Best()) {
		d := r.core.ascend(weights, func(layer int, set []int32) {
			size += len(set)
			if equal == nil && size < mostNodes {
				first = append(first, driver.Cut{Kind: setCut, Tag: int32(layer), Anchor: steiner.None, Nodes: slices.Clone(set)})
			}
		}, r.Pause)
		r.raise(d.bound)
		if equal == nil {
			equal = d
		}
	}
	return first, equal
}

func (r *run) branchAndCut(first []driver.Cut, d *dual) error {
	p := newProgram(r.core, r.grain, r.Cost(), d, r.Pause)
	r.Pause()
	p.Approach = !r.HasEngine() || r.annealer == nil || len(p.Columns) > simplexColumns
	// With two levels, the last search's cuts and columns are the better start.
	if r.HasMemory() && r.annealer != nil {
		first = nil
		for _, j := range slices.Concat(p.arcColumn...) {
			if j != noColumn {
				p.Columns[j].Dormant = true
			}
		}
	}
	for _, c := range first {
		r.Pause()
		if row, ok := p.row(c); ok {
			p.Cuts = append(p.Cuts, row)
		}
	}
	r.program = p
	return r.Prove(driver.Program{Formulation: p.Formulation, Grain: r.grain, Rebuild: p.row, IDs: p.IDs, Tags: p.layerNames(),
		Separate: func(ctx context.Context, x []float64) []cuts.Row { return p.at(x).separate(ctx, r.Best(), r.in) },
		Round:    r.round,
		Idle: func() {
			for r.guide != nil && r.mayRound() {
				r.roundGuide()
			}
		}})
}
