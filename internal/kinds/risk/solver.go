package risk

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reoptd/reoptd/internal/kinds/risk/delay"
	"github.com/reoptd/reoptd/internal/kinds/risk/outage"
	"github.com/reoptd/reoptd/internal/kinds/risk/trip"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

// publishInterval spaces out the answers of one search.
const publishInterval = 50 * time.Millisecond

// A model is the search of either kind of risk.
type model interface {
	Done() bool
	// Step reports whether there is news.
	Step() bool
}

type solver struct {
	settings
	last   *spec
	trip   *trip.Trip
	outage *outage.Solver
	delay  *delay.Solver
	search model
	memo   memo
}

func (s *solver) Begin(ctx context.Context, given anytime.Problem) (anytime.Result, error) {
	p, ok := given.(*problem)
	if !ok {
		return anytime.Result{}, errors.New("the problem is not a risk's")
	}
	var err error
	if s.canFollow(p) {
		changes := s.trip.Follow(p.graph, p.shape == s.last.shape)
		if s.delay != nil {
			s.delay.Follow(&changes)
		} else {
			err = s.outage.Update(ctx, &changes)
		}
	} else {
		err = s.start(ctx, p)
	}
	if err != nil {
		s.Close()
		return anytime.Result{}, err
	}
	s.last = p.spec
	return s.result("repair")
}

func (s *solver) canFollow(p *problem) bool {
	if s.last == nil || s.last.params != p.params {
		return false
	}
	from, _ := p.graph.Lookup(p.from)
	to, _ := p.graph.Lookup(p.to)
	return from == s.from && to == s.to && (p.shape == s.last.shape || s.trip.Fits(p.graph))
}

func (s *solver) start(ctx context.Context, p *problem) (err error) {
	s.Close()
	g := p.graph
	s.settings, err = readSettings(p.params, g)
	if err != nil {
		return err
	}
	s.trip = trip.New(g, s.from, s.to, p.model == "delay")
	if p.model == "delay" {
		s.delay = delay.New(s.trip, s.gamma)
		s.search = s.delay
		return nil
	}
	s.outage = outage.New(s.trip, s.question)
	s.search = s.outage
	var disks []int32
	var links []outage.Link
	for _, name := range s.memo.Zones {
		if i := slices.Index(s.names, name); i >= 0 {
			disks = append(disks, int32(i))
		}
	}
	for _, ends := range s.memo.Links {
		a, hasA := g.Lookup(ends[0])
		b, hasB := g.Lookup(ends[1])
		if hasA && hasB {
			links = append(links, outage.Link([2]graph.Node{a, b}))
		}
	}
	s.outage.Suggest(disks, links)
	return s.outage.Update(ctx, nil)
}

func (s *solver) Improve(ctx context.Context, publish func(anytime.Result)) (done bool, err error) {
	if s.search == nil {
		return true, nil
	}
	news, published := false, time.Now()
	for over := s.search.Done(); !over && err == nil; {
		news = s.search.Step() || news || s.search.Done()
		over = s.search.Done() || ctx.Err() != nil
		if news && (over || time.Since(published) > publishInterval) {
			var result anytime.Result
			result, err = s.result("branch-and-bound")
			if err == nil {
				publish(result)
			}
			news, published = false, time.Now()
		}
	}
	return s.search.Done(), err
}

// Save has nothing to add to the memo, since routes are quickly found again.
func (s *solver) Save() []byte { return nil }

func (s *solver) Restore(memo, _ []byte) error {
	s.memo = memoOf(memo)
	return nil
}

func (s *solver) Close() {
	if s.outage != nil {
		s.outage.Close()
	}
	*s = solver{memo: s.memo}
}
