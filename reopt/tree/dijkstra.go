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
	s.suspects = s.suspects[:0]
	s.frontier.reset(len(labels))
	s.warmth.begin(len(labels))

	f, spans, links := &s.frontier, s.out.Spans, s.out.Links
	reached, scanned, pops := 0, 0, 0
	labels[root].dist = 0
	for f.push(entry[hop]{0, hop{graph.None, root}}); f.ready(); pops++ {
		e := f.near.pop()
		tail := e.arc.head
		if f.settled.has(tail) {
			continue
		}
		if f.settled.add(tail); s.warmth.cold(tail) {
			s.warmth.warm(tail, labels, s.out)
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
				f.push(entry[hop]{dist, hop{tail, link.Other}})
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
