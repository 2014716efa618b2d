package facility

import (
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

// maxColumns limits the links of the first stage that a program may have.
const maxColumns = 500_000

// A search finds the best plan of one instance.
type search struct {
	*instance
	best  *plan
	bound int64
	// active marks the futures that get cuts.
	active []bool

	pause func()
	// changed is told when best or bound has improved.
	changed func()
}

func (s *search) proven() bool { return s.bound >= s.best.cost }

// offer keeps a priced plan if it is the cheapest, and reports whether it was.
func (s *search) offer(p *plan) bool {
	if p.cost >= s.best.cost {
		return false
	}
	s.perfectWorst(p, func() {})
	s.best = p
	s.changed()
	return true
}

func (s *search) raise(bound int64) {
	if bound > s.bound {
		s.bound = min(bound, s.best.cost)
		s.changed()
	}
}

// approach improves the plan and the bound without an LP. With one future, that
// proves the optimum.
func (s *search) approach(tries int) {
	if len(s.futures) == 1 {
		s.solveOnlyFuture()
		return
	}
	p := s.polish(s.best.clone(), s.pause)
	s.perfectWorst(p, s.pause)
	s.offer(p)
	s.raise(s.foreseen(s.best.worst()).Solve(ufl.Options{Nodes: 20, Pause: s.pause}).Bound)
	s.toggleSites(tries)
}

// prove runs branch-and-cut.
func (s *search) prove(r *driver.Run[outcome]) error {
	if s.proven() || !r.HasEngine() {
		return nil
	}
	s.active[s.best.worst()] = true
	m, f := s.formulate()
	if len(f.Columns) > maxColumns {
		return nil
	}
	raise := func(bound float64) { s.raise(m.grain.Bound(bound, s.best.cost)) }
	bound, err := r.Solve(f, m, raise)
	raise(bound)
	return err
}
