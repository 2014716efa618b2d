package tree

import "github.com/reoptd/reoptd/reopt/graph"

// settleTies gives each suspect the parent that this rule names, given exact
// distances and nearest roots. Among the arcs that end a shortest path to a node
// from its root:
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
		if s.stamps[n] >= done || s.Dist(n) == graph.Inf {
			continue
		}
		s.stamps[n] = done
		if zeros {
			s.settlePlateau(n)
		} else {
			s.setParent(n, s.paidParent(n))
		}
	}
	s.suspects = s.suspects[:0]
}

// setParent changes n's parent to another that gives it the same distance and root.
func (s *search) setParent(n, parent graph.Node) {
	switch l := &s.labels[n]; {
	case l.parent == parent:
	case s.flat:
		l.parent = parent
	case parent != graph.None && s.labels[parent].group == l.group:
		l.parent = parent
		s.changedLabels.add(n)
	default:
		s.attach(n, parent, 0, s.owner(n))
	}
}

func (s *search) precedes(a, b graph.Node) bool {
	return graph.CompareIDs(s.g.ID(a), s.g.ID(b)) < 0
}

// paidParent applies the first part of the rule, or returns graph.None.
func (s *search) paidParent(n graph.Node) graph.Node {
	best, dist := graph.None, s.Dist(n)
	for _, link := range s.in.Of(n) {
		tail := link.Other
		if s.Dist(tail) != dist-link.Cost || link.Cost == 0 || !s.relays(tail) || s.owner(tail) != s.owner(n) {
			continue
		}
		if best == graph.None || s.precedes(tail, best) {
			best = tail
		}
	}
	return best
}

// settlePlateau applies the rule to all nodes that zero-cost arcs join to start
// at its distance from its root, by a breadth-first search from those that have
// a paid parent.
func (s *search) settlePlateau(start graph.Node) {
	plateau, waiting := s.collectPlateau(start)
	stamps := s.stamps

	// The order of the search overwrites the plateau's, which it never outruns.
	order, level := plateau[:0], s.newStamp()
	for _, n := range plateau {
		if parent := s.paidParent(n); parent != graph.None || s.isSource(n) {
			s.setParent(n, parent)
			stamps[n] = level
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
				switch head := link.Other; {
				case link.Cost != 0:
				case stamps[head] == waiting:
					stamps[head] = level
					order = append(order, head)
					s.setParent(head, tail)
				case stamps[head] == level && s.precedes(tail, s.labels[head].parent):
					s.setParent(head, tail)
				}
			}
		}
	}
}

// collectPlateau lists start's plateau, and marks it with a new stamp.
func (s *search) collectPlateau(start graph.Node) (plateau []graph.Node, stamp uint32) {
	plateau, stamp = append(s.queue[:0], start), s.newStamp()
	dist, owner := s.Dist(start), s.owner(start)
	s.stamps[start] = stamp
	for next := 0; next < len(plateau); next++ {
		n := plateau[next]
		for _, links := range [2][]graph.Link{s.out.Of(n), s.in.Of(n)} {
			for _, link := range links {
				if other := link.Other; link.Cost == 0 && s.stamps[other] != stamp && s.Dist(other) == dist && s.owner(other) == owner {
					s.stamps[other] = stamp
					plateau = append(plateau, other)
				}
			}
		}
	}
	s.queue = plateau
	return plateau, stamp
}
