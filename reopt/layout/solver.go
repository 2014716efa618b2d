package layout

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/reopt/layout/internal/exact"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// A Method is a heuristic that improves a drawing.
type Method uint8

// The methods. GRASP and Tabu are the best two of Napoletano et al., kept for
// comparison; Anneal measures better than either.
const (
	Anneal = Method(ordering.Anneal)
	GRASP  = Method(ordering.GRASP)
	Tabu   = Method(ordering.Tabu)
)

// String returns the method's name, as in [anytime.Result.Algorithm].
func (m Method) String() string {
	switch m {
	case GRASP:
		return "grasp"
	case Tabu:
		return "tabu"
	}
	return "anneal"
}

// What else can find an answer.
const (
	greedyAlgorithm = "greedy"
	exactAlgorithm  = "exact"
)

// Versions are at least this far apart, and take at most about this share of the
// time to encode.
const (
	publishInterval = 25 * time.Millisecond
	publishShare    = 10
)

// yieldInterval is how often a search gives way. With every processor busy, the
// goroutine or timer that would cancel it otherwise waits 10 ms for its turn.
const yieldInterval = 500 * time.Microsecond

// quickItems is the most nodes and bends that encode in about a millisecond. An
// interrupted search keeps a better version of a larger drawing for its next turn.
const quickItems = 2_500

type solver struct {
	engine *highs.Engine
	method Method

	// step is the last version handed out, and belongs to generation.
	step       *step
	generation generation
	exact      bool

	search  *ordering.Search
	stalled bool
	prover  *exact.Prover
	// refused means that the step's integer model turned out too large.
	refused bool
	// proverDone means that the integer model has no more to give.
	proverDone bool

	// encodeTime is what the last version took to place and encode, and
	// unpublished the time spent searching since.
	encodeTime, unpublished time.Duration
}

// NewSolver returns a Solver for one layout. With a nil engine, an exact layout
// is proven only where an ordinary one would be.
func NewSolver(engine *highs.Engine) anytime.Solver { return NewSolverWith(engine, Anneal) }

// NewSolverWith is NewSolver with a choice of heuristic.
func NewSolverWith(engine *highs.Engine, method Method) anytime.Solver {
	return &solver{engine: engine, method: method}
}

// Begin starts a step from the last version handed out. If the network is the
// one already drawn, the present step goes on instead.
func (s *solver) Begin(ctx context.Context, input anytime.Problem) (anytime.Result, error) {
	p, ok := input.(*problem)
	if !ok {
		return anytime.Result{}, fmt.Errorf("a %T is not a layout problem", input)
	}
	nodes, edges := p.canonical()
	old := s.step
	if old == nil || s.generation != p.spec.generation {
		old = p.spec.adopted.step()
	} else if old.draws(nodes, edges) {
		old.nodes, old.labels, s.exact = nodes, p.labels, p.spec.exact
		return s.result(greedyAlgorithm), nil
	}
	next, err := nextStep(ctx, old, nodes, edges, p.spec.generation)
	if err != nil {
		return anytime.Result{}, err
	}
	s.Close()
	next.labels = p.labels
	s.step, s.generation, s.exact = next, p.spec.generation, p.spec.exact
	start := time.Now()
	result := s.result(greedyAlgorithm)
	s.encodeTime, s.unpublished = 2*time.Since(start), 0 // placing takes about as long again
	return result, nil
}

func (s *solver) result(algorithm string) anytime.Result {
	return anytime.Result{
		Document:  s.step.document(s.note()),
		Memo:      encodeMemo(s.generation, s.step),
		Status:    s.step.status(),
		Algorithm: algorithm,
		Crossings: s.step.crossings,
	}
}

// note says why an exact layout will stay unproven, if that is known.
func (s *solver) note() string {
	if s.exact && s.step.status() != anytime.Optimal && s.tooLarge() {
		return "too large to prove: " + exact.Limits
	}
	return ""
}

