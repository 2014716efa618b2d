package tree

import (
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// grouping is regroup's scratch memory.
type grouping struct {
	counts []subtreeCount
	order  []treeArc
	border bitset
	// edges lists each pair of joined nodes once, for graph as it was at reshapes.
	edges    []hop
	graph    *graph.Graph
	reshapes uint64
}

type subtreeCount struct {
	// waiting counts the children that have yet to add their size.
	waiting int32
	// size counts the nodes of the branch. It later gives way to the node's group.
	size int32
}

type treeArc struct{ node, parent graph.Node }

// regroup cuts s.flatLabels into groups and makes them the tree's labels, in O(n + m).
func (s *search) regroup() {
	flat := s.flatLabels
	s.clearGroups()
	s.roots.shadowed = s.roots.shadowed[:0]
	counts := s.assignGroups(s.countBranches(flat), flat)

	// Most of a tree with a limit stays unreachable, and need not be published again.
	s.changedLabels.all = s.changedLabels.all || s.limit == graph.MaxTotalCost
	labels, bases, compare := s.labels[:len(flat)], s.bases, !s.changedLabels.all
	for n, l := range flat {
		id := counts[n].size
		l.offset, l.group = l.offset-bases[id], id
		if compare && l != labels[n] {
			s.changedLabels.add(graph.Node(n))
		}
		labels[n] = l
	}
	if s.limit < graph.MaxTotalCost {
		for _, l := range labels {
			s.groups[l.group].reach = max(s.groups[l.group].reach, l.offset)
		}
	}
	s.findBorders(counts)
}

// keepGroups is regroup for a tree that came out as it was. Only new arcs can
// have made a difference, to the borders.
func (s *search) keepGroups() {
	if !s.g.Changes().Reshaped {
		return
	}
	for arc := range s.g.Arcs() {
		s.borderNewArcs([]graph.Pair{{From: arc.From, To: arc.To}})
	}
	s.rebalance()
}

// countBranches returns the reachable nodes, children first. A branch that has
// reached groupSize is not counted in its parent's.
func (s *search) countBranches(flat []label) []treeArc {
	// The last entry stands for the roots' parent, and never runs out of children.
	top := graph.Node(len(flat))
	counts, order := room(s.grouping.counts, len(flat)+1)[:top+1], room(s.grouping.order, len(flat)+1)
	s.grouping.counts, s.grouping.order = counts, order
	clear(counts)
	counts[top].waiting = 1
	for _, l := range flat {
		counts[min(uint32(l.parent), uint32(top))].waiting++
	}
	end := 0
	for n, l := range flat {
		order[end].node = graph.Node(n)
		end += count(counts[n].waiting == 0) & count(l.offset != graph.Inf)
	}
	full := groupSize
	for next := 0; next < end; next++ {
		n := order[next].node
		parent := graph.Node(min(uint32(flat[n].parent), uint32(top)))
		size := counts[n].size + 1
		counts[n].size, order[next].parent = size, parent
		above := &counts[parent]
		above.size += size & -int32(count(size < full))
		above.waiting--
		order[end].node = parent
		end += count(above.waiting == 0)
	}
	return order[:end]
}

// assignGroups returns each node's group in the place of its size.
func (s *search) assignGroups(order []treeArc, flat []label) []subtreeCount {
	counts, top, full := s.grouping.counts, graph.Node(len(flat)), groupSize
	for i := len(order) - 1; i >= 0; i-- {
		n, parent := order[i].node, order[i].parent
		size, id := counts[n].size, counts[parent].size
		if size >= full || parent == top {
			var owner int32
			if parent == top {
				owner = s.roots.least(n)
			} else {
				owner = s.groups[id].owner
			}
			id = s.newGroup(n, flat[n].offset, owner)
			s.groups[id].size = size
			s.postponeSplit(id)
		}
		counts[n].size = id
	}
	return counts
}

func (s *search) findBorders(groups []subtreeCount) {
	words := (len(s.labels) + 63) / 64
	border := bitset(room(s.grouping.border, words)[:words])
	s.grouping.border = border
	clear(border)
	for _, edge := range s.edges() {
		if groups[edge.tail].size != groups[edge.head].size {
			border.add(edge.tail)
			border.add(edge.head)
		}
	}
	for word, rest := range border {
		for ; rest != 0; rest &= rest - 1 {
			n := graph.Node(word<<6 + bits.TrailingZeros64(rest))
			if id := groups[n].size; id != noGroup {
				s.groups[id].border = append(s.groups[id].border, n)
			}
		}
	}
	for id := range s.groups {
		s.groups[id].postponeTidying()
	}
}

// edges is a quarter of the links' size, and reading those is bound by memory.
func (s *search) edges() []hop {
	cache, g := &s.grouping, s.g
	if cache.graph != g || cache.reshapes != g.Reshapes() {
		cache.graph, cache.reshapes, cache.edges = g, g.Reshapes(), cache.edges[:0]
		for tail := range graph.Node(g.NumSlots()) {
			in := g.In().Of(tail)
			for _, link := range g.Out().Of(tail) {
				// A hub's list is too long to search, and a repeat does no harm.
				if link.Other > tail || len(in) > 8 || !slices.ContainsFunc(in, func(back graph.Link) bool { return back.Other == link.Other }) {
					cache.edges = append(cache.edges, hop{tail, link.Other})
				}
			}
		}
	}
	return cache.edges
}
