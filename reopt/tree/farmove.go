package tree

import (
	"math"
	"math/bits"

	"github.com/reoptd/reoptd/reopt/graph"
)

// moveFar moves the root of an exact tree by R-Auction (Festa, Guerriero and
// Napoletano) on flat labels, in O(m + k log k) for k arcs between grafted
// subtrees. The old root must reach the new one.
//
// The old distances serve as potentials, so an arc's key is the shift that it
// would give its head's label. Old tree arcs shift nothing further, so the least
// key settles the whole old subtree below its head.
//
// It departs from the paper in three ways. An extension visits the grafted
// subtree only. The graph need not be strongly connected: graph.Inf is a valid
// potential for what the old root could not reach. And no shift exceeds the old
// root's, so once that is next, all the rest follows it without an arc scanned.
func (s *search) moveFar(oldRoot, root graph.Node) Stats {
	labels := room(s.flatLabels, len(s.labels))[:len(s.labels)]
	for n, l := range s.labels {
		labels[n] = label{offset: s.bases[l.group] + l.offset, parent: l.parent}
	}
	s.flatLabels, s.suspects, s.work = labels, append(s.suspects[:0], root), len(labels)
	s.frontier.reset(len(labels))
	s.prefetcher.begin(len(labels))
	r := rerooting{search: s, oldRoot: oldRoot, lastShift: math.MaxInt64}
	if s.noThrough[oldRoot] {
		// Paths cannot go on from it now, so it carries nothing along.
		r.oldRoot = graph.None
	}

	f, zeros := &s.frontier, s.g.HasZeroCosts()
	last := entry[hop]{-labels[root].offset, hop{graph.None, root}}
	labels[root].parent = graph.None
	r.graft(root, last.key)
	for f.ready() && f.near[0].key < r.lastShift {
		e := f.near.pop()
		// Without zero costs, two paths can only tie if their subtrees shift alike.
		if e.key == last.key || zeros {
			s.suspects = append(s.suspects, e.arc.head, last.arc.head)
		}
		if !f.settled.has(e.arc.head) {
			labels[e.arc.head].parent, last = e.arc.tail, e
			r.graft(e.arc.head, e.key)
		}
	}
	r.finish()
	s.costs.auction = s.work
	return s.adopt(RAuction)
}

type rerooting struct {
	*search
	oldRoot graph.Node
	// lastShift is the least shift offered to oldRoot so far.
	lastShift int64
}

// graft settles what is left of top's old subtree, and offers the arcs out of it.
func (r *rerooting) graft(top graph.Node, shift int64) {
	labels, f := r.flatLabels, &r.frontier
	for _, e := range r.shiftSubtree(top, shift) {
		if f.settled.has(e.arc.head) || e.key >= graph.Inf {
			continue
		}
		e.key -= labels[e.arc.head].offset
		if e.key <= r.lastShift {
			if e.arc.head == r.oldRoot {
				r.lastShift = e.key
			}
			f.push(e)
			r.work += heapWork
		}
	}
}

// shiftSubtree returns the other arcs that it met on the way to unsettled nodes,
// keyed by the distance that they offer. Depth first, it stays within a block.
func (r *rerooting) shiftSubtree(top graph.Node, shift int64) []entry[hop] {
	labels, settled, spans, links := r.flatLabels, r.frontier.settled, r.out.Spans, r.out.Links
	queue, size := append(r.queue[:0], top), 1
	exits, offered, visited := r.exits, 0, 0
	for size > 0 {
		size--
		tail := queue[size]
		if settled.has(tail) {
			continue // queued twice by parallel arcs
		}
		settled.add(tail)
		if r.prefetcher.isNewBlock(tail) {
			r.prefetcher.loadBlock(tail, labels, r.out)
		}
		visited++
		dist := labels[tail].offset + shift
		labels[tail].offset = dist
		if !r.relays(tail) {
			continue
		}
		span := spans[tail]
		r.work += int(span.Degree)
		queue, exits = room(queue, size+int(span.Degree)), room(exits, offered+int(span.Degree))
		for _, link := range links[span.First : span.First+span.Degree] {
			child := count(labels[link.Other].parent == tail)
			queue[size], exits[offered] = link.Other, entry[hop]{dist + link.Cost, hop{tail, link.Other}}
			size += child
			offered += 1 &^ (child | settled.bit(link.Other))
		}
	}
	r.queue, r.exits, r.touched = queue, exits, r.touched+visited
	return exits[:offered]
}

// finish hangs the unsettled nodes from the old root, or cuts them off with it.
func (r *rerooting) finish() {
	labels, f, shift, moved := r.flatLabels, &r.frontier, r.lastShift, 0
	for word, settled := range f.settled {
		for rest := ^settled; rest != 0; rest &= rest - 1 {
			switch n := word<<6 + bits.TrailingZeros64(rest); {
			case n >= len(labels):
			case shift == math.MaxInt64:
				labels[n] = flatUnreached
			case labels[n].offset != graph.Inf:
				labels[n].offset += shift
				moved++
			}
		}
	}
	r.touched += moved
	// These arcs tie with the way through the old root, and one of them is it.
	for f.ready() && f.near[0].key == shift {
		r.suspects = append(r.suspects, f.near.pop().arc.head)
	}
}
