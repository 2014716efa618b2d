package twolevel

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// maxColumns keeps an LP within the sandbox's memory. A larger design gets
// heuristics and dual ascent.
const maxColumns = 1_000_000

// A run is the work on one instance, from the repaired plan to the proof. It
// yields at every change of plan or bound, and is stopped as soon as they meet.
type run struct {
	*search
	*model.Task
	rng      *rand.Rand
	core     *core
	annealer *annealer
	// stage names the algorithm at work.
	stage string
	// until is when the owner would like its turn back.
	until time.Time

	program *program
	tree    *cuts.Search
	// rounding is the time spent on heuristics inside the branch-and-cut.
	rounding time.Duration
	rounds   int
}

func (r *run) work(t *model.Task) error {
	r.Task, r.stage = t, model.LocalSearch
	r.core = newCore(r.in)
	plain := r.in.plain()
	if plain {
		terminal := steiner.Mark(len(r.in.IDs), r.in.customers)
		r.offer(r.in.newPlan(steiner.Improve(r.in.Graph, r.in.build, r.best.edges(), r.in.root, terminal, r.Pause), nil))
		r.reducePlain()
	} else {
		r.annealer = newAnnealer(r.in, r.rng)
		r.polish(r.best, 30, 0.01)
	}

	first, d := r.ascend()
	if len(r.core.Edges)*2*(scenarioLayer+len(r.in.scenarios)) > maxColumns {
		r.explore(8)
		return nil
	}
	if !plain && r.warm == nil {
		r.explore(1)
	}
	err := r.branchAndCut(first, d)
	// Without an engine, or after its failure, only the design can still improve.
	r.explore(4)
	return err
}

// Pause also yields when the turn is over. Unlike the end of the context, that
// does not interrupt an LP, which would cost time.
func (r *run) Pause() {
	if r.Context().Err() != nil || time.Until(r.until) < 0 {
		r.Yield()
	}
}

// offer keeps a plan if it is the best so far.
func (r *run) offer(p *plan) {
	if p.cost < r.best.cost {
		r.best, r.algorithm = p, r.stage
		r.bound = min(r.bound, p.cost)
		r.Yield()
	}
}

// raise takes a bound on the core.
func (r *run) raise(bound int64) {
	if bound = r.grain.RoundUp(min(bound, r.best.cost)); bound > r.bound {
		if r.bound, r.algorithm = bound, model.DualAscent; r.tree != nil {
			r.algorithm = model.BranchAndCut
		}
		r.Yield()
	}
}

// polish anneals for some moves per edge, and then solves the problem on the tree.
func (r *run) polish(p *plan, sweeps int, heat float64) {
	const mostMoves, treeSteps = 20_000_000, 20_000
	p = r.annealer.run(p, min(sweeps*len(r.core.Edges)+100, mostMoves), heat, r.Pause)
	r.offer(r.in.bestOnTree(p, treeSteps, r.Pause))
}

// explore runs heuristics that need no LP, each round for longer.
func (r *run) explore(rounds int) {
	for round := 1; round <= rounds; round++ {
		if r.annealer == nil {
			r.shake(16)
		} else {
			r.polish(r.best, cuts.Tune("sweeps", 500)*round, float64(cuts.Tune("heat", 150))/1000)
		}
	}
}

// ascend raises the bound by dual ascent. It returns the dual of equal weights,
// and its cuts.
func (r *run) ascend() (first []steiner.Cut, equal *dual) {
	const mostNodes = 1 << 21
	size := 0
	for _, weights := range weightings(r.best) {
		d := r.core.ascend(weights, func(layer int, set []int32) {
			if size += len(set); equal == nil && size < mostNodes {
				first = append(first, steiner.Cut{Kind: setCut, Tag: int32(layer), Anchor: steiner.None, Nodes: slices.Clone(set)})
			}
		}, r.Pause)
		if r.raise(d.bound); equal == nil {
			equal = d
		}
	}
	return first, equal
}

