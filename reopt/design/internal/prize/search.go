package prize

import (
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// quickEdges is the size up to which a dual ascent or a polish takes milliseconds.
const quickEdges = 5000

// A search is the work on one instance.
type search struct {
	*instance
	run  *arbor.Run
	best *plan
}

func (in *instance) Search(r *arbor.Run) (err error) {
	s := &search{in, r, in.newPlan(r.Best().Start, r.Best().Edges)}
	if !r.Warm() || len(in.Edges) > quickEdges {
		w := weightsAt(s.rate())
		bound, _ := s.unweigh(in.radiusBound(w), w)
		r.Raise(bound)
	}
	s.polish(s.best)
	if !r.Warm() && len(in.Edges) <= quickEdges {
		s.explore(4)
	}
	shape := s.reduce()
	if r.CanProve(shape.OpenArcs()) {
		err = s.prove(shape)
		if err == nil {
			return nil
		}
	}
	s.explore(100)
	s.reduce()
	return err
}

func (s *search) offer(p *plan) {
	if p.Cost < s.best.Cost {
		s.best = p
		s.run.Offer(p.Tree)
	}
}

// shorten improves a plan's tree, and keeps its customers.
func (s *search) shorten(p *plan) *plan {
	served := make([]bool, len(s.IDs))
	for v := range served {
		served[v] = p.has[v] && s.wanted[v]
	}
	edges := steiner.Improve(s.Graph, s.links.linearized(p.linkThreshold), p.Edges, p.Start, served, s.run.Pause)
	return better(p, s.newPlan(p.Start, edges))
}

// polish shortens a plan's tree and chooses its customers anew, while that pays.
func (s *search) polish(p *plan) {
	for {
		p = s.shorten(p)
		s.offer(p)
		m := s.linearizeAt(p)
		next := m.fit(m.extend(p.Start, p.Edges), s.run.Pause)
		if next.Cost >= p.Cost {
			return
		}
		p = next
	}
}

// try polishes the best plan within a forest that guiding costs give.
func (s *search) try(steer func(cost []int64) []int64, start int32) {
	m := s.linearizeAt(s.best)
	s.polish(m.fit(s.span(steer(m.cost), start), s.run.Pause))
}

// explore tries forests near the best plan, until so many in a row have not helped.
func (s *search) explore(patience int) {
	for idle := 0; idle < patience; idle++ {
		before := s.best
		s.try(s.run.Perturb, s.starts[s.run.Rand.IntN(len(s.starts))])
		if s.best != before {
			idle = 0
		}
	}
}

// Incumbent implements arbor.Goal.
func (s *search) Incumbent() int64 { return s.best.Cost }

// Raise implements arbor.Goal.
func (s *search) Raise(bound int64) { s.run.Raise(bound) }

// Accept implements arbor.Goal. The edges are those of withSuperRoot.
func (s *search) Accept(edges []int32) int64 {
	start := s.starts[0]
	var links []int32
	for _, e := range edges {
		if int(e) < len(s.Edges) {
			links = append(links, e)
		} else {
			start = s.withSuperRoot.Edges[e].V
		}
	}
	p := s.newPlan(start, links)
	if p.Cost < s.best.Cost {
		// Under a budget, the LP has no reason to keep the tree short.
		s.offer(s.shorten(p))
	}
	return p.Cost
}

// Guess implements arbor.Goal.
func (s *search) Guess(pt *arbor.Point) {
	start := s.starts[0]
	for _, v := range s.starts {
		if pt.Node(v) > pt.Node(start) {
			start = v
		}
	}
	s.try(func(cost []int64) []int64 { return s.run.Discount(cost, pt.Edge) }, start)
}
