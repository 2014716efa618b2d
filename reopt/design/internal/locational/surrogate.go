package locational

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A surrogate is the ordinary Steiner problem that the methods worst, avg and center
// solve. Its best tree is the design, at that tree's true worst case.
type surrogate struct {
	*search
	cost []int64
	// best is the design's total under cost, and bound is a bound on that.
	best, bound int64
}

// approximate runs a method that is not exact, beside a bound on the exact problem.
func (s *search) approximate() (err error) {
	shape := s.newShape()
	var exactBound int64
	raise := func(bound int64) {
		// One unit is held back, or the run could end before the method's tree is found.
		exactBound = max(exactBound, bound)
		s.run.Raise(exactBound - 1)
	}
	raise(s.ascend(shape, s.mean, s.run.Best().Cost))
	s.play(shape, firstRounds, nil, func([]int32) {}, raise)
	if s.method == cons {
		err = s.solveConservative()
	} else {
		var bound int64
		bound, err = s.solveSurrogate()
		exactBound = max(exactBound, bound)
	}
	s.run.Raise(exactBound)
	return err
}

// solveSurrogate returns what its proof shows of the exact problem, or 0.
func (s *search) solveSurrogate() (exactBound int64, err error) {
	const tries = 16
	p := &surrogate{search: s, cost: s.surrogateCosts()}
	p.best = steiner.Total(p.cost, s.run.Best().Edges)
	p.Accept(steiner.Improve(s.Graph, p.cost, s.run.Best().Edges, s.root, s.customer, s.run.Pause))
	p.Accept(s.descend(p.cost, p.cost))
	shape := s.newShape()
	for e, dominated := range steiner.Dominated(s.Graph, p.cost, s.customers, s.run.Pause) {
		if dominated {
			shape.Closed[2*e], shape.Closed[2*e+1] = true, true
		}
	}
	p.bound = s.ascend(shape, p.cost, p.best)
	if p.bound < p.best && s.run.CanProve(shape.OpenArcs()) {
		err = p.prove(shape)
	}
	for try := 0; try < tries && p.bound < p.best; try++ {
		p.Accept(s.descend(s.run.Perturb(p.cost), p.cost))
	}
	if s.method == avg || slices.Equal(p.cost, s.mean) {
		return p.bound, err
	}
	return 0, err
}

func (s *search) surrogateCosts() []int64 {
	switch s.method {
	case worst:
		return s.longest
	case avg:
		return s.mean
	}
	medians := make([]point, len(s.IDs))
	for v, sites := range s.sites {
		s.run.Pause()
		medians[v] = median(sites)
	}
	cost := make([]int64, len(s.Edges))
	for e, edge := range s.Edges {
		cost[e] = s.length(medians[edge.U], medians[edge.V])
	}
	return cost
}

func (p *surrogate) prove(shape *arbor.Shape) error {
	program, grain := arbor.NewProgram(shape, p.run.Pause), driver.NewGrain(p.cost)
	for a, j := range program.Bought {
		if j != arbor.NoColumn {
			program.Columns[j].Cost = grain.Float(p.cost[a>>1])
		}
	}
	return p.run.Prove(program, grain, p)
}

// Incumbent implements arbor.Goal.
func (p *surrogate) Incumbent() int64 { return p.best }

// Raise implements arbor.Goal.
func (p *surrogate) Raise(bound int64) { p.bound = max(p.bound, bound) }

// Accept implements arbor.Goal.
func (p *surrogate) Accept(edges []int32) int64 {
	return p.adopt(edges, &p.best, func(tree []int32) int64 { return steiner.Total(p.cost, tree) })
}

// adopt prunes some edges to a tree, and makes that the design if a method values it below
// the best so far. It returns the value, or steiner.Far if the edges miss a customer.
func (s *search) adopt(edges []int32, best *int64, valueOf func(tree []int32) int64) int64 {
	if !s.joins(edges) {
		return steiner.Far
	}
	edges = steiner.Prune(s.Graph, edges, s.root, s.customer)
	value := valueOf(edges)
	if value < *best {
		*best = value
		s.run.Replace(s.tree(edges, s.run.Pause))
	}
	return value
}

// Guess implements arbor.Goal.
func (p *surrogate) Guess(pt *arbor.Point) {
	p.Accept(p.descend(p.run.Discount(p.cost, pt.Edge), p.cost))
}