func (s *solver) tooLarge() bool {
	return s.refused || s.step.maxEdgeBends < MaxLayer || exact.TooLarge(s.step.graph, s.step.order)
}

// Improve runs the heuristic until it stalls, and then for an exact layout the
// integer model.
func (s *solver) Improve(ctx context.Context, publish func(anytime.Result)) (done bool, err error) {
	if s.step == nil {
		return true, nil
	}
	if !s.step.proven && !s.stalled {
		s.runHeuristic(ctx, publish)
	}
	if s.stalled && !s.step.proven && s.exact && s.engine != nil && !s.proverDone && !s.tooLarge() {
		return s.prove(ctx, publish)
	}
	return s.step.proven || s.stalled, nil
}

func (s *solver) runHeuristic(ctx context.Context, publish func(anytime.Result)) {
	if s.search == nil {
		s.search = ordering.NewSearch(s.step.graph, s.step.order, s.step.crossings, ordering.Method(s.method))
	}
	offer := func() bool {
		order, crossings := s.search.Best()
		return s.offer(order, crossings, s.search.Proven(), s.method.String(), publish)
	}
	deadline, hasDeadline := ctx.Deadline()
	now := time.Now()
	for yielded := now; !s.stalled && ctx.Err() == nil; {
		s.stalled = !s.search.Step()
		if now.Sub(yielded) >= yieldInterval {
			runtime.Gosched()
			yielded = now
		}
		before := now
		now = time.Now()
		s.unpublished += now.Sub(before)
		// A large drawing cannot be encoded once ctx has ended, so do it just before.
		lastChance := hasDeadline && deadline.Sub(now) < 2*s.encodeTime && s.unpublished > s.encodeTime
		if (lastChance || s.unpublished >= max(publishInterval, publishShare*s.encodeTime)) && offer() {
			now = time.Now()
		}
	}
	if s.stalled || len(s.step.layer) <= quickItems {
		offer()
	}
}

// offer publishes an order if it is better than the last version, or a proof
// that the last version is the best.
func (s *solver) offer(order ordering.Order, crossings int64, proven bool, algorithm string, publish func(anytime.Result)) bool {
	better := crossings < s.step.crossings
	if !better && (!proven || s.step.proven) {
		return false
	}
	start := time.Now()
	s.step.proven = proven
	if better {
		s.step.order, s.step.crossings = order, crossings
		s.step.place()
	}
	result := s.result(algorithm)
	s.encodeTime, s.unpublished = time.Since(start), 0
	publish(result)
	return true
}

func (s *solver) prove(ctx context.Context, publish func(anytime.Result)) (done bool, err error) {
	if s.prover == nil {
		if ctx.Err() != nil {
			return false, nil
		}
		s.prover, err = exact.NewProver(s.engine, s.step.graph, s.step.order, s.step.crossings)
		if err != nil {
			return false, err
		}
		if s.prover == nil {
			s.refused = true
			publish(s.result(s.method.String()))
			return true, nil
		}
	}
	offer := func() {
		order, crossings, proven := s.prover.Result()
		s.offer(order, crossings, proven, exactAlgorithm, publish)
	}
	done, err = s.prover.Run(ctx, offer)
	offer()
	if done || err != nil {
		s.prover.Close()
		s.prover, s.proverDone = nil, done
	}
	return done, err
}

// Save returns nothing: the Memo holds all that is worth keeping.
func (s *solver) Save() []byte { return nil }

func (s *solver) Restore(memo, _ []byte) error {
	if len(memo) == 0 {
		return nil
	}
	generation, step, err := decodeMemo(memo)
	if err != nil {
		return fmt.Errorf("restoring a layout: %w", err)
	}
	s.Close()
	s.step, s.generation = step, generation
	return nil
}

// Close ends the searches of the present step.
func (s *solver) Close() {
	if s.search != nil {
		s.search.Close()
	}
	if s.prover != nil {
		s.prover.Close()
	}
	s.search, s.prover = nil, nil
	s.stalled, s.refused, s.proverDone = false, false, false
}
