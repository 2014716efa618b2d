package tree

import (
	"sync"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/reopt/graph"
)

// UseHierarchy is for reoptd's own packages. An update that needs a whole new tree
// calls metric, and sweeps the result unless that is nil.
func (w *Workspace) UseHierarchy(metric func() *cch.Metric) { w.hierarchy = metric }

// metric asks for the hierarchy, once in an update. A tree with a limit is small, and
// is better off without.
func (s *search) metric() *cch.Metric {
	if !s.askedForMetric && s.hierarchy != nil && s.limit == graph.MaxTotalCost {
		s.askedForMetric, s.swept = true, s.hierarchy()
	}
	return s.swept
}

// sweep fills flat labels with the hierarchy's distances, and gives each node the
// parent that its arcs name, in O(n + m) beyond the hierarchy's edges.
func (s *search) sweep(labels []label, metric *cch.Metric) {
	s.queue = s.queue[:0]
	for n := range s.roots.byNode {
		s.queue = append(s.queue, n)
	}
	dist := s.sweeper.Distances(metric, s.g, s.queue, s.toRoot)
	// The pass waits for memory most of the time, so a second core halves it.
	var upper sync.WaitGroup
	var reachedAbove int
	in, noThrough, w, half := s.in, s.noThrough, s.Workspace, len(labels)/2
	upper.Go(func() { reachedAbove, w.upperTies = findParents(labels, half, dist, in, noThrough, w.upperTies[:0]) })
	reached, ties := findParents(labels[:half], 0, dist, in, noThrough, s.suspects)
	upper.Wait()
	reached += reachedAbove
	for _, root := range s.queue {
		labels[root].parent = graph.None
	}
	s.suspects, s.touched = append(append(ties, w.upperTies...), s.queue...), reached
	s.costs.solved(len(labels), reached, int(int64(s.g.NumArcs())*int64(reached)/int64(max(1, len(labels)))), reached)
}

// findParents fills the labels from first on, and adds to ties the nodes that several
// shortest paths end at.
func findParents(labels []label, first int, dist []int64, in *graph.Adjacency, noThrough []bool, ties []graph.Node) (reached int, _ []graph.Node) {
	for n := first; n < len(labels); n++ {
		links, best := in.Of(graph.Node(n)), dist[n]
		// The sweep leaves out the nodes that paths may not pass through.
		if noThrough[n] {
			for _, link := range links {
				best = min(best-link.Cost, dist[link.Other]) + link.Cost
			}
		}
		if best == graph.Inf {
			labels[n] = flatUnreached
			continue
		}
		parent, tight := graph.None, 0
		for _, link := range links {
			ends := count(dist[link.Other] == best-link.Cost)
			parent += (link.Other - parent) & -graph.Node(ends)
			tight += ends
		}
		if tight > 1 {
			ties = append(ties, graph.Node(n))
		}
		labels[n] = label{offset: best, parent: parent}
		reached++
	}
	return reached, ties
}
