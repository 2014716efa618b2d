package twolevel

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A search follows one changing instance. From each to the next it keeps the
// plan, the cuts, the basis, and the bound where that still holds.
type search struct {
	engine *highs.Engine
	// recalled stands in for the last instance after a restart.
	recalled record
	// branched is the last run that reached branch-and-cut. Its state replaces warm
	// only when that is needed, which keeps the work out of a repair.
	branched *run
	warm     *driver.Warm

	in        *instance
	identity  fingerprint
	grain     driver.Grain
	best      *plan
	bound     int64
	algorithm string

	run      *run
	task     *driver.Task
	finished bool
	failed   bool
}

// A record is a plan and its bound, in terms that outlive the instance.
type record struct {
	identity fingerprint
	links    []model.Edge
	bound    int64
}

func (s *search) record() record {
	if s.in == nil {
		return s.recalled
	}
	return record{s.identity, s.best.links(s.in), s.bound}
}

func (s *search) proven() bool { return s.bound >= s.best.cost }

// take moves on to an instance, and repairs the plan for it. A search that is
// under way on an equal instance goes on.
func (s *search) take(in *instance) {
	identity := in.fingerprint()
	if s.in != nil && identity == s.identity {
		s.in.unreachable, s.finished = in.unreachable, s.finished && !s.failed
		return
	}
	s.stop()
	last, bound := s.record(), int64(0)
	if s.in != nil {
		bound = in.inherit(s.in, s.bound)
	} else if last.identity == identity {
		bound = last.bound
	}
	s.in, s.identity, s.grain, s.best = in, identity, in.grain(), in.repair(last.links)
	s.bound, s.algorithm, s.finished = s.grain.RoundUp(min(bound, s.best.cost)), model.Repair, false
}

// advance searches until the plan or the bound changes, or ctx ends, or at a
// convenient point after the given time.
func (s *search) advance(ctx context.Context, until time.Time) (err error) {
	if s.task == nil {
		s.run = &run{search: s, rng: rand.New(rand.NewPCG(uint64(len(s.in.Edges)), uint64(s.best.cost)))}
		s.task = driver.Start(s.run.work)
	}
	s.run.until = until
	if s.finished, err = s.task.Resume(ctx); s.done() {
		s.stop()
	}
	if s.failed = err != nil; s.failed {
		// In case the old basis was to blame.
		s.warm, s.branched = nil, nil
	}
	return err
}

func (s *search) done() bool { return s.finished || s.proven() }

func (s *search) remember() *driver.Warm {
	if s.branched == nil {
		return s.warm
	}
	p := s.branched.program
	return driver.Remember(s.branched.tree, p.IDs, p.layerNames(), s.warm)
}

func (s *search) stop() {
	s.task.Stop()
	s.run, s.task = nil, nil
}

func (in *instance) grain() driver.Grain {
	costs := [][]int64{in.build}
	if !in.plain() {
		costs = append(costs, in.upgrade)
		for _, s := range in.scenarios {
			costs = append(costs, s.late)
		}
	}
	return driver.NewGrain(costs...)
}

// repair makes a plan from what is left of an old one: it joins the customers by
// shortest paths, and chooses the upgrades anew.
func (in *instance) repair(links []model.Edge) *plan {
	const quickSteps, quickCells = 2000, 200_000
	cost, early := slices.Clone(in.build), make([]bool, len(in.IDs))
	var edges []int32
	for _, link := range links {
		if a := in.Find(link.From, link.To); a != steiner.None {
			edges, cost[a>>1], early[in.Head(a)] = append(edges, a>>1), 0, link.Primary
		}
	}
	p := in.newPlan(append(edges, steiner.Connect(in.Graph, cost, in.root, steiner.Mark(len(in.IDs), in.customers))...), early)
	if len(p.order)*len(in.scenarios) > quickCells {
		return p
	}
	return in.bestOnTree(p, quickSteps, func() {})
}

// inherit turns a bound on an older instance into one on this one, or 0. If every
// design of this instance was one of the old, then the optimum fell by no more
// than the prices did.
func (in *instance) inherit(old *instance, bound int64) int64 {
	covers := func(now, before []int32) bool {
		has := steiner.Mark(len(in.IDs), now)
		return !slices.ContainsFunc(before, func(v int32) bool {
			w, ok := in.Lookup(old.IDs[v])
			return !ok || !has[w]
		})
	}
	if in.decimals != old.decimals || in.IDs[in.root] != old.IDs[old.root] || len(in.builtEdges()) != len(old.builtEdges()) ||
		!covers(in.customers, old.customers) || !covers(in.early, old.early) {
		return 0
	}
	var late [][2][]int64
	for _, before := range old.scenarios {
		k := slices.IndexFunc(in.scenarios, func(s scenario) bool { return s.name == before.name })
		if k < 0 || !covers(in.scenarios[k].primary, before.primary) {
			return 0
		}
		late = append(late, [2][]int64{before.late, in.scenarios[k].late})
	}
	upgrades := !old.plain()
	for e := range int32(len(in.Edges)) {
		ends := in.Ends(2 * e)
		a := old.Find(ends[0], ends[1])
		if a == steiner.None {
			// A design with a new edge costs that edge at least.
			if in.built[e] != unbuilt || in.build[e] < bound {
				return 0
			}
			continue
		}
		was := a >> 1
		if old.built[was] != in.built[e] {
			return 0
		}
		var upgradeFall int64
		if upgrades {
			upgradeFall = max(0, old.upgrade[was]-in.upgrade[e])
			for _, r := range late {
				upgradeFall = max(upgradeFall, r[0][was]-r[1][e])
			}
		}
		bound = max(0, bound-max(0, old.build[was]-in.build[e]+upgradeFall))
	}
	return bound
}
