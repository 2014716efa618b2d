package tree

import (
	"math"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A fresh solve works on flat labels: all are in group 0, whose base is then 0,
// so an offset is a distance. regroup turns them into the tree's.
var (
	flatUnreached = label{offset: graph.Inf, parent: graph.None}
	flatBases     = []int64{0}
)

// solve computes the tree afresh, whatever state its labels are in.
func (s *search) solve() Stats {
	s.dropRepair()
	s.flatLabels = room(s.flatLabels, len(s.labels))[:len(s.labels)]
	if metric := s.metric(); metric != nil {
		s.sweep(s.flatLabels, metric)
		return s.adopt(Sweep)
	}
	s.dijkstra(s.flatLabels)
	return s.adopt(Dijkstra)
}

// adopt makes s.flatLabels the tree's. Their distances must be exact, and their
// parents too, but for s.suspects.
func (s *search) adopt(algorithm Algorithm) Stats {
	ties := s.suspects
	s.settleFlatTies()
	if s.solved && !s.spoiled && !s.rootsMoved() && s.equals(s.flatLabels) {
		s.keepGroups()
	} else {
		s.regroup()
	}
	s.solved = true
	if len(s.roots.byNode) > 1 {
		s.settleOwners(ties)
	}
	return Stats{algorithm, s.touched}
}

// settleFlatTies applies the tie rule as if all roots were one.
func (s *search) settleFlatTies() {
	labels, bases := s.labels, s.bases
	s.labels, s.bases, s.flat = s.flatLabels, flatBases, true
	s.settleTies()
	s.labels, s.bases, s.flat = labels, bases, false
}

func (t *Tree) equals(flat []label) bool {
	for n, l := range flat {
		if l.parent != t.labels[n].parent || l.offset != t.Dist(graph.Node(n)) {
			return false
		}
	}
	return true
}

// settleOwners gives the nodes that are equally near to several roots, and all
// below them, to the least name. Only where paths tie can territories be wrong.
func (s *search) settleOwners(ties []graph.Node) {
	s.raised = append(s.raised[:0], ties...)
	s.suspects = append(s.suspects[:0], s.raised...)
	s.arrivals = s.arrivals[:0]
	s.offerShortcuts(nil, math.MaxInt)
	s.takeShortcuts(math.MaxInt)
	s.finishRepair()
}
