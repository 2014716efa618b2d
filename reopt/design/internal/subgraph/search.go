package subgraph

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The moves of the local search: before an LP, and in place of one.
const firstMoves, lastMoves = 100, 5000

// Past manyNodes, the first ascent without a root is a quick one.
const manyNodes = 10_000

type search struct {
	*instance
	r     *driver.Run[[]int32]
	grain driver.Grain
	// open are the parts that may still hold a better set.
	open []*part
}

// A part is a problem with a lower bound on its cost, which is the weight negated.
type part struct {
	*problem
	bound       int64
	multipliers multipliers
}

// Search shrinks the problem until reductions gain no more, and then proves it by
// branch-and-cut. With no root, directions or limits, it first branches on the heaviest node:
// that is the root, or it is gone. A root makes every bound far stronger.
func (in *instance) Search(r *driver.Run[[]int32]) error {
	weights, _ := multipliers{}.apply(in.problem)
	s := &search{instance: in, r: r, grain: driver.NewGrain(weights), open: []*part{{problem: in.problem, bound: r.Bound()}}}
	for i := 0; i < len(s.open); i++ {
		p := s.open[i]
		s.tighten(p)
		if p.problem == nil || p.root != none || p.directed || p.constrained() {
			continue
		}
		heaviest := p.heaviest(p.roots())
		with, without := p.edit(), p.edit()
		with.nodes[heaviest].required, without.dropped[heaviest] = true, true
		s.open = append(s.open, &part{problem: with.done(), bound: p.bound}, &part{problem: without.done(), bound: p.bound})
		s.raise(p, model.NoSolution)
	}
	for _, p := range s.open {
		for again := true; again; {
			// The best set may have improved since.
			s.tighten(p)
			if p.problem == nil {
				break
			}
			var err error
			again, err = s.prove(p)
			if err != nil {
				return err
			}
		}
		if p.problem != nil {
			s.explore(p.problem, lastMoves)
		}
	}
	return nil
}

// raise takes a bound on a part, and closes the part if that is enough.
func (s *search) raise(p *part, bound int64) {
	p.bound = max(p.bound, s.grain.RoundUp(min(bound, s.r.Cost())))
	if p.bound >= s.r.Cost() {
		p.problem, p.bound = nil, model.NoSolution
	}
	s.r.Raise(slices.MinFunc(s.open, func(a, b *part) int { return cmp.Compare(a.bound, b.bound) }).bound)
}

func (s *search) offerMembers(members []int32) { s.r.Offer(slices.Clone(members), -s.weigh(members)) }

// offer takes a solution of a problem, or nil.
func (s *search) offer(p *problem, set []int32) {
	if set == nil || -p.weigh(set) >= s.r.Cost() {
		return
	}
	var members []int32
	for _, v := range set {
		members = append(members, p.nodes[v].members...)
	}
	s.offerMembers(members)
}

// tighten takes turns at reductions, heuristics and reduced-cost fixing while they shrink a part.
func (s *search) tighten(p *part) {
	for round := 0; p.problem != nil; round++ {
		p.problem = s.withinLimits(reduce(p.problem, s.offerMembers, s.r.Pause))
		if p.problem == nil || !p.constrained() && len(p.where(func(n *node) bool { return !n.needless() })) == 0 {
			// A set with no positive or required node is no better than a lone node.
			break
		}
		current, before := p.problem, len(p.nodes)+len(p.arcs())
		b, hub := newBuilder(current, s.r.Rand, s.r.Pause), none
		if round == 0 && current.root == none && len(current.nodes) > manyNodes {
			hub = current.heaviest(slices.Concat(s.bestIn(current), current.roots()[:1]))
		}
		relax := func(m multipliers) (a *ascent, constant int64) {
			weight, constant := m.apply(current)
			a = current.ascend(weight, aim{-s.r.Cost() - constant, hub}, nil, s.r.Pause)
			if a.most == -steiner.Far {
				constant = 0
			}
			s.raise(p, -a.most-constant)
			s.offer(current, b.build(nil, s.favour(current, a.free())))
			return a, constant
		}
		if round == 0 {
			p.multipliers = bestMultipliers(current, func(m multipliers) int64 {
				a, constant := relax(m)
				return a.most + constant
			})
		}
		a, constant := relax(p.multipliers)
		if p.problem == nil {
			return
		}
		s.explore(current, 3+firstMoves/(1+len(current.nodes)/200))
		if s.r.Cost() == model.NoSolution {
			return
		}
		p.problem = a.fix(-s.r.Cost() + int64(s.grain) - constant)
		if p.problem != nil && 20*(len(p.nodes)+len(p.arcs())) >= 19*before && hub == none {
			return
		}
	}
	s.raise(p, model.NoSolution)
}

// withinLimits drops the nodes that cannot be joined to the root and the required nodes within
// the budget, or within the size.
func (s *search) withinLimits(p *problem) *problem {
	drop := func(limit int64, use func(n node) int64) {
		weight := make([]int64, len(p.nodes))
		for v, n := range p.nodes {
			weight[v] = -use(n)
		}
		p = p.ascend(weight, aim{hub: none}, nil, s.r.Pause).fix(-limit)
	}
	if p != nil && p.root != none && p.budget != unlimited {
		drop(p.budget, func(n node) int64 { return n.cost })
	}
	if p != nil && p.root != none && p.size > 0 {
		drop(int64(p.size), func(node) int64 { return 1 })
	}
	return p
}

// favour returns noisy discounts that are greater on some nodes.
func (s *search) favour(p *problem, nodes []int32) func(v int32) float64 {
	favoured := steiner.Mark(len(p.nodes), nodes)
	return func(v int32) float64 {
		if favoured[v] {
			return 0.3 * s.r.Rand.Float64()
		}
		return 0.7 + 0.3*s.r.Rand.Float64()
	}
}

// bestIn is what a problem has of the best set.
func (s *search) bestIn(p *problem) []int32 {
	inBest := steiner.Mark(len(s.nodes), s.r.Best())
	return p.where(func(n *node) bool { return inBest[n.members[0]] })
}

// explore anneals from the best set. A move takes out some nodes near each other, and builds
// on the rest. Without a root it may also start afresh elsewhere.
func (s *search) explore(p *problem, moves int) {
	b, random := newBuilder(p, s.r.Rand, s.r.Pause), s.r.Rand
	current := b.build(s.bestIn(p), nil)
	s.offer(p, current)
	for move := range moves {
		var kept []int32
		if current != nil && (p.root != none || random.IntN(8) > 0) {
			kept = b.ruin(current)
		} else {
			kept = []int32{random.Int32N(p.count())}
		}
		next := b.build(kept, s.favour(p, kept))
		if next == nil {
			continue
		}
		s.offer(p, next)
		weight := p.weigh(next)
		heat := float64(max(weight, -weight)) / float64(len(next)) * float64(moves-move) / float64(moves) / 4
		if current == nil || float64(p.weigh(current)-weight) <= heat*random.ExpFloat64() {
			current = next
		}
	}
}

// ruin returns a set without the nodes of a few short random walks in it.
func (b *builder) ruin(set []int32) []int32 {
	b.reset(set)
	for range 1 + b.random.IntN(3) {
		v := set[b.random.IntN(len(set))]
		for range 1 + b.random.IntN(12) {
			b.has[v] = false
			if len(b.out[v]) > 0 {
				v = b.out[v][b.random.IntN(len(b.out[v]))]
			}
		}
	}
	return slices.DeleteFunc(b.set, func(v int32) bool { return !b.has[v] })
}