func (r *run) branchAndCut(first []steiner.Cut, d *dual) (err error) {
	p := newProgram(r.core, r.grain, r.best.cost, d)
	if r.warm == nil || r.annealer == nil {
		for _, c := range first {
			r.Pause()
			if row, ok := p.row(c); ok && (cuts.Tune("dacuts", 1) == 1 || c.Tag == 0) {
				p.Cuts = append(p.Cuts, row)
			}
		}
	}
	if r.warm != nil && cuts.Tune("sleep", 1) == 1 && r.annealer != nil {
		for _, columns := range p.arcColumn {
			for _, j := range columns {
				if j != noColumn {
					p.Columns[j].Dormant = true
				}
			}
		}
	}
	p.Approach = r.engine == nil || r.annealer == nil || len(p.Columns) > cuts.Tune("approach", 6000)
	r.Pause()
	if r.tree, err = cuts.New(r.engine, p.Formulation, r); err != nil {
		return err
	}
	r.program, r.stage = p, model.BranchAndCut
	defer r.tree.Close()
	if cuts.Tune("stats", 0) > 0 {
		defer func() { s := r.tree.Stats(); println("   nodes", s.Nodes, "solves", s.Solves, "it", s.Iterations, "heur ms", r.rounding.Milliseconds()) }()
	}
	r.warm.Recall(r.tree, p.Graph, p.layerNames(), p.row)
	progress := func() {
		r.raise(r.grain.Bound(r.tree.Bound(), r.best.cost))
		r.Pause()
	}
	for done := false; !done && err == nil; {
		done, err = r.tree.Run(r.Context(), progress)
		progress()
	}
	return err
}

// remember returns the cuts and basis for the next run.
func (r *run) remember() *steiner.Warm {
	if r.tree == nil {
		return r.warm
	}
	return steiner.Remember(r.tree, r.program.Graph, r.program.layerNames(), r.warm)
}

// Best implements cuts.Model.
func (r *run) Best() float64 { return r.grain.Best(r.best.cost) }

// Separate implements cuts.Model.
func (r *run) Separate(ctx context.Context, x []float64) []cuts.Row {
	return r.program.at(x).separate(ctx, r.best, r.in)
}

// Round implements cuts.Model. It is the paper's matheuristic, with annealing: a
// tree under costs that the LP discounts, and the best upgrades on that tree.
func (r *run) Round(_ context.Context, x []float64, feasible bool) {
	began := r.Worked()
	if !feasible && r.rounding > began/time.Duration(cuts.Tune("heur", 6)) {
		return
	}
	defer func() { r.rounding += r.Worked() - began }()
	pt, c := r.program.at(x), r.core
	switch r.rounds++; {
	case feasible:
		r.offer(pt.nearest(r.in))
	case r.annealer == nil:
		r.descend(pt.discounted(r.rng))
	case r.rounds%4 == 0:
		r.polish(r.best, cuts.Tune("rsweeps", 200), float64(cuts.Tune("rheat", 60))/1000)
	default:
		edges := steiner.Connect(c.Graph, pt.discounted(r.rng), c.root, steiner.Mark(len(c.IDs), c.customers))
		r.polish(r.in.newPlan(pick(c.origin, edges), pt.earlyNodes()), cuts.Tune("lsweeps", 50), float64(cuts.Tune("lheat", 30))/1000)
	}
}

// nearest is the plan of an integral point.
func (pt *point) nearest(whole *instance) *plan {
	var edges []int32
	for a, use := range pt.use[builtLayer] {
		if use > 0.5 {
			edges = append(edges, pt.origin[a>>1])
		}
	}
	return whole.newPlan(edges, pt.earlyNodes())
}

func (pt *point) earlyNodes() []bool {
	early := make([]bool, len(pt.IDs))
	for v := range pt.NumNodes() {
		early[v] = len(pt.use) > earlyLayer && pt.inLayer(earlyLayer, v) > 0.5
	}
	return early
}

// discounted gives noisy edge costs, less the share that the point has built.
func (pt *point) discounted(rng *rand.Rand) []int64 {
	costs := make([]int64, len(pt.Edges))
	for e := range costs {
		share := min(pt.use[builtLayer][2*e]+pt.use[builtLayer][2*e+1], 1)
		costs[e] = int64((1 - share) * (0.8 + 0.2*rng.Float64()) * float64(pt.build[e]))
	}
	return costs
}
