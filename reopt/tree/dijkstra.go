package tree

import "github.com/reoptd/reoptd/reopt/graph"

// solve is Dijkstra's algorithm, in O(m log m). It works beside the old labels,
// whatever state an abandoned repair left them in, to tell which ones differ.
func (s *search) solve(root graph.Node) Stats {
	old := s.labels
	labels := room(s.nextLabels, len(old))[:len(old)]
	for n := range labels {
		labels[n] = unreached
	}
	s.labels, s.nextLabels, s.root = labels, old, root
	s.heap, s.suspects = s.heap[:0], s.suspects[:0]

	spans, links := s.out.Spans, s.out.Links
	reached, scanned, pops := 0, 0, 0
	labels[root].dist = 0
	for s.heap.push(entry{offer: offer{tail: root}}); len(s.heap) > 0; pops++ {
		e := s.heap.pop()
		tail := e.tail
		if e.key != labels[tail].dist {
			continue
		}
		if reached++; !s.relays(tail) {
			continue
		}
		span := spans[tail]
		scanned += int(span.Degree)
		for _, link := range links[span.First : span.First+span.Degree] {
			head, dist := &labels[link.Other], e.key+link.Cost
			if dist < head.dist {
				head.dist, head.parent = dist, tail
				s.heap.push(entry{dist, offer{tail: link.Other}})
			} else if dist == head.dist {
				s.suspects = append(s.suspects, link.Other)
			}
		}
	}
	s.settleTies()

	for n, now := range labels {
		if was := old[n]; was.dist != now.dist || was.parent != now.parent {
			s.changed.add(graph.Node(n))
		}
	}
	s.costs.solved(len(labels), scanned, pops)
	return Stats{Dijkstra, reached}
}
