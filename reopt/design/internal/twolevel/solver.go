package twolevel

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	// commitPatience is how long a plain commit waits for a design that was never
	// published to be proven, before it takes the best one found.
	commitPatience = 10 * time.Second
	// turn is how long the committed design and the redesign each search at a time.
	turn = 200 * time.Millisecond
)

var errForeign = errors.New("the problem is not a two-level design's")

// A solver runs up to three searches: for the design that is published, for the free
// redesign once links are built, and for a committed problem that it had skipped.
type solver struct {
	engine  *highs.Engine
	problem *problem
	// commits counts the plain commits that built reflects.
	commits int
	built   []model.Edge

	design, redesign *track
	// pending decides the links of the next plain commit, or is nil if all are final.
	pending       *track
	pendingWorked time.Duration
	// shown is the last design that was published and did not depend on pending.
	shown driver.Record

	redesignsTurn bool
	turnEnds      time.Time
}

func newSolver(engine *highs.Engine) model.Solver {
	return &solver{engine: engine, design: driver.NewTrack[*plan](engine), redesign: driver.NewTrack[*plan](engine)}
}

func (s *solver) Begin(ctx context.Context, given anytime.Problem) (model.Answer, error) {
	p, ok := given.(*problem)
	if !ok {
		return model.Answer{}, errForeign
	}
	if err := ctx.Err(); err != nil {
		return model.Answer{}, err
	}
	s.problem = p
	if s.commits > p.commits {
		s.commits, s.built = 0, nil
	}
	s.catchUp()
	return s.answer(), nil
}

// fork returns a track that starts from the design's last plan.
func (s *solver) fork(memory *driver.Warm) *track {
	t := driver.NewTrack[*plan](s.engine)
	t.Restore(s.design.Record(), memory)
	return t
}

// catchUp honours the commits whose designs are known, and gives each search its
// instance. While a commit is pending, the best design so far stands in for it.
func (s *solver) catchUp() {
	p := s.problem
	if forgotten := p.commits - len(p.recent); s.commits < forgotten || s.commits == p.commits {
		s.commits = max(s.commits, forgotten)
		s.dropPending()
	}
	for s.commits < p.commits && s.pending == nil {
		committed := newInstance(p.after(s.commits)[0](), s.built)
		if committed.identity() == s.shown.Identity {
			s.commits, s.built = s.commits+1, s.shown.Edges
			continue
		}
		s.pending, s.pendingWorked = s.fork(s.design.Memory()), 0
		take(s.pending, committed)
		if s.pending.Done() {
			s.honour()
		}
	}
	built := s.built
	if s.pending != nil {
		built = s.pending.Record().Edges
		for _, later := range p.after(s.commits + 1) {
			in := newInstance(later(), built)
			built = in.repair(built).links(in)
		}
	}
	if in := instanceOf(s.design); p.committed() && instanceOf(s.redesign) == nil && in != nil && len(in.builtEdges()) == 0 {
		// The search so far has been that for a free design.
		s.design, s.redesign = s.fork(nil), s.design
	}
	take(s.design, newInstance(p.stage, built))
	if p.committed() {
		take(s.redesign, newInstance(p.unbuilt(), nil))
	} else {
		s.redesign.Stop()
	}
}

func (s *solver) honour() {
	s.commits, s.built = s.commits+1, s.pending.Record().Edges
	s.dropPending()
}

func (s *solver) dropPending() {
	if s.pending != nil {
		s.pending.Close()
		s.pending = nil
	}
}

func (s *solver) Improve(ctx context.Context, publish func(model.Answer)) (done bool, err error) {
	if s.problem == nil {
		return true, nil
	}
	for t := s.next(); t != nil && err == nil && ctx.Err() == nil; t = s.next() {
		if t == s.pending {
			err = s.advancePending(ctx, publish)
			continue
		}
		err = t.Advance(ctx, turn)
		t.Publish(func() { publish(s.answer()) })
	}
	return s.next() == nil && err == nil, err
}

// next chooses the search to work on, or nil if all are done.
func (s *solver) next() *track {
	if s.pending != nil {
		return s.pending
	}
	if now := time.Now(); now.After(s.turnEnds) {
		s.redesignsTurn, s.turnEnds = !s.redesignsTurn, now.Add(turn)
	}
	switch redesign := s.problem.committed() && !s.redesign.Done(); {
	case redesign && (s.design.Done() || s.redesignsTurn && s.design.Started()):
		return s.redesign
	case !s.design.Done():
		return s.design
	}
	return nil
}

func (s *solver) advancePending(ctx context.Context, publish func(model.Answer)) error {
	began := time.Now()
	_, before, _ := s.pending.Best()
	err := s.pending.Advance(ctx, turn)
	s.pendingWorked += time.Since(began)
	_, after, _ := s.pending.Best()
	s.pending.MarkPublished()
	final := s.pending.Done() || s.pendingWorked >= commitPatience
	if final {
		s.honour()
	}
	if final || after < before {
		s.catchUp()
		publish(s.answer())
	}
	return err
}

func (s *solver) answer() model.Answer {
	answer := s.design.Answer()
	s.design.MarkPublished()
	if s.pending == nil {
		s.shown = s.design.Record()
	} else {
		// What is built may still change, so nothing is proven.
		answer.Bound, answer.Edges = 0, s.onlyFinalBuilt(answer.Edges)
	}
	if s.problem.committed() {
		if _, cost, _ := s.redesign.Best(); answer.Cost < cost {
			// The redesign must not look dearer than the design.
			offerLinks(s.redesign, answer.Edges)
		}
		_, cost, bound := s.redesign.Best()
		s.redesign.MarkPublished()
		answer.Set("redesign", answer.Estimate(cost, bound))
	}
	answer.Memo = s.memo()
	return answer
}

// onlyFinalBuilt takes the mark off the links that a pending commit may not build.
func (s *solver) onlyFinalBuilt(links []model.Edge) []model.Edge {
	final := map[string]bool{}
	for _, link := range s.built {
		final[linkKey(link)] = true
	}
	links = slices.Clone(links)
	for i, link := range links {
		key := linkKey(link)
		links[i].Built = link.Built && (final[key] || s.problem.listed.Has(key))
	}
	return links
}

func (s *solver) Close() {
	s.dropPending()
	s.design.Close()
	s.redesign.Close()
}
