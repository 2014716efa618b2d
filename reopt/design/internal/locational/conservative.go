package locational

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	// The stages of smoothing: for a bound, and for a tree's value.
	roughStages, fineStages = 2, 6
	// A tree must beat the best by one part in this many.
	consPrecision = 10_000
)

// A conservative is the method cons: the tree whose crossing points give the least sum. That sum
// is never below the tree's worst case, which is what the design then reports.
//
// The paper solves a cone program. Here the points are projected out: against any mix of the
// adversary each edge has a fixed least length, so the sum is at least a linear function of the
// tree. Those tangents close arcs by dual ascent, and are the cuts of the branch-and-cut.
type conservative struct {
	*search
	best int64
	// values has the trees seen so far, by a hash of their edges.
	values map[uint64]int64

	program *arbor.Program
	open    []int32
	length  int32
	unit    float64
}

func (s *search) solveConservative() error {
	const tries = 16
	c := &conservative{search: s, best: steiner.Far, values: map[uint64]int64{}}
	c.Accept(s.run.Best().Edges)
	c.Accept(s.descend(s.longest, s.longest))
	shape := s.newShape()
	var costs [][]int64
	for before := math.MaxInt / 20; 20*shape.OpenArcs() < 19*before; {
		before = shape.OpenArcs()
		var proven bool
		costs, proven = c.play(shape)
		if proven {
			return nil
		}
	}
	if !s.run.CanProve(shape.OpenArcs()) {
		for range tries {
			c.Accept(s.descend(s.run.Perturb(s.longest), costs[len(costs)-1]))
		}
		return nil
	}
	c.program, c.open = arbor.NewProgram(shape, s.run.Pause), openEdges(shape)
	c.unit = arbor.Unit(float64(c.best) / float64(len(s.run.Best().Edges)))
	c.length = c.program.AddColumn(cuts.Column{Key: cuts.Key(lengthColumn), Cost: c.unit, Upper: 2 * float64(c.best) / c.unit})
	for _, cost := range costs {
		c.program.Cuts = append(c.program.Cuts, c.row(cost))
	}
	return s.run.Prove(c.program, 1, c)
}

// tangents gives the open edges their least lengths against the best mix for some weights.
func (c *conservative) tangents(open []int32, weight []float64, stages int) []int64 {
	_, mix := c.cross(open, weight, stages, c.run.Pause)
	cost := slices.Clone(c.longest)
	for _, e := range open {
		c.run.Pause()
		cost[e] = c.tangent(e, mix)
	}
	return cost
}

// play is fictitious play, as for the exact method. It returns the tangents, and whether they
// prove the best tree.
func (c *conservative) play(shape *arbor.Shape) (costs [][]int64, proven bool) {
	const rounds, baseWeight = 8, 0.02
	weight, tree := slices.Repeat([]float64{baseWeight}, len(c.Edges)), c.run.Best().Edges
	for round := range rounds {
		for e := range weight {
			weight[e] -= (weight[e] - baseWeight) / float64(round+1)
		}
		for _, e := range tree {
			weight[e] += 1 / float64(round+1)
		}
		cost := c.tangents(openEdges(shape), weight, roughStages)
		costs, tree = append(costs, cost), c.descend(cost, cost)
		c.Accept(tree)
		if c.ascend(shape, cost, c.Incumbent()) >= c.Incumbent() {
			return nil, true
		}
	}
	return costs, false
}

func (c *conservative) row(cost []int64) cuts.Row {
	return lengthRow(c.program, c.length, c.unit, c.open, func(e int32) int64 { return cost[e] })
}

// Separate implements arbor.Cutter.
func (c *conservative) Separate(pt *arbor.Point) []cuts.Row {
	weight, stages := make([]float64, len(c.Edges)), roughStages+1
	for _, e := range c.open {
		weight[e] = pt.Edge(e) + 0.001
	}
	if pt.Integral {
		stages = fineStages
	}
	return []cuts.Row{c.row(c.tangents(c.open, weight, stages))}
}

// Rebuild implements arbor.Cutter. Tangents are not kept: the games find them again quickly.
func (c *conservative) Rebuild(driver.Cut) (cuts.Row, bool) { return cuts.Row{}, false }

// Incumbent implements arbor.Goal.
func (c *conservative) Incumbent() int64 { return c.best - c.best/consPrecision }

// Raise implements arbor.Goal. A bound on the sum says nothing of the worst case.
func (c *conservative) Raise(int64) {}

// Accept implements arbor.Goal.
func (c *conservative) Accept(edges []int32) int64 { return c.adopt(edges, &c.best, c.valueOf) }

// valueOf is a tree's conservative sum.
func (c *conservative) valueOf(edges []int32) int64 {
	var key uint64
	for _, e := range edges {
		key += cuts.Key(uint64(e))
	}
	value, seen := c.values[key]
	if !seen {
		length, _ := c.cross(edges, slices.Repeat([]float64{1}, len(c.Edges)), fineStages, c.run.Pause)
		value = int64(min(length+0.5, float64(steiner.Far/2)))
		c.values[key] = value
	}
	return value
}

// Guess implements arbor.Goal.
func (c *conservative) Guess(pt *arbor.Point) {
	c.Accept(c.descend(c.run.Discount(c.longest, pt.Edge), c.longest))
}
