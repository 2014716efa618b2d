package design

import (
	"context"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

var errForeign = errors.New("the problem is not a design's")

// A solver learns its model from its stored state or its first problem.
type solver struct {
	engine *highs.Engine
	model  *model.Model
	inner  model.Solver
}

// NewSolver returns a solver for one design of any model. With a nil engine the
// designs are heuristic, and are optimal only where dual ascent proves it.
func NewSolver(engine *highs.Engine) anytime.Solver { return &solver{engine: engine} }

func (s *solver) use(m *model.Model) {
	if s.model != m {
		s.Close()
		s.model, s.inner = m, m.NewSolver(s.engine)
	}
}

func (s *solver) Begin(ctx context.Context, p anytime.Problem) (anytime.Result, error) {
	own, ok := p.(*problem)
	if !ok {
		return anytime.Result{}, errForeign
	}
	s.use(own.model)
	answer, err := s.inner.Begin(ctx, own.Problem)
	if err != nil {
		return anytime.Result{}, err
	}
	return s.result(&answer)
}

func (s *solver) Improve(ctx context.Context, publish func(anytime.Result)) (bool, error) {
	if s.inner == nil {
		return true, nil
	}
	var failed error
	done, err := s.inner.Improve(ctx, func(answer model.Answer) {
		if result, err := s.result(&answer); err != nil {
			failed = err
		} else {
			publish(result)
		}
	})
	return done, errors.Join(err, failed)
}

func (s *solver) result(a *model.Answer) (anytime.Result, error) {
	e := a.Estimate(a.Cost, a.Bound)
	text, err := marshal(s.model, a, e)
	return anytime.Result{Document: text, Memo: label(s.model, a.Memo), Status: e.Status, Algorithm: a.Algorithm, Gap: e.Gap}, err
}

func (s *solver) Save() []byte {
	if s.inner == nil {
		return nil
	}
	return label(s.model, s.inner.Save())
}

func (s *solver) Restore(memo, saved []byte) error {
	var bodies [2][]byte
	for i, data := range [][]byte{memo, saved} {
		if len(data) == 0 {
			continue
		}
		m, body, err := unlabel(data)
		switch {
		case err != nil && i == 0:
			return fmt.Errorf("the design's stored state: %w", err)
		case err == nil && (s.model == nil || s.model == m):
			// Saved state only speeds things up, so it must not cost the memo.
			s.use(m)
			bodies[i] = body
		}
	}
	if s.inner == nil {
		return nil
	}
	return s.inner.Restore(bodies[0], bodies[1])
}

func (s *solver) Close() {
	if s.inner != nil {
		s.inner.Close()
	}
}
