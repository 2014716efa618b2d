package prize

import "github.com/reoptd/reoptd/reopt/anytime"

// A Sweep makes variants of one problem that differ in Γ.
type Sweep struct{ problem problem }

// NewSweep fails for a problem of another model.
func NewSweep(p anytime.Problem) (*Sweep, bool) {
	own, ok := p.(*problem)
	if !ok {
		return nil, false
	}
	return &Sweep{*own}, true
}

// At is the problem with both of its Γs set.
func (s *Sweep) At(gamma int) anytime.Problem {
	p := s.problem
	p.gammaEdges, p.gammaNodes = gamma, gamma
	return &p
}

// Ladder is 0, 1, 2, 5, 10, 20 and so on, up to a Γ that covers every deviation that
// a tree can meet.
func (s *Sweep) Ladder() []int {
	in := s.problem.instance()
	uncertain := func(l robustCosts) (n int) {
		for _, d := range l.deviation {
			n += int(min(d, 1))
		}
		return n
	}
	all := max(min(uncertain(in.links), len(in.IDs)-1), uncertain(in.prizes))
	var ladder []int
	for gamma, step := 0, 0; gamma < all; step++ {
		ladder = append(ladder, gamma)
		gamma = max(2*gamma, 1)
		if step%3 == 2 {
			gamma += gamma / 4
		}
	}
	return append(ladder, all)
}
