package tree

import "github.com/reoptd/reoptd/reopt/graph"

// repair follows a batch of changes to arcs and roots, in time proportional to
// the branches and borders that they move. It reports false once a fresh solve is
// the better bet, and may then leave the labels unusable.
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
// A root counts as an arc of no cost from a hidden source. After a single change,
// step 2 lowers no node twice. In a batch it may, and the budget bounds the damage.
func (s *search) repair(changes *graph.Changes) bool {
	size := len(changes.Arcs) + max(len(s.departures), len(s.arrivals))
	budget := s.costs.repairBudget(size)
	if s.costs.hopeless(size, budget) {
		return false
	}
	s.work = size * seekWork
	if changes.Reshaped {
		s.borderNewArcs(changes.Arcs)
	}
	s.spoiled = !s.raiseAll(changes.Arcs, budget) || !s.followRoots(budget) ||
		!s.offerShortcuts(changes.Arcs, budget) || !s.takeShortcuts(budget)
	if s.spoiled {
		// The true figure is unknown, and twice the budget is a fair guess.
		s.costs.repaired(size, 2*s.work)
		return false
	}
	s.finishRepair()
	s.costs.repaired(size, s.work)
	return true
}

func (s *search) finishRepair() {
	s.cutOff()
	s.settleTies()
	s.rebalance()
}

func (s *search) borderNewArcs(changes []graph.Pair) {
	for _, pair := range changes {
		if s.labels[pair.From].group != s.labels[pair.To].group {
			s.addToBorder(pair.From)
			s.addToBorder(pair.To)
		}
	}
}

// ends returns a pair's ends in the direction of the search.
func (s *search) ends(pair graph.Pair) (tail, head graph.Node) {
	if s.toRoot {
		return pair.To, pair.From
	}
	return pair.From, pair.To
}

// usableLink returns the cheapest link from tail to head that paths may take, or -1.
func (s *search) usableLink(tail, head graph.Node) int32 {
	link := s.out.Cheapest(tail, head, s.in)
	if link >= 0 && (!s.relays(tail) || s.out.Links[link].Cost == graph.Inf) {
		return -1
	}
	return link
}

// raiseAll is step 1.
func (s *search) raiseAll(changes []graph.Pair, budget int) bool {
	for _, pair := range changes {
		tail, head := s.ends(pair)
		if s.labels[head].parent != tail {
			continue
		}
		s.suspects = append(s.suspects, head)
		if link := s.usableLink(tail, head); link < 0 {
			s.float(head, budget)
		} else if rise := s.out.Links[link].Cost - (s.Dist(head) - s.Dist(tail)); rise > 0 {
			s.raised = append(s.raised, s.attach(head, tail, rise, s.owner(head))...)
			s.raiseGroups(rise, budget)
		}
		if s.work > budget {
			return false
		}
	}
	return true
}

// float cuts top's subtree off. It keeps its shape, at graph.Inf above its old
// distances, so that it too can come back in one piece.
func (s *search) float(top graph.Node, budget int) {
	if s.Dist(top) >= graph.Inf {
		s.attach(top, graph.None, 0, s.owner(top))
		return
	}
	s.raised = append(s.raised, s.attach(top, graph.None, graph.Inf, s.owner(top))...)
	s.raiseGroups(graph.Inf, budget)
}

// raiseGroups raises the groups in s.below, and all further down.
func (s *search) raiseGroups(rise int64, budget int) {
	labels := s.labels
	for len(s.below) > 0 && s.work <= budget {
		id, border := s.shiftNextGroup(rise)
		s.noteAltered(id)
		s.raised = append(s.raised, border...)
		for _, tail := range border {
			links := s.out.Of(tail)
			for _, link := range links {
				if l := &labels[link.Other]; count(l.parent == tail)&count(l.group != id) != 0 {
					s.queueGroup(l.group)
				}
			}
			s.work += visitWork + len(links)
		}
	}
}

// shiftNextGroup shifts the last group of s.below, and returns its border.
func (s *search) shiftNextGroup(shift int64) (id int32, border []graph.Node) {
	id, s.below = s.below[len(s.below)-1], s.below[:len(s.below)-1]
	s.bases[id] += shift
	s.changedGroups.add(id)
	s.touched++
	// Dropping the nodes that have left also loads the others' labels side by side.
	border, kept := s.groups[id].border, 0
	for _, n := range border {
		border[kept] = n
		kept += count(s.labels[n].group == id)
	}
	s.groups[id].border = border[:kept]
	s.prefetcher.loadLinks(border[:kept], s.out)
	return id, border[:kept]
}

