package capacity

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	// constructionSteps is into how many shares the construction splits a scenario.
	constructionSteps = 10
	// maxColumns is the most edges that get an LP.
	maxColumns = 100_000
	// The moves of the first annealing, for each edge of the design, and the rounds of
	// ever longer ones that stand in for a branch-and-cut.
	firstMoves, lastRounds = 10, 6
)

type search struct {
	*plan
	r *driver.Run[[]int64]
}

func (in *instance) Search(r *driver.Run[[]int64]) error {
	if in.refusal != nil {
		return nil
	}
	s := &search{newPlan(in, r.Pause), r}
	if !r.Warm() {
		s.restart(make([]int64, len(in.Edges)), 1)
		s.restart(make([]int64, len(in.Edges)), constructionSteps)
	}
	s.restart(r.Best(), 1)
	s.anneal(firstMoves, lowHeat)
	if len(in.Edges) <= maxColumns {
		if err := s.prove(); err != nil {
			return err
		}
	}
	for round := range lastRounds {
		s.restart(r.Best(), 1)
		s.anneal(firstMoves<<round, highHeat)
	}
	return nil
}

func (s *search) offer() {
	if s.total < s.r.Cost() {
		s.r.Offer(slices.Clone(s.units), s.total)
	}
}

// restart builds a plan from some units, and trims it.
func (s *search) restart(units []int64, steps int64) {
	s.build(units, steps, s.r.Rand)
	s.trim(s.used())
	s.keep()
	s.offer()
}

func (p *plan) used() (edges []int32) {
	for e, n := range p.units {
		if n > 0 {
			edges = append(edges, int32(e))
		}
	}
	return edges
}

// The heat of an annealing is a share of the mean cost of one unit.
const lowHeat, highHeat = 0.05, 0.2

// anneal makes some moves for each edge of the design. One that raises the cost may stand,
// less and less often.
func (s *search) anneal(movesPerEdge int, heat float64) {
	used := s.used()
	var sum int64
	for _, e := range used {
		sum += s.cost[e]
	}
	moves := movesPerEdge * len(used)
	for move := range moves {
		before := s.total
		s.move(s.Head(2*used[s.r.Rand.IntN(len(used))] + s.r.Rand.Int32N(2)))
		if float64(s.total-before) > heat*float64(sum)/float64(len(used))*float64(moves-move)/float64(moves)*s.r.Rand.ExpFloat64() {
			s.undo(0)
		}
		s.keep()
		s.offer()
	}
}

// move takes units from a few edges near a node, buys other ways under noisy prices, and
// then sells what has become needless near the purchases.
func (s *search) move(start int32) {
	random := s.r.Rand
	var edges, near []int32
	var units []int64
	for v, count := start, 1+random.IntN(4); count > 0; count-- {
		// A step along any edge lets the move reach links that the design does not join nearby.
		if out := s.Out(v); len(edges) > 0 && random.IntN(2) == 0 {
			v = s.Head(out[random.IntN(len(out))])
		}
		arcs := slices.DeleteFunc(slices.Clone(s.Out(v)), func(a int32) bool { return s.units[a>>1] == 0 || slices.Contains(edges, a>>1) })
		if len(arcs) == 0 {
			continue
		}
		a := arcs[random.IntN(len(arcs))]
		n := s.units[a>>1]
		edges, units = append(edges, a>>1), append(units, n-1-random.Int64N(1+random.Int64N(n)))
		near, v = append(near, v, s.Head(a)), s.Head(a)
	}
	for _, v := range near {
		for _, a := range s.Out(v) {
			s.price[a>>1] = int64(float64(s.usual[a>>1]) * (0.6 + 0.4*random.Float64()))
		}
	}
	if len(edges) > 0 {
		s.price[edges[0]] = min(3*s.usual[edges[0]], graph.MaxTotalCost)
	}
	s.cut(edges, units, random.IntN(len(s.flow)))
	var nearby []int32
	for _, v := range append(near, s.bought...) {
		for _, a := range s.Out(v) {
			s.price[a>>1], nearby = s.usual[a>>1], append(nearby, a>>1)
		}
	}
	s.trim(nearby)
}
