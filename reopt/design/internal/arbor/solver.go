// Package arbor is the part of a solver that every model whose design is one plain
// tree shares: the anytime search with its stored state, and the directed-cut
// program of an arborescence. A model adds the tree's cost.
package arbor

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/highs"
)

const memoVersion = 1

// A Tree is a design: a node and the edges that hang from it. The empty tree
// starts at steiner.None.
type Tree struct {
	Start int32
	Edges []int32
	Cost  int64
}

// A Problem is what a model's Spec hands to the solver.
type Problem interface {
	anytime.Problem
	// Instance does the work that is too slow for the network's goroutine.
	Instance() Instance
}

// An Instance is one model's problem at one moment.
type Instance interface {
	// Net is the graph whose nodes and edges a Tree names.
	Net() *steiner.Graph
	// Describe writes all that an answer depends on, apart from Net.
	Describe(w *wire.Writer)
	// Repair quickly makes a valid tree from what is left of an old one.
	Repair(old Tree) Tree
	// Inherit says what a bound on an older instance of the model still proves.
	Inherit(old Instance, bound int64) Legacy
	// Search improves r's tree and bound. It is abandoned as soon as they meet.
	Search(r *Run) error
	// Answer fills in what is the model's own.
	Answer(t Tree) model.Answer
}

// A Legacy is a lower bound on the trees that lack one of the pivots, or on all
// trees if there are no pivots.
type Legacy struct {
	Bound  int64
	Pivots []int32
}

// A record is a tree and its bound, in terms that outlive the instance.
type record struct {
	identity [sha256.Size]byte
	bound    int64
	start    string
	links    []model.Edge
}

type solver struct {
	engine *highs.Engine
	// last is what was answered last, or what Restore found.
	last record
	warm *driver.Warm
	in   Instance
	run  *Run
}

// NewSolver returns a solver for Problems of one model.
func NewSolver(engine *highs.Engine) model.Solver { return &solver{engine: engine} }

func (s *solver) Begin(ctx context.Context, given anytime.Problem) (model.Answer, error) {
	p, ok := given.(Problem)
	if !ok {
		return model.Answer{}, errors.New("the problem is of another design model")
	}
	if err := ctx.Err(); err != nil {
		return model.Answer{}, err
	}
	in := p.Instance()
	identity := identify(in)
	if s.run != nil && identity == s.last.identity {
		return s.answer(), nil
	}
	var legacy Legacy
	seasoned := s.last.bound > 0 || s.run != nil && s.run.seasoned
	if s.run != nil {
		s.Close()
		legacy, s.warm = in.Inherit(s.in, s.run.bound), s.run.remember()
	} else if identity == s.last.identity {
		legacy.Bound = s.last.bound
	}
	s.in, s.last.identity = in, identity
	s.run = newRun(s.engine, in.Repair(s.last.remains(in.Net())), legacy, s.warm)
	s.run.seasoned = seasoned
	return s.answer(), nil
}

func identify(in Instance) [sha256.Size]byte {
	var w wire.Writer
	g := in.Net()
	w.Count(len(g.IDs))
	for _, id := range g.IDs {
		w.Text(id)
	}
	w.Count(len(g.Edges))
	for _, e := range g.Edges {
		w.Count(int(e.U))
		w.Count(int(e.V))
	}
	in.Describe(&w)
	return sha256.Sum256(w.Bytes)
}

// remains returns the parts of the tree that g has, which may be a forest.
func (r *record) remains(g *steiner.Graph) Tree {
	t := Tree{Start: steiner.None}
	if v, ok := g.Lookup(r.start); ok {
		t.Start = v
	}
	for _, link := range r.links {
		if a := g.Find(link.From, link.To); a != steiner.None {
			t.Edges = append(t.Edges, a>>1)
		}
	}
	t.Edges = steiner.Forest(g, t.Edges)
	return t
}

func (s *solver) Improve(ctx context.Context, publish func(model.Answer)) (done bool, err error) {
	r := s.run
	if r == nil {
		return true, nil
	}
	for !r.done() && ctx.Err() == nil {
		if err = r.advance(ctx, s.in); r.unpublished {
			publish(s.answer())
		}
	}
	return r.done() && err == nil, err
}

func (s *solver) answer() model.Answer {
	r, g := s.run, s.in.Net()
	a := s.in.Answer(r.best)
	a.Cost, a.Bound, a.Algorithm = r.best.Cost, r.bound, r.algorithm
	a.Edges = []model.Edge{}
	a.Scenarios = map[string]model.Recovery{}
	s.last.start = ""
	if start := r.best.Start; start != steiner.None {
		s.last.start = g.IDs[start]
		order, parent := r.best.Orient(g)
		for _, v := range order[1:] {
			a.Edges = append(a.Edges, model.Edge{From: g.IDs[g.Tail(parent[v])], To: g.IDs[v]})
		}
	}
	s.last.links, s.last.bound = a.Edges, r.bound
	a.Memo = s.last.marshal()
	r.notePublished()
	return a
}

// Orient lists the tree's nodes, parents first, and by node the arc that enters it.
func (t Tree) Orient(g *steiner.Graph) (order, parent []int32) {
	if t.Start == steiner.None {
		return nil, nil
	}
	inTree := steiner.Mark(len(g.Edges), t.Edges)
	return g.Orient(t.Start, func(e int32) bool { return inTree[e] })
}

func (r *record) marshal() []byte {
	var w wire.Writer
	w.Count(memoVersion)
	w.Blob(r.identity[:])
	w.Int(r.bound)
	w.Text(r.start)
	w.Count(len(r.links))
	for _, link := range r.links {
		w.Text(link.From)
		w.Text(link.To)
	}
	return w.Bytes
}

func (s *solver) Save() []byte {
	if s.run == nil {
		return s.warm.Marshal()
	}
	return s.run.remember().Marshal()
}

func (s *solver) Restore(memo, saved []byte) error {
	s.warm = driver.UnmarshalWarm(saved)
	if len(memo) == 0 {
		return nil
	}
	r := wire.NewReader(memo)
	if version := r.Count(math.MaxInt32); version != memoVersion {
		return fmt.Errorf("the design's stored state has format %d, which this release cannot read", version)
	}
	var last record
	copy(last.identity[:], r.Blob())
	last.bound, last.start = max(0, r.Int()), r.Text()
	for range r.Length() {
		last.links = append(last.links, model.Edge{From: r.Text(), To: r.Text()})
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("the design's stored state: %w", err)
	}
	s.last = last
	return nil
}

func (s *solver) Close() {
	if s.run != nil {
		s.run.stop()
	}
}
