package cuts

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	integrality = 1e-6
	// maxRoundingFailures caps the branchings that only rounding errors call for.
	maxRoundingFailures = 200
	// A round may add this many cuts and columns, and a share of those in the LP.
	roundSize = 100
	// A cut leaves the LP when it has been slack for this many solves.
	slackAge = 5
)

// work does one round at the current node: it solves the LP, and then closes the
// node, adds columns and cuts, or branches. If ctx ends first, the next round
// repeats what was left undone.
func (s *Search) work(ctx context.Context) error {
	if s.approach != nil {
		return s.approachRoot(ctx)
	}
	n := s.current
	if n.guide != nil && !n.revisited && s.revisit(n) {
		return nil
	}
	solution, err := s.evaluate(ctx, n)
	if err != nil || solution.Status == highs.Interrupted {
		return err
	}
	kept := false
	keep := func() {
		if !kept && n.record != nil {
			kept, n.record.Rise = true, s.riseOf(n.bound)
			s.record(n.record, s.keep(solution))
		}
	}
	if n.bound > s.cutoff() {
		keep()
		s.learn(n, min(n.bound, s.model.Best()))
		s.current = nil
		return nil
	}
	priced := s.pricedColumns(&s.latest, roundSize+len(s.active)/10)
	if solution.Status != highs.Optimal {
		return s.recoverFrom(solution, priced)
	}
	s.learn(n, solution.Objective)
	n.values = append(n.values, solution.Objective)
	if s.fixByReducedCost(n) {
		keep()
	}
	if n == s.root {
		s.rootBasis = s.basis()
	}

	integral := len(s.fractional()) == 0
	var found []*cut
	if integral || !s.stalled(n) {
		found, err = s.separate(ctx, minViolation, roundSize+len(s.rows)/4)
		if err != nil {
			return err
		}
	}
	settled := len(found) == 0 && len(priced) == 0
	if settled && ctx.Err() != nil {
		return nil // The separation may have been cut short.
	}
	if settled || n == s.root {
		s.model.Round(ctx, s.x, settled && integral)
	}
	switch {
	case n.bound > s.cutoff():
		keep()
		s.current = nil
	case !settled:
		s.retire(slackAge)
		s.activate(priced)
		s.addRows(found)
		s.stats.Cuts += len(found)
	case integral:
		s.splitUnclosed(n)
	default:
		keep()
		if n == s.root && s.rootProof == nil {
			s.leaveRoot()
			if s.treeFits() {
				n.revisited = false
				return nil
			}
			n.guide = nil
		}
		if !s.follow(n) {
			return s.branch(ctx, n)
		}
	}
	return nil
}

// evaluate solves n's LP and raises its bound.
func (s *Search) evaluate(ctx context.Context, n *node) (highs.Solution, error) {
	// HiGHS's stop at the cutoff can be a little early, so aim above it, and finish
	// the solve if the certificate still falls short.
	for _, cutoff := range []float64{s.model.Best(), math.Inf(1)} {
		solution, err := s.solve(ctx, cutoff)
		if err != nil {
			return solution, err
		}
		if solution.Status == highs.Interrupted && solution.Duals == nil {
			return solution, nil
		}
		s.certify(solution, &s.latest)
		n.bound = max(n.bound, s.latest.bound)
		if solution.Status != highs.CutOff || n.bound > s.cutoff() || len(s.pricedColumns(&s.latest, 1)) > 0 {
			return solution, nil
		}
	}
	return highs.Solution{}, errors.New("cuts: HiGHS stopped at a cutoff that it was not given")
}

// recoverFrom deals with an LP that has neither an optimum nor a certificate that
// closes its node.
func (s *Search) recoverFrom(solution highs.Solution, priced []int32) error {
	if len(priced) > 0 {
		s.activate(priced)
		return nil
	}
	n := s.current
	s.roundingFailures++
	if s.roundingFailures > maxRoundingFailures {
		return errors.New("cuts: HiGHS keeps ending with the status " + solution.Status.String())
	}
	if n.retried {
		s.splitUnclosed(n)
		return nil
	}
	n.retried, s.safeSettings = true, true
	s.rebuild(func(j int32) bool { return s.globalUpper[j] != 0 }, slices.Clone(s.rows))
	return nil
}

