package daemon

import (
	"cmp"
	"context"
	"runtime/debug"
	"sync"
	"time"

	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	// quantum is the least time that a first answer is improved before a newer
	// event may interrupt. It is what keeps a steady stream from starving a search.
	quantum = 3 * time.Millisecond
	// saveInterval is how stale a solver's warm state may be in a snapshot.
	saveInterval = 10 * time.Second
)

// A search solves one design or layout, a step at a time, on a goroutine of its
// own. A step ends when it is solved, out of time or interrupted.
type search struct {
	n      *network
	kind   string
	ctx    context.Context
	cancel context.CancelFunc

	// These are for the network's goroutine.
	given int64 // the view's Changed at the last step
	busy  bool
	// overtaken says that the last step was interrupted, and firstTook how long its first answer took.
	overtaken bool
	firstTook time.Duration
	interrupt context.CancelFunc
	step      sync.WaitGroup
	// unseen and unanswered are when the oldest event came that no step has been
	// given, and that the present step has yet to answer.
	unseen, unanswered time.Time

	// These are for the step's goroutine.
	solver anytime.Solver
	saved  time.Time

	mu  sync.Mutex
	out outcome
}

// An outcome is what a step has produced since the network last looked.
type outcome struct {
	answer    *reopt.Answer
	warm      []byte
	firstTook time.Duration
	// ended says that the step is over, and finished that it was not interrupted.
	ended, finished bool
}

// dispatchSearches starts or interrupts a step for each view that has changed.
// Only a network whose answers are all published may call it, so that each step
// starts from the answer that readers have.
func (n *network) dispatchSearches() {
	if n.life != serving || n.p.reading.Err() != nil {
		return
	}
	for view, s := range n.searches {
		if n.core.View(view.Kind(), view.Name()) != view {
			s.close()
			delete(n.searches, view)
		}
	}
	// Steps begin in rounds, so that they share one copy of the graph.
	mayBegin := n.uncut.Load() == 0
	var waitedLongest *reopt.View
	for _, view := range n.core.Views() {
		s := n.searches[view]
		if s == nil {
			s = n.newSearch(view)
			n.searches[view] = s
		}
		switch {
		case s.given >= view.Changed():
		case s.busy:
			s.interrupt()
		case n.paces(s):
			if waitedLongest == nil || s.given < n.searches[waitedLongest].given {
				waitedLongest = view
			}
		case mayBegin:
			s.begin(view)
		}
	}
	if waitedLongest != nil && n.pacer.mayRun(n.mailbox.wake) {
		n.pacer.running = n.searches[waitedLongest]
		n.pacer.running.begin(waitedLongest)
	}
}

func (n *network) newSearch(view *reopt.View) *search {
	if kinds.Named(string(view.Kind())).Search.NeedsHiGHS && n.p.config.Engine == nil {
		n.p.noEngine.Do(func() {
			n.p.config.Log.Warn("designs get heuristic answers and few proofs", "reason", highs.ErrUnavailable)
		})
	}
	s := &search{n: n, kind: string(view.Kind()), given: -1, saved: time.Now()}
	s.ctx, s.cancel = context.WithCancel(n.ctx)
	if a := view.Answer; a != nil && a.Offset >= view.Changed() && a.Status != anytime.Feasible {
		s.given = view.Changed()
	}
	return s
}

func (s *search) begin(view *reopt.View) {
	cut, offset, frozen := s.n.core.DeferredProblem(view), s.n.offset, *view
	s.n.uncut.Add(1)
	endCut := sync.OnceFunc(func() {
		if s.n.uncut.Add(-1) == 0 {
			s.n.mailbox.wake()
		}
	})
	s.given, s.busy = view.Changed(), true
	s.unanswered, s.unseen = s.unseen, time.Time{}
	ctx, interrupt := context.WithCancel(s.ctx)
	s.interrupt = interrupt
	s.step.Go(func() {
		defer interrupt()
		defer s.report(func(out *outcome) { out.ended, out.finished = true, ctx.Err() == nil })
		defer s.confinePanic(&frozen)
		defer endCut()
		s.solve(ctx, &frozen, offset, func() anytime.Problem {
			defer endCut()
			problem := cut()
			// A long search must not keep the round's graph in memory.
			cut = nil
			return problem
		})
	})
}

