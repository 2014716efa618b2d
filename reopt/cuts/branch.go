package cuts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	down = 0
	up   = 1
)

const (
	// A pseudocost is trusted after this many observations of each side.
	reliable = 2
	// lookahead is how many candidates in a row may fail to beat the best.
	lookahead = 4
	// A trial gets trialIterations, and all trials together get trialAllowance and
	// two fifths of the search's iterations.
	trialIterations = 60
	trialAllowance  = 5000
)

// A pseudocost is the mean rise of the LP per unit that a column was moved, down
// and up.
type pseudocost struct {
	Sum   [2]float64
	Count [2]int32
}

func (p *pseudocost) observe(side int, rise float64) {
	p.Sum[side] += max(rise, 0)
	p.Count[side]++
}

func (p *pseudocost) mean(side int, otherwise float64) float64 {
	if p.Count[side] == 0 {
		return otherwise
	}
	return p.Sum[side] / float64(p.Count[side])
}

// A branching is how a node came to be, until its first LP has been learnt from.
type branching struct {
	column           int32
	side             int
	distance, before float64
}

func (s *Search) learn(n *node, value float64) {
	if b := n.origin; b != nil && !math.IsInf(value, 0) {
		s.history[b.column].observe(b.side, (value-b.before)/b.distance)
	}
	n.origin = nil
}

// fractional lists the fractional Integer columns of the highest priority.
func (s *Search) fractional() []int32 {
	var columns []int32
	priority := int8(math.MinInt8)
	for _, j := range s.active {
		c := &s.columns[j]
		if c.Kind != Integer || c.Priority < priority || math.Abs(s.x[j]-math.Round(s.x[j])) <= integrality {
			continue
		}
		if c.Priority > priority {
			priority, columns = c.Priority, columns[:0]
		}
		columns = append(columns, j)
	}
	return columns
}

func distances(x float64) [2]float64 { return [2]float64{x - math.Floor(x), math.Ceil(x) - x} }

type candidate struct {
	column int32
	score  float64
	bounds [2]float64
	// proofs are the trials that have closed a side.
	proofs [2]*keptLP
}

// branch splits n by reliability branching (Achterberg, Koch and Martin,
// "Branching rules revisited", 2005): columns are ranked by the product of their
// pseudocosts, and those with too little history are tried with a short solve.
func (s *Search) branch(ctx context.Context, n *node) error {
	best, sinceBest := candidate{score: -1}, 0
	for _, c := range s.rank(n) {
		h := &s.history[c.column]
		affordable := s.probeIterations < trialAllowance+s.stats.Iterations*2/5
		if min(h.Count[down], h.Count[up]) < reliable && affordable {
			if finished, err := s.try(ctx, n, &c); !finished {
				return err
			}
		}
		oneSided := max(c.bounds[down], c.bounds[up]) > s.cutoff()
		sinceBest++
		if c.score > best.score || oneSided {
			best, sinceBest = c, 0
		}
		if sinceBest >= lookahead || oneSided {
			break
		}
	}
	s.split(n, best, s.x[best.column])
	return nil
}

func (s *Search) score(rise [2]float64) float64 {
	least := s.step * 1e-3
	return max(rise[down], least) * max(rise[up], least)
}

func (s *Search) rank(n *node) []candidate {
	var all pseudocost
	for _, j := range s.active {
		for side := range 2 {
			if h := &s.history[j]; h.Count[side] > 0 {
				all.observe(side, h.mean(side, 0))
			}
		}
	}
	var candidates []candidate
	for _, j := range s.fractional() {
		rise := distances(s.x[j])
		for side := range rise {
			rise[side] *= s.history[j].mean(side, all.mean(side, s.step))
		}
		candidates = append(candidates, candidate{column: j, score: s.score(rise), bounds: [2]float64{n.bound, n.bound}})
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return candidates
}

// try scores c by a few simplex iterations on each side.
func (s *Search) try(ctx context.Context, n *node, c *candidate) (finished bool, err error) {
	j, value := c.column, n.values[len(n.values)-1]
	lower, upper := s.lower[j], s.upper[j]
	var rise [2]float64
	var proof certificate
	for side, narrowed := range s.sides(j, s.x[j]) {
		s.setBounds(j, narrowed.lower, narrowed.upper)
		solution, err := s.probe(ctx, trialIterations, s.model.Best())
		if err != nil {
			return false, err
		}
		s.probeIterations += solution.Iterations
		s.certify(solution, &proof)
		s.setBounds(j, lower, upper)
		s.restoreBasis()
		if solution.Status == highs.Interrupted {
			return false, nil
		}
		c.bounds[side] = max(c.bounds[side], proof.bound)
		if proof.bound > s.cutoff() {
			c.proofs[side] = s.keep(solution)
		}
		if solution.Status == highs.Infeasible {
			solution.Objective = min(s.model.Best(), value+math.Abs(value)+s.step)
		}
		rise[side] = min(solution.Objective, s.model.Best()) - value
		s.history[j].observe(side, rise[side]/distances(s.x[j])[side])
	}
	c.score = s.score(rise)
	return true, nil
}

func (s *Search) sides(j int32, at float64) [2]change {
	return [2]change{{j, s.lower[j], math.Floor(at)}, {j, math.Ceil(at), s.upper[j]}}
}

// split replaces n by its two children. The search dives into the likelier one
// while that is not far behind the best open node, because the LP is warm there.
func (s *Search) split(n *node, c candidate, at float64) {
	j, bounds := c.column, c.bounds
	var children []*node
	records := s.recordSplit(n, j, at, [2]float32{s.riseOf(bounds[down]), s.riseOf(bounds[up])})
	for side, narrowed := range s.sides(j, at) {
		if bounds[side] > s.cutoff() {
			s.record(records[side], c.proofs[side])
			continue
		}
		child := &node{parent: n, changes: []change{narrowed}, bound: bounds[side], record: records[side]}
		if len(n.values) > 0 {
			child.origin = &branching{j, side, distances(at)[side], n.values[len(n.values)-1]}
		}
		children = append(children, child)
	}
	s.current, n.values = nil, nil
	if len(children) == 0 {
		return
	}
	if distances(at)[down] < 0.3 {
		slices.Reverse(children)
	}
	next := children[len(children)-1]
	if len(children) == 2 {
		s.postpone(children[0])
	}
	if s.open.Len() > 0 && s.open.Len() < maxOpenNodes {
		if least, _ := s.open.Min(); next.bound-least > (s.cutoff()-least)/2 {
			s.postpone(next)
			return
		}
	}
	s.enter(next)
}