// offerShortcuts fills the heap for step 2.
func (s *search) offerShortcuts(changes []graph.Pair, budget int) bool {
	labels, bases := s.labels, s.bases
	for rest := s.raised; len(rest) > 0; {
		heads := rest[:min(len(rest), prefetchBatch)]
		rest = rest[len(heads):]
		s.prefetcher.loadLinks(heads, s.in)
		for _, head := range heads {
			dist, parent, links := s.Dist(head), labels[head].parent, s.in.Of(head)
			for _, link := range links {
				// Subtracting cannot overflow, where adding to a floating label could.
				tail, l := link.Other, &labels[link.Other]
				if count(bases[l.group]+l.offset <= dist-link.Cost)&count(tail != parent) != 0 && s.relays(tail) {
					s.consider(offer{tail, s.out.Spans[tail].First + link.Twin})
				}
			}
			s.work += visitWork + len(links)
		}
		if s.work > budget {
			return false
		}
	}
	for _, pair := range changes {
		tail, head := s.ends(pair)
		if link := s.usableLink(tail, head); link >= 0 {
			s.consider(offer{tail, link})
		}
	}
	s.offerRoots()
	return s.work <= budget
}

// gain is how much an arc would change its head's distance, and whether the head
// should take it. It notes an arc that ties, and defers one that cannot be judged yet.
func (s *search) gain(arc offer) (gain int64, better bool) {
	if arc.tail == graph.None {
		return s.rootGain(arc.link)
	}
	link := s.out.Links[arc.link]
	tail, head := &s.labels[arc.tail], &s.labels[link.Other]
	from, to := s.bases[tail.group]+tail.offset, s.bases[head.group]+head.offset
	switch {
	case link.Cost == graph.Inf || to-from < link.Cost:
		return 0, false
	case from >= graph.Inf:
		// If the tail comes back, its other arcs are looked at then.
		if tail.group != noGroup && (tail.group == head.group || head.parent == arc.tail) {
			s.deferred = append(s.deferred, arc)
		}
		return 0, false
	case to >= graph.Inf && from+link.Cost > s.limit:
		return 0, false
	case from+link.Cost == 0 && s.noThrough[link.Other] && s.roots.has(link.Other):
		return 0, false
	case to-from > link.Cost:
		return link.Cost - (to - from), true
	}
	s.suspects = append(s.suspects, link.Other)
	offered, owner := s.groups[tail.group].owner, s.groups[head.group].owner
	return 0, offered != owner && s.roots.precedes(offered, owner)
}

func (s *search) consider(arc offer) {
	if gain, better := s.gain(arc); better {
		s.heap.push(entry[offer]{gain, arc})
		s.work += heapWork
	}
}

// takeShortcuts is step 2.
func (s *search) takeShortcuts(budget int) bool {
	for len(s.heap) > 0 {
		e := s.heap.pop()
		switch gain, better := s.gain(e.arc); {
		case !better:
		case gain > e.key:
			// Part of the gain was had another way, so others may be greater now.
			s.consider(e.arc)
		default:
			s.lower(e.arc, gain, budget)
		}
		if len(s.heap) == 0 {
			s.reconsiderDeferred()
		}
		if s.work > budget {
			return false
		}
	}
	return true
}

func (s *search) reconsiderDeferred() {
	arcs := s.deferred
	// An arc that is deferred again is written no later than where it was read.
	s.deferred = arcs[:0]
	for _, arc := range arcs {
		s.consider(arc)
	}
	s.work += len(arcs)
}

// lower hangs a subtree from arc, moves it by gain, and considers the arcs that leave it.
func (s *search) lower(arc offer, gain int64, budget int) {
	top := arc.link
	var owner int32
	if arc.tail == graph.None {
		owner = s.roots.least(top)
	} else {
		top, owner = s.out.Links[arc.link].Other, s.owner(arc.tail)
		if s.Dist(top) == 0 && s.labels[top].parent == graph.None {
			s.roots.shadowed = append(s.roots.shadowed, top)
		}
	}
	s.suspects = append(s.suspects, top)

	// The branch has moved within its group, so none of its arcs can be passed over.
	offered := s.collectOffers(s.attach(top, arc.tail, gain, owner), -1, 0)
	for len(s.below) > 0 && s.work <= budget {
		id, border := s.shiftNextGroup(gain)
		s.groups[id].owner = owner
		offered = s.collectOffers(border, id, offered)
	}
	// Most offers lead to nodes that have since moved too, and drop out here.
	for _, arc := range s.offers[:offered] {
		s.consider(arc)
	}
	s.work += offered
}

// collectOffers adds to s.offers[:offered] the arcs from tails that may be
// shortcuts, but for those into group inside, and returns the new length. It
// queues the groups that hang from tails.
func (s *search) collectOffers(tails []graph.Node, inside int32, offered int) int {
	labels, bases, offers := s.labels, s.bases, s.offers
	for _, tail := range tails {
		if !s.relays(tail) {
			continue
		}
		span, id, dist := s.out.Spans[tail], labels[tail].group, s.Dist(tail)
		offers = room(offers, offered+int(span.Degree))
		for i, link := range s.out.Links[span.First : span.First+span.Degree] {
			head := &labels[link.Other]
			child := count(head.parent == tail)
			if child&count(head.group != id) != 0 {
				s.queueGroup(head.group)
			}
			offers[offered] = offer{tail, span.First + int32(i)}
			offered += count(dist <= bases[head.group]+head.offset-link.Cost) & count(head.group != inside) &^ child
		}
		s.work += visitWork + int(span.Degree)
	}
	s.offers = offers
	return offered
}
