package cuts

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	// Past maxStoredBases open nodes, new ones keep no basis. Past maxOpenNodes,
	// the search goes depth first, so that its memory stays bounded.
	maxStoredBases = 10_000
	maxOpenNodes   = 200_000
)

// A node is a subproblem: its ancestors' changes and its own.
type node struct {
	parent  *node
	changes []change
	bound   float64
	start   *basis
	origin  *branching
	// record is the node as the next search will see it, and guide as the last one left it.
	// Either may be nil. Revisited is set once the guide has been applied.
	record, guide *fork
	revisited     bool
	// values are the LP's values in the rounds so far.
	values []float64
	// stalled ends the separation of fractional points, and retried is set after
	// a numerical failure.
	stalled, retried bool
}

// A Search proves a model's best solution optimal. It is for one goroutine at a
// time.
type Search struct {
	model Model
	step  float64
	*relaxation

	// rough is the last point of the approach.
	rough         []float64
	approach      *approach
	root, current *node
	open          pqueue.Queue[float64, *node]
	// deep is the stack of a depth-first search.
	deep []*node
	// unresolved is the least bound of the nodes that rounding errors kept open.
	unresolved       float64
	roundingFailures int

	// globalLower and globalUpper hold for every solution better than the best.
	globalLower, globalUpper []float64
	latest                   certificate
	rootProof                *rootProof
	rootBasis                *basis
	history                  []pseudocost
	probeIterations          int
	past                     past
	err                      error
}

// New prepares a search. It solves nothing yet. The engine may be nil only if f
// asks for an approach.
func New(engine *highs.Engine, f Formulation, model Model) (*Search, error) {
	if engine == nil && !f.Approach {
		return nil, highs.ErrUnavailable
	}
	if err := f.validate(); err != nil {
		return nil, err
	}
	r := newRelaxation(engine, &f)
	s := &Search{
		model: model, step: f.Step, relaxation: r,
		root:        &node{bound: math.Inf(-1), record: &fork{}, revisited: true},
		unresolved:  math.Inf(1),
		globalLower: slices.Clone(r.lower), globalUpper: slices.Clone(r.upper),
		history: make([]pseudocost, len(f.Columns)),
	}
	s.current = s.root
	var rows []*cut
	for i, row := range slices.Concat(f.Rows, f.Cuts) {
		c := r.pool.intern(row)
		c.permanent = c.permanent || i < len(f.Rows)
		r.pool.keep(c)
		if !c.inLP {
			c.inLP, rows = f.Approach, append(rows, c)
		}
	}
	if f.Approach {
		s.approach = newApproach(f.Columns, rows)
		return s, nil
	}
	r.rebuild(func(j int32) bool { return !f.Columns[j].Dormant && f.Columns[j].Upper != 0 }, rows)
	return s, nil
}

// Run searches until it is done or ctx ends, which is no error: the next call
// carries on. After each LP it calls progress, if that is not nil. When it is
// done, Bound equals the model's Best unless rounding errors, or the lack of an
// engine, prevented the proof. After an error, Bound and Memory still hold but
// the search is over.
func (s *Search) Run(ctx context.Context, progress func()) (done bool, err error) {
	for s.err == nil && ctx.Err() == nil {
		if s.current == nil && !s.advance() {
			s.close()
			return true, nil
		}
		s.err = s.work(ctx)
		if progress != nil {
			progress()
		}
	}
	return false, s.err
}

// Bound is a lower bound on the optimum, or -Inf before the first LP. It is never
// above the model's Best.
func (s *Search) Bound() float64 {
	bound := s.unresolved
	if s.current != nil {
		bound = min(bound, s.current.bound)
	}
	if s.open.Len() > 0 {
		least, _ := s.open.Min()
		bound = min(bound, least)
	}
	for _, n := range s.deep {
		bound = min(bound, n.bound)
	}
	if bound > s.cutoff() {
		return s.model.Best()
	}
	return bound
}

// Stats reports the work so far.
func (s *Search) Stats() Stats { return s.stats }

// Close frees the LP. Bound and Memory still work.
func (s *Search) Close() {
	s.close()
	if s.err == nil {
		s.err = errors.New("cuts: the search is closed")
	}
}

// cutoff is the highest cost that a better solution can have.
func (s *Search) cutoff() float64 {
	best := s.model.Best()
	if math.IsInf(best, 1) {
		return math.MaxFloat64
	}
	if cutoff := best - s.step; math.Abs(best) < 0x1p52*s.step {
		return cutoff
	}
	// best itself may have been rounded.
	return best + 2*roundoff*math.Abs(best)
}

// advance takes up the next open node, if there is one.
func (s *Search) advance() bool {
	for {
		var n *node
		switch {
		case len(s.deep) > 0:
			n, s.deep = s.deep[len(s.deep)-1], s.deep[:len(s.deep)-1]
		case s.open.Len() > 0:
			_, n = s.open.Pop()
		default:
			return false
		}
		if n.bound > s.cutoff() || !s.enter(n) {
			continue
		}
		if n.start != nil {
			s.load(n.start)
			n.start = nil
		}
		return true
	}
}

// enter gives the LP n's bounds, unless they contradict the global ones.
func (s *Search) enter(n *node) bool {
	s.fixGlobally()
	lower, upper := slices.Clone(s.globalLower), slices.Clone(s.globalUpper)
	for a := n; a != nil; a = a.parent {
		for _, c := range a.changes {
			j := c.column
			lower[j], upper[j] = max(lower[j], c.lower), min(upper[j], c.upper)
			if lower[j] > upper[j] {
				return false
			}
		}
	}
	for j := range lower {
		s.setBounds(int32(j), lower[j], upper[j])
	}
	s.current = n
	s.stats.Nodes++
	return true
}

func (s *Search) postpone(n *node) {
	if s.open.Len() < maxStoredBases {
		n.start = s.basis()
	}
	if s.open.Len() < maxOpenNodes {
		s.open.Push(n.bound, n)
	} else {
		s.deep = append(s.deep, n)
	}
}

// A rootProof is the root's certificate, kept to fix more columns whenever the
// best solution improves.
type rootProof struct {
	certificate
	lower, upper []float64
	cutoff       float64
}

func (s *Search) fixGlobally() {
	p := s.rootProof
	if p == nil || p.cutoff == s.cutoff() {
		return
	}
	p.cutoff = s.cutoff()
	for _, c := range p.fixings(s.columns, p.lower, p.upper, p.cutoff) {
		s.globalLower[c.column], s.globalUpper[c.column] = c.lower, c.upper
	}
}
