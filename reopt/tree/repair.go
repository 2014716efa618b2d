package tree

import "github.com/reoptd/reoptd/reopt/graph"

// repair follows a batch of arc changes in time proportional to the nodes that
// they affect. It reports false, leaving the labels unusable, once a fresh solve
// is the better bet.
//
// It descends from Ramalingam and Reps, with the reduced heaps of Buriol,
// Resende and Thorup: subtrees move as a whole, and only arcs that move one
// enter the heap. It departs from both in taking a mixed batch at once:
//
//  1. Below each tree arc that got dearer, raise the labels by as much. Every
//     label is then the length of some path, or more.
//  2. Only arcs that changed or that enter a raised node can now be shortcuts.
//     Take the greatest gain first, lower the head's subtree by it, and look for
//     new shortcuts out of that subtree.
//
// After a single change, step 2 lowers no node twice. In a batch it may, and the
// budget bounds the damage.
func (s *search) repair(changes []graph.Pair, rerootFollows bool) bool {
	budget := s.costs.repairBudget(len(changes))
	if rerootFollows {
		budget /= 2
	}
	if s.costs.hopeless(len(changes), budget) {
		return false
	}
	s.work = len(changes) * seekWork
	done := s.raiseAll(changes, budget) && s.offerShortcuts(changes, budget) && s.takeShortcuts(budget)
	if !done {
		// The true figure is unknown, and twice the budget is a fair guess.
		s.costs.repaired(len(changes), 2*s.work)
		return false
	}
	for _, n := range s.raised {
		if l := &s.labels[n]; l.dist >= graph.Inf {
			l.dist, l.parent = graph.Inf, graph.None
		}
	}
	s.settleTies()
	s.costs.repaired(len(changes), s.work)
	return true
}

// changedArc returns the cheapest usable arc of a pair, with a link of -1 if
// there is none.
func (s *search) changedArc(pair graph.Pair) (arc offer, head graph.Node) {
	tail, head := pair.From, pair.To
	if s.toRoot {
		tail, head = head, tail
	}
	link := s.out.Cheapest(tail, head, s.in)
	if link >= 0 && (!s.relays(tail) || s.out.Links[link].Cost == graph.Inf) {
		link = -1
	}
	return offer{tail, link}, head
}

// raiseAll is step 1. A subtree that is cut off keeps its shape and floats at
// graph.Inf above its old labels, so that it too can come back in one piece.
func (s *search) raiseAll(changes []graph.Pair, budget int) bool {
	s.raised = s.raised[:0]
	for _, pair := range changes {
		arc, head := s.changedArc(pair)
		l := &s.labels[head]
		if l.parent != arc.tail {
			continue
		}
		s.suspects = append(s.suspects, head)
		rise := graph.Inf
		if arc.link >= 0 {
			rise = s.out.Links[arc.link].Cost - (l.dist - s.labels[arc.tail].dist)
		} else if l.parent = graph.None; l.dist >= graph.Inf {
			continue
		}
		if rise > 0 && !s.raise(head, rise, budget) {
			return false
		}
	}
	return true
}

func (s *search) raise(top graph.Node, rise int64, budget int) bool {
	labels, stamp := s.labels, s.newStamp()
	queue, size := append(s.queue[:0], top), 1
	for size > 0 && s.work <= budget {
		size--
		tail := queue[size]
		l := &labels[tail]
		if l.stamp == stamp {
			continue // queued twice by parallel arcs
		}
		if s.worthWarming(tail) {
			s.warmth.warm(tail, labels, s.out)
		}
		s.raised = append(s.raised, tail)
		l.dist, l.stamp = l.dist+rise, stamp
		s.changed.add(tail)
		links := s.out.Of(tail)
		queue = room(queue, size+len(links))
		for _, link := range links {
			queue[size] = link.Other
			size += count(labels[link.Other].parent == tail)
		}
		s.work += visitWork + len(links)
		s.touched++
	}
	s.queue = queue
	return s.work <= budget
}

