package tree

import "github.com/reoptd/reoptd/reopt/graph"

// dijkstra fills flat labels by Dijkstra's algorithm, in O(m log m).
func (s *search) dijkstra(labels []label) {
	for n := range labels {
		labels[n] = flatUnreached
	}
	f, spans, links := &s.frontier, s.out.Spans, s.out.Links
	f.reset(len(labels))
	s.prefetcher.begin(len(labels))
	for _, root := range s.roots.list {
		if root.Node != graph.None && labels[root.Node].offset != 0 {
			labels[root.Node].offset = 0
			f.push(entry[hop]{0, hop{graph.None, root.Node}})
		}
	}
	reached, scanned, pops := 0, 0, 0
	for ; s.nextInFrontier(labels); pops++ {
		e := f.near.pop()
		tail := e.arc.head
		if f.settled.has(tail) {
			continue
		}
		f.settled.add(tail)
		reached++
		if !s.relays(tail) {
			continue
		}
		span := spans[tail]
		scanned += int(span.Degree)
		for _, link := range links[span.First : span.First+span.Degree] {
			switch head, dist := &labels[link.Other], e.key+link.Cost; {
			case dist > head.offset || dist > s.limit:
			case dist < head.offset:
				head.offset, head.parent = dist, tail
				f.push(entry[hop]{dist, hop{tail, link.Other}})
			default:
				s.suspects = append(s.suspects, link.Other)
			}
		}
	}
	s.touched = reached
	s.costs.solved(len(labels), reached, scanned, pops)
}

// nextInFrontier is frontier.ready, and loads what the next few nodes will need.
func (s *search) nextInFrontier(labels []label) bool {
	f := &s.frontier
	if len(f.near) > 0 {
		return true
	}
	if !f.refill() {
		return false
	}
	s.prefetcher.loadNeighbours(f.near, labels, s.out)
	return true
}
