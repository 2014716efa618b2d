package tree

import "github.com/reoptd/reoptd/reopt/graph"

// moveOnlyRoot chooses how to move the root of a tree that has just one.
func (s *search) moveOnlyRoot(oldRoot, root graph.Node) Stats {
	back := s.distanceIfNear(root, oldRoot)
	// A tree with a limit is small, and every other method takes a pass over the graph.
	local := back != graph.Inf || s.limit < graph.MaxTotalCost
	changes := s.g.Changes()
	repaired := (local || s.metric() == nil && s.costs.auctionPays()) && (len(changes.Arcs) == 0 || s.repair(changes))
	s.placeRoot(Root{Node: root})
	switch {
	case !repaired:
		return s.solve()
	case local && s.moveNear(oldRoot, back):
		return Stats{RAuction, s.touched}
	case local || s.Dist(root) == graph.Inf:
		return s.solve()
	}
	return s.moveFar(oldRoot, root)
}

// distanceIfNear is the distance from one node to another, or graph.Inf if too
// many nodes are nearer.
func (s *search) distanceIfNear(from, to graph.Node) int64 {
	f := &s.frontier
	f.reset(len(s.labels))
	f.push(entry[hop]{0, hop{graph.None, from}})
	for left := s.costs.nearNodes(); left > 0 && f.ready(); {
		e := f.near.pop()
		tail := e.arc.head
		if tail == to {
			return e.key
		}
		if f.settled.has(tail) || s.noThrough[tail] && tail != from {
			continue
		}
		f.settled.add(tail)
		left--
		for _, link := range s.out.Of(tail) {
			if dist := e.key + link.Cost; dist <= s.limit && !f.settled.has(link.Other) {
				f.push(entry[hop]{dist, hop{tail, link.Other}})
			}
		}
	}
	return graph.Inf
}

// moveNear is R-Auction (Festa, Guerriero and Napoletano) on groups. Every node
// is first sent by way of the old root, which lies at distance back from the new
// one. The repair's second step then grafts old subtrees in the paper's order, and
// never looks at those whose paths do pass the old root. It reports false, leaving
// the labels unusable, if that takes too long.
func (s *search) moveNear(oldRoot graph.Node, back int64) bool {
	if s.noThrough[oldRoot] {
		back = graph.Inf
	}
	s.dropRepair()
	for id := range int32(len(s.groups)) {
		if s.groups[id].anchor != graph.None {
			s.bases[id] += back
			s.changedGroups.add(id)
			s.noteAltered(id)
		}
	}
	budget := s.costs.repairBudget(1)
	s.work, s.touched = 0, s.touched+len(s.groups)
	s.closeIfNoThrough(oldRoot, budget)
	s.suspects = append(s.suspects, oldRoot)
	s.offerRoots()
	s.spoiled = !s.takeShortcuts(budget)
	if !s.spoiled {
		s.finishRepair()
	}
	return !s.spoiled
}