// splitUnclosed handles a node that exact arithmetic would have closed. It splits
// the node on any free column, and gives up on it when that has been tried often.
func (s *Search) splitUnclosed(n *node) {
	free := int32(absent)
	for j, c := range s.columns {
		if c.Kind == Integer && s.lower[j] < s.upper[j] && (free == absent || s.x[j] > s.x[free]) {
			free = int32(j)
		}
	}
	s.current = nil
	switch {
	case free == absent && !n.retried:
		// The model has seen the node's only solution.
	case free == absent || s.roundingFailures >= maxRoundingFailures:
		s.unresolved = min(s.unresolved, n.bound)
	default:
		s.roundingFailures++
		s.split(n, candidate{column: free, bounds: [2]float64{n.bound, n.bound}}, min(math.Round(s.x[free]), s.upper[free]-1)+0.5)
	}
}

// fixByReducedCost reports whether it has fixed any column.
func (s *Search) fixByReducedCost(n *node) bool {
	changes := s.latest.fixings(s.columns, s.lower, s.upper, s.cutoff())
	for _, c := range changes {
		s.narrow(n, c)
	}
	return len(changes) > 0
}

func (s *Search) narrow(n *node, c change) {
	if n == s.root {
		s.globalLower[c.column], s.globalUpper[c.column] = c.lower, c.upper
	} else {
		n.changes = append(n.changes, c)
	}
	s.setBounds(c.column, c.lower, c.upper)
}

// stalled reports whether the last rounds closed too little of n's gap for more
// cuts to be better than branching.
func (s *Search) stalled(n *node) bool {
	window, share := 1, 0.2
	if n == s.root {
		window, share = 8, 0.02
	}
	last := len(n.values) - 1
	if !n.stalled && last >= window {
		gap := min(s.model.Best()-n.values[last], math.Abs(n.values[last])/10+s.step)
		n.stalled = n.values[last]-n.values[last-window] < share*gap
	}
	return n.stalled
}

// separate finds cuts that the LP's point violates. The model is asked only if
// the pool has few.
func (s *Search) separate(ctx context.Context, least float64, limit int) ([]*cut, error) {
	found := mostViolated(s.pool.cuts, s.x, least, limit)
	if len(found) >= limit/4 {
		return found, nil
	}
	rows := s.model.Separate(ctx, s.x)
	if err := validateRows(rows, len(s.columns)); err != nil {
		return nil, err
	}
	for _, row := range rows {
		found = append(found, s.pool.intern(row))
	}
	return mostViolated(found, s.x, least, limit), nil
}

// leaveRoot keeps the root's certificate and shrinks the LP for the many solves
// to come: columns that are fixed at zero or priced far out leave it.
func (s *Search) leaveRoot() {
	s.rootProof = &rootProof{
		certificate: certificate{s.latest.bound, slices.Clone(s.latest.reduced), slices.Clone(s.latest.errorBound)},
		lower:       slices.Clone(s.lower), upper: slices.Clone(s.upper), cutoff: s.cutoff(),
	}
	room := s.cutoff() - s.latest.bound
	wanted := make([]bool, len(s.columns))
	for _, j := range s.active {
		wanted[j] = s.status[j] == highs.Basic || s.upper[j] != 0 && (!s.columns[j].Dormant || s.latest.reduced[j] < room)
	}
	rows := slices.DeleteFunc(slices.Clone(s.rows), func(c *cut) bool { return !c.permanent && c.status == highs.Basic })
	s.rebuild(func(j int32) bool { return wanted[j] }, rows)
	s.load(s.rootBasis)
}