func (s *search) solve(ctx context.Context, view *reopt.View, offset int64, cut func() anytime.Problem) {
	d, started := s.n.p.Daemon, time.Now()
	publish := func(result anytime.Result) {
		d.metrics.solved(s.kind, result.Algorithm, time.Since(started))
		s.report(func(out *outcome) { out.answer = &reopt.Answer{Result: result, Offset: offset} })
	}
	var spent time.Duration
	var done bool
	var err error
	improve := func(ctx context.Context, cancel context.CancelFunc) {
		defer cancel()
		from := time.Now()
		done, err = s.solver.Improve(ctx, publish)
		spent += time.Since(from)
	}

	d.quick.run(s.ctx, func() {
		started = time.Now()
		problem := cut()
		if s.solver == nil {
			s.open(view)
		}
		var first anytime.Result
		first, err = s.solver.Begin(s.ctx, problem)
		if err == nil {
			publish(first)
			s.report(func(out *outcome) { out.firstTook = time.Since(started) })
			improve(context.WithTimeout(s.ctx, min(max(quantum, time.Since(started)), d.config.TimeLimit)))
		}
	})
	for !done && err == nil && ctx.Err() == nil && spent < d.config.TimeLimit {
		d.slow.run(ctx, func() { improve(d.slow.share(ctx, min(saveInterval, d.config.TimeLimit-spent))) })
		s.saveIfDue()
	}
	if err != nil && s.ctx.Err() == nil {
		d.metrics.solverErrors.WithLabelValues(s.kind).Inc()
		s.n.log.Error("a search failed; its last answer stands", "view", view, "error", err)
	}
	if ctx.Err() == nil {
		s.saved = time.Time{}
	}
	s.saveIfDue()
}

func (s *search) open(view *reopt.View) {
	var err error
	s.solver, err = view.NewSolver(s.n.p.config.Engine)
	if err != nil {
		s.n.log.Error("a view's stored state is unreadable", "view", view, "error", err)
	}
}

func (s *search) saveIfDue() {
	if s.solver != nil && time.Since(s.saved) >= saveInterval {
		warm := s.solver.Save()
		s.saved = time.Now()
		s.report(func(out *outcome) { out.warm = warm })
	}
}

// confinePanic costs the view its solver. The next change starts another.
func (s *search) confinePanic(view *reopt.View) {
	if cause := recover(); cause != nil {
		s.n.p.metrics.solverErrors.WithLabelValues(s.kind).Inc()
		s.n.log.Error("panic in a search; its last answer stands", "view", view, "cause", cause, "stack", string(debug.Stack()))
		if solver := s.solver; solver != nil {
			s.solver = nil
			defer func() { _ = recover() }()
			solver.Close()
		}
	}
}

func (s *search) report(update func(*outcome)) {
	s.mu.Lock()
	update(&s.out)
	s.mu.Unlock()
	s.n.mailbox.wake()
}

func (n *network) collectAnswers() {
	for view, s := range n.searches {
		s.mu.Lock()
		out := s.out
		s.out = outcome{}
		s.mu.Unlock()
		if out.answer != nil {
			view.Answer, n.unpublished = out.answer, true
			n.needSnapshot(snapshotDue)
		}
		if out.warm != nil {
			view.Warm = out.warm
			n.needSnapshot(snapshotDue)
		}
		s.firstTook = cmp.Or(out.firstTook, s.firstTook)
		if out.ended {
			s.busy, s.overtaken = false, !out.finished
		}
		if out.finished {
			n.needSnapshot(snapshotUrgent)
			n.p.snapshots.hurry()
		}
	}
}

// measure times a view's events, just after a publish.
func (s *search) measure(view *reopt.View, arrivals []arrival, now time.Time) {
	if !s.unanswered.IsZero() && view.Answer != nil && view.Answer.Offset >= s.given {
		s.n.p.metrics.readable(s.kind, now.Sub(s.unanswered), 1)
		s.unanswered = time.Time{}
	}
	if s.unseen.IsZero() && view.Changed() > s.given && len(arrivals) > 0 {
		s.unseen = time.UnixMilli(arrivals[0].time)
	}
}

// windDown ends every step, and keeps what each has learnt.
func (n *network) windDown() {
	for _, s := range n.searches {
		s.cancel()
	}
	for _, s := range n.searches {
		s.step.Wait()
		s.saved = time.Time{}
		s.saveIfDue()
	}
	n.publish()
}

func (s *search) close() {
	s.cancel()
	s.n.p.tasks.Go(func() {
		s.step.Wait()
		if s.solver != nil {
			s.solver.Close()
		}
	})
}

func (n *network) dropSearches() {
	for _, s := range n.searches {
		s.close()
	}
	clear(n.searches)
}
