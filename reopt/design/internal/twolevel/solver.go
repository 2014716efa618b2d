package twolevel

import (
	"context"
	"errors"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	// commitPatience is how long a commit waits for a design that was never
	// published to be proven, before it takes the best one found.
	commitPatience = 10 * time.Second
	// turn is how long the committed design and the redesign each search at a time.
	turn = 200 * time.Millisecond
	// A cheaper design is published soon, and a higher bound less often.
	designInterval = 20 * time.Millisecond
	boundInterval  = 250 * time.Millisecond
)

var errForeign = errors.New("the problem is not a two-level design's")

// A solver runs up to three searches: for the design that is published, for the
// free redesign once links are built, and for a committed problem that it skipped.
type solver struct {
	engine  *highs.Engine
	problem *problem
	// commits counts those that built reflects.
	commits int
	built   []model.Edge

	design, redesign *search
	// owed works on the problem of the next commit, if that is still to be honoured.
	owed       *search
	owedWorked time.Duration
	// shown is the last design that was published and did not depend on owed.
	shown record

	redesignsTurn bool
	turnEnds      time.Time
}

func newSolver(engine *highs.Engine) model.Solver {
	return &solver{engine: engine, design: &search{engine: engine}, redesign: &search{engine: engine}}
}

func (s *solver) Begin(ctx context.Context, given anytime.Problem) (model.Answer, error) {
	p, ok := given.(*problem)
	if !ok {
		return model.Answer{}, errForeign
	}
	if err := ctx.Err(); err != nil {
		return model.Answer{}, err
	}
	if s.problem = p; s.commits > p.commits {
		s.commits, s.built = 0, nil
	}
	s.catchUp()
	return s.answer(), nil
}

// catchUp honours the commits whose designs are known, and gives each search its
// instance. While a commit is owed, the best design so far stands in for it.
func (s *solver) catchUp() {
	p := s.problem
	forgotten := p.commits - len(p.frozen)
	if s.commits < forgotten || s.commits == p.commits {
		s.commits = max(s.commits, forgotten)
		s.dropOwed()
	}
	for s.commits < p.commits && s.owed == nil {
		frozen := newInstance(p.frozen[s.commits-forgotten], s.built)
		if frozen.fingerprint() == s.shown.identity {
			s.commits, s.built = s.commits+1, s.shown.links
			continue
		}
		s.owed, s.owedWorked = &search{engine: s.engine, recalled: s.design.record(), warm: s.design.remember()}, 0
		if s.owed.take(frozen); s.owed.done() {
			s.honour()
		}
	}
	built := s.built
	if s.owed != nil {
		built = s.owed.record().links
		for _, st := range p.frozen[s.commits+1-forgotten:] {
			in := newInstance(st, built)
			built = in.repair(built).links(in)
		}
	}
	if p.commits > 0 && s.redesign.in == nil && s.design.in != nil && len(s.design.in.builtEdges()) == 0 {
		// The search so far has been that for a free design.
		s.design, s.redesign = &search{engine: s.engine, recalled: s.design.record()}, s.design
	}
	s.design.take(newInstance(p.stage, built))
	if p.commits > 0 {
		if s.redesign.in == nil && s.redesign.recalled.links == nil {
			s.redesign.recalled.links = built
		}
		s.redesign.take(newInstance(p.stage, nil))
		s.shareWithRedesign()
	}
}

// shareWithRedesign keeps the redesign from looking dearer than the design.
func (s *solver) shareWithRedesign() {
	if free := s.redesign; s.design.in.sunk+s.design.best.cost < free.best.cost {
		free.best = cheaper(free.best, free.in.repair(s.design.record().links))
	}
}

func (s *solver) honour() {
	s.commits, s.built = s.commits+1, s.owed.record().links
	s.dropOwed()
}

func (s *solver) dropOwed() {
	if s.owed != nil {
		s.owed.stop()
		s.owed = nil
	}
}

// figures are what a new answer must change to be worth publishing.
type figures struct {
	commits       int
	costs, bounds [3]int64
}

func (s *solver) figures() figures {
	f := figures{commits: s.commits}
	for i, search := range []*search{s.design, s.redesign, s.owed} {
		if search != nil && search.in != nil {
			if f.costs[i] = search.best.cost; search != s.owed {
				f.bounds[i] = search.bound
			}
		}
	}
	return f
}

func (s *solver) Improve(ctx context.Context, publish func(model.Answer)) (done bool, err error) {
	if s.problem == nil {
		return true, nil
	}
	var published time.Time
	shown := s.figures()
	for {
		next := s.next()
		last := next == nil || err != nil || ctx.Err() != nil
		now, interval := s.figures(), boundInterval
		if now.costs != shown.costs || now.commits != shown.commits || s.design.proven() {
			interval = designInterval
		}
		if now != shown && (last || time.Since(published) >= interval) {
			if s.owed != nil {
				s.catchUp()
			}
			publish(s.answer())
			shown, published = s.figures(), time.Now()
		}
		if last {
			return next == nil && err == nil, err
		}
		// Without a limit, a change that was held back could wait for the next one.
		limit := turn
		if s.figures() != shown {
			limit = interval
		}
		err = s.advance(ctx, next, limit)
	}
}

// next chooses the search to work on, or nil if all are done.
func (s *solver) next() *search {
	if s.owed != nil {
		return s.owed
	}
	if now := time.Now(); now.After(s.turnEnds) {
		s.redesignsTurn, s.turnEnds = !s.redesignsTurn, now.Add(turn)
	}
	switch redesign := s.problem.commits > 0 && !s.redesign.done(); {
	case redesign && (s.design.done() || s.redesignsTurn && s.design.task != nil):
		return s.redesign
	case !s.design.done():
		return s.design
	}
	return nil
}

func (s *solver) advance(ctx context.Context, next *search, limit time.Duration) error {
	began := time.Now()
	err := next.advance(ctx, began.Add(limit))
	if next == s.owed {
		if s.owedWorked += time.Since(began); next.done() || s.owedWorked >= commitPatience {
			s.honour()
			s.catchUp()
		}
	}
	return err
}

func (s *solver) answer() model.Answer {
	d := s.design
	if s.problem.commits > 0 {
		s.shareWithRedesign()
	}
	answer := d.best.answer(d.in, d.bound)
	if s.owed == nil {
		s.shown = record{d.identity, answer.Edges, d.bound}
	} else {
		// What is built may still change, so nothing is proven.
		answer.Bound = 0
	}
	if s.problem.commits > 0 {
		answer.Set("redesign", answer.Estimate(s.redesign.best.cost, s.redesign.bound))
	}
	answer.Algorithm, answer.Memo = d.algorithm, s.memo()
	return answer
}

func (s *solver) Close() {
	s.dropOwed()
	s.design.stop()
	s.redesign.stop()
}
