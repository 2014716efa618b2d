package tree

import "github.com/reoptd/reoptd/reopt/graph"

// settleTies gives each suspect the parent that this rule names, given exact
// distances. Among the arcs that end a shortest path to a node:
//
//   - if any has a positive cost, the parent is the least id among their tails;
//   - otherwise it is the least id among the tails that are the fewest zero-cost
//     arcs away from such a node, or from the root.
//
// The second part keeps zero-cost cycles out of the tree. The searches name as a
// suspect every node that got a new parent or met a tie.
func (s *search) settleTies() {
	done := s.newStamp()
	zeros := s.g.HasZeroCosts()
	for _, n := range s.suspects {
		l := &s.labels[n]
		if l.stamp >= done || l.dist == graph.Inf {
			continue
		}
		if zeros {
			s.settlePlateau(n)
		} else {
			l.stamp = done
			s.setParent(n, s.paidParent(n))
		}
	}
	s.suspects = s.suspects[:0]
}

func (s *search) setParent(n, parent graph.Node) {
	if l := &s.labels[n]; l.parent != parent {
		l.parent = parent
		s.changed.add(n)
	}
}

func (s *search) precedes(a, b graph.Node) bool {
	return graph.CompareIDs(s.g.ID(a), s.g.ID(b)) < 0
}

// paidParent applies the first part of the rule, or returns graph.None.
func (s *search) paidParent(n graph.Node) graph.Node {
	best, dist := graph.None, s.labels[n].dist
	for _, link := range s.in.Of(n) {
		tail := link.Other
		if s.labels[tail].dist == dist-link.Cost && link.Cost > 0 && s.relays(tail) && (best == graph.None || s.precedes(tail, best)) {
			best = tail
		}
	}
	return best
}

// settlePlateau applies the rule to all nodes that zero-cost arcs join to start
// at its distance, by a breadth-first search from those that have a paid parent.
func (s *search) settlePlateau(start graph.Node) {
	labels, waiting := s.labels, s.newStamp()
	plateau := append(s.queue[:0], start)
	labels[start].stamp = waiting
	for next := 0; next < len(plateau); next++ {
		n := plateau[next]
		for _, links := range [2][]graph.Link{s.out.Of(n), s.in.Of(n)} {
			for _, link := range links {
				if link.Cost != 0 {
					continue
				}
				if l := &labels[link.Other]; l.dist == labels[n].dist && l.stamp != waiting {
					l.stamp = waiting
					plateau = append(plateau, link.Other)
				}
			}
		}
	}
	s.queue = plateau

	// The order of the search overwrites the plateau's, which it never outruns.
	order, level := plateau[:0], s.newStamp()
	for _, n := range plateau {
		if parent := s.paidParent(n); parent != graph.None || n == s.root {
			s.setParent(n, parent)
			labels[n].stamp = level
			order = append(order, n)
		}
	}
	for first := 0; first < len(order) && len(plateau) > 1; {
		tails := order[first:]
		first, level = len(order), s.newStamp()
		for _, tail := range tails {
			if !s.relays(tail) {
				continue
			}
			for _, link := range s.out.Of(tail) {
				switch l := &labels[link.Other]; {
				case link.Cost != 0:
				case l.stamp == waiting:
					l.stamp = level
					order = append(order, link.Other)
					s.setParent(link.Other, tail)
				case l.stamp == level && s.precedes(tail, l.parent):
					s.setParent(link.Other, tail)
				}
			}
		}
	}
}
