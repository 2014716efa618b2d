package tree

import (
	"math"

	"github.com/reoptd/reoptd/reopt/graph"
)

// reroot moves the root of an exact tree by R-Auction (Festa, Guerriero and
// Napoletano), in O(m + k log k) for k arcs between grafted subtrees. It reports
// false if the old tree is of no use.
//
// The old distances serve as potentials, so an arc's key is the shift that it
// would give its head's label. Old tree arcs shift nothing further, so the least
// key settles the whole old subtree below its head.
//
// It departs from the paper in three ways. An extension visits the grafted
// subtree only. The graph need not be strongly connected: graph.Inf is a valid
// potential for what the old root could not reach. And no shift exceeds the old
// root's, so once that is next, all the rest follows it without an arc scanned.
func (s *search) reroot(root graph.Node) bool {
	labels, oldRoot := s.labels, s.root
	if labels[root].dist == graph.Inf {
		return false
	}
	s.root, s.changed.all = root, true
	s.heap, s.suspects = s.heap[:0], append(s.suspects[:0], root)
	r := rerooting{search: s, settled: s.newStamp(), oldRoot: oldRoot, lastShift: math.MaxInt64}
	if s.noThrough[oldRoot] {
		// Paths cannot go on from it now, so it carries nothing along.
		r.oldRoot = graph.None
	}

	labels[root].parent = graph.None
	r.graft(root, -labels[root].dist)
	for len(s.heap) > 0 && s.heap[0].key < r.lastShift {
		e := s.heap.pop()
		link := s.out.Links[e.link]
		if head := &labels[link.Other]; head.stamp != r.settled {
			head.parent = e.tail
			s.suspects = append(s.suspects, link.Other)
			r.graft(link.Other, e.key)
		} else if labels[e.tail].dist+link.Cost == head.dist {
			s.suspects = append(s.suspects, link.Other)
		}
	}
	r.finish()
	s.settleTies()
	return true
}

type rerooting struct {
	*search
	settled uint32
	oldRoot graph.Node
	// lastShift is the least shift offered to oldRoot so far.
	lastShift int64
}

// graft settles what is left of top's old subtree, and offers the arcs out of it.
func (r *rerooting) graft(top graph.Node, shift int64) {
	labels, settled := r.labels, r.settled
	for _, arc := range r.shiftSubtree(top, shift) {
		link := r.out.Links[arc.link]
		head := &labels[link.Other]
		if head.stamp == settled || link.Cost == graph.Inf {
			continue
		}
		if key := labels[arc.tail].dist + link.Cost - head.dist; key <= r.lastShift {
			if link.Other == r.oldRoot {
				r.lastShift = key
			}
			r.heap.push(entry{key, arc})
		}
	}
}

// shiftSubtree returns the other arcs that it met on the way to unsettled nodes.
func (r *rerooting) shiftSubtree(top graph.Node, shift int64) []offer {
	labels, settled, spans, links := r.labels, r.settled, r.out.Spans, r.out.Links
	queue, size := append(r.queue[:0], top), 1
	offers, offered := r.offers, 0
	for next := 0; next < size; next++ {
		tail := queue[next]
		l := &labels[tail]
		if l.stamp == settled {
			continue // queued twice by parallel arcs
		}
		l.dist, l.stamp = l.dist+shift, settled
		if !r.relays(tail) {
			continue
		}
		span := spans[tail]
		queue, offers = room(queue, size+int(span.Degree)), room(offers, offered+int(span.Degree))
		for i, link := range links[span.First : span.First+span.Degree] {
			head := &labels[link.Other]
			child := count(head.parent == tail)
			queue[size], offers[offered] = link.Other, offer{tail, span.First + int32(i)}
			size += child
			offered += count(head.stamp != settled) &^ child
		}
	}
	r.queue, r.offers = queue, offers
	r.touched += size
	return offers[:offered]
}

// finish hangs the unsettled nodes from the old root, or cuts them off with it.
func (r *rerooting) finish() {
	labels, settled, shift := r.labels, r.settled, r.lastShift
	if shift == math.MaxInt64 {
		for n := range labels {
			if labels[n].stamp != settled {
				labels[n] = unreached
			}
		}
		return
	}
	moved := 0
	for n := range labels {
		l := &labels[n]
		moves := count(l.stamp != settled) & count(l.dist != graph.Inf)
		l.dist += shift & -int64(moves)
		moved += moves
	}
	r.touched += moved
	// These arcs tie with the way through the old root, and one of them is it.
	for len(r.heap) > 0 && r.heap[0].key == shift {
		r.suspects = append(r.suspects, r.out.Links[r.heap.pop().link].Other)
	}
}