// offerShortcuts fills the heap for step 2.
func (s *search) offerShortcuts(changes []graph.Pair, budget int) bool {
	labels, stamp := s.labels, s.newStamp()
	s.warmth.begin(len(labels))
	for _, head := range s.raised {
		l := &labels[head]
		if l.stamp == stamp {
			continue
		}
		if l.stamp = stamp; s.worthWarming(head) {
			s.warmth.warm(head, labels, s.in)
		}
		links := s.in.Of(head)
		for _, link := range links {
			// Subtracting cannot overflow, where adding to a floating label could.
			if tail := link.Other; count(labels[tail].dist <= l.dist-link.Cost)&count(tail != l.parent) != 0 && s.relays(tail) {
				s.consider(offer{tail, s.out.Spans[tail].First + link.Twin})
			}
		}
		if s.work += visitWork + len(links); s.work > budget {
			return false
		}
	}
	for _, pair := range changes {
		arc, head := s.changedArc(pair)
		if arc.link < 0 {
			continue
		}
		// A floating subtree comes back at its old lengths, which this one is not.
		if labels[head].parent == arc.tail && labels[head].dist >= graph.Inf {
			labels[head].parent = graph.None
		}
		s.consider(arc)
	}
	return s.work <= budget
}

// gain is how much an arc changes its head's label, if negative. It notes an
// arc that ties.
func (s *search) gain(arc offer) int64 {
	link, from := s.out.Links[arc.link], s.labels[arc.tail].dist
	if from >= graph.Inf || link.Cost == graph.Inf {
		return 0
	}
	gain := from + link.Cost - s.labels[link.Other].dist
	if gain == 0 {
		s.suspects = append(s.suspects, link.Other)
	}
	return gain
}

func (s *search) consider(arc offer) {
	if gain := s.gain(arc); gain < 0 {
		s.heap.push(entry[offer]{gain, arc})
		s.work += heapWork
	}
}

func (s *search) takeShortcuts(budget int) bool {
	s.warmth.begin(len(s.labels))
	for len(s.heap) > 0 {
		e := s.heap.pop()
		switch gain := s.gain(e.arc); {
		case gain >= 0:
		case gain > e.key:
			// Part of the gain was had another way, so others may be greater now.
			s.consider(e.arc)
		default:
			head := s.out.Links[e.arc.link].Other
			s.labels[head].parent = e.arc.tail
			s.suspects = append(s.suspects, head)
			s.lower(head, gain, budget)
		}
		if s.work > budget {
			return false
		}
	}
	return true
}

// lower moves top's subtree by gain, and considers the arcs that leave it.
func (s *search) lower(top graph.Node, gain int64, budget int) {
	labels, stamp := s.labels, s.newStamp()
	queue, size := append(s.queue[:0], top), 1
	offers, offered := s.offers, 0
	for size > 0 && s.work <= budget {
		size--
		tail := queue[size]
		l := &labels[tail]
		if l.stamp == stamp {
			continue
		}
		if s.worthWarming(tail) {
			s.warmth.warm(tail, labels, s.out)
		}
		dist := l.dist + gain
		l.dist, l.stamp = dist, stamp
		s.changed.add(tail)
		s.touched++
		if !s.relays(tail) {
			continue
		}
		span := s.out.Spans[tail]
		queue, offers = room(queue, size+int(span.Degree)), room(offers, offered+int(span.Degree))
		for i, link := range s.out.Links[span.First : span.First+span.Degree] {
			head := &labels[link.Other]
			child := count(head.parent == tail)
			queue[size], offers[offered] = link.Other, offer{tail, span.First + int32(i)}
			size += child
			offered += count(dist+link.Cost <= head.dist) &^ child
		}
		s.work += visitWork + int(span.Degree)
	}
	s.queue, s.offers = queue, offers
	// Most offers lead to nodes that have since moved too, and drop out here.
	for _, arc := range offers[:offered] {
		s.consider(arc)
	}
	s.work += offered
}

// worthWarming spares a small repair the reading of blocks that it barely enters.
func (s *search) worthWarming(n graph.Node) bool { return s.work > warmAfter && s.warmth.cold(n) }
