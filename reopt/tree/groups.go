package tree

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A tree is cut into groups of some hundred nodes. A group is connected, and its
// topmost node is its anchor. A label holds the distance beyond the anchor, so a
// subtree moves by rewriting one branch, which is the part of a group at and
// below a node, and one number for each group further down.
//
// Such a move changes no reduced cost inside those groups. So it has to look only
// at their borders: the nodes with an arc to or from another group.
type group struct {
	anchor graph.Node
	owner  int32
	size   int32
	// splitAt is the size at which to try to split the group.
	splitAt int32
	// reach is at least the greatest offset in the group, if the tree has a limit.
	reach int64
	// border holds all of the border, and perhaps other nodes and repeats. It is
	// tidied when its length passes tidyAt.
	border []graph.Node
	tidyAt int32
	// altered says that the group is in Workspace.altered.
	altered bool
	// shifted is the number of the last shift that reached the group.
	shifted uint64
}

// noGroup holds the unreachable nodes. It lists no border.
const noGroup int32 = 0

// groupSize is the size at which a group is cut off. Larger groups have less
// border between them, but longer branches. Tests lower it.
var groupSize int32 = 512

func smallestGroup() int32 { return groupSize / 4 }
func largestGroup() int32  { return groupSize * 4 }

type groupTable struct {
	// bases holds each anchor's distance, apart from the rest so that it stays in cache.
	bases         []int64
	groups        []group
	freeGroups    []int32
	shifts        uint64
	changedGroups changeSet
}

// clearGroups leaves only noGroup, and keeps the borders' memory.
func (t *groupTable) clearGroups() {
	t.bases, t.groups, t.freeGroups = t.bases[:0], t.groups[:0], t.freeGroups[:0]
	t.changedGroups.reset()
	t.newGroup(graph.None, graph.Inf, noRoot)
}

func (t *groupTable) newGroup(anchor graph.Node, base int64, owner int32) int32 {
	id := int32(len(t.groups))
	if last := len(t.freeGroups) - 1; last >= 0 {
		id, t.freeGroups = t.freeGroups[last], t.freeGroups[:last]
	} else {
		t.bases, t.groups = append(t.bases, 0), room(t.groups, int(id)+1)[:id+1]
		t.groups[id].altered = false
		t.changedGroups.grow(len(t.groups))
	}
	g := &t.groups[id]
	*g = group{anchor: anchor, owner: owner, splitAt: largestGroup(), border: g.border[:0], altered: g.altered}
	t.bases[id] = base
	t.changedGroups.add(id)
	return id
}

func (t *groupTable) freeGroup(id int32) {
	g := &t.groups[id]
	t.bases[id], g.anchor, g.owner = graph.Inf, graph.None, noRoot
	t.freeGroups = append(t.freeGroups, id)
	t.changedGroups.add(id)
}

func (s *search) isAnchor(n graph.Node) bool { return s.groups[s.labels[n].group].anchor == n }

func (s *search) noteAltered(id int32) {
	if g := &s.groups[id]; !g.altered && id != noGroup {
		g.altered = true
		s.altered = append(s.altered, id)
	}
}

// collectBranch lists top's branch, parents first, until it is next called. It
// starts a new shift, with the groups that hang from the branch in s.below.
func (s *search) collectBranch(top graph.Node) []graph.Node {
	labels, seen, id := s.labels, s.inBranch, s.labels[top].group
	branch := append(s.branch[:0], top)
	s.beginShift()
	for next := 0; next < len(branch); next++ {
		tail := branch[next]
		links := s.out.Of(tail)
		for _, link := range links {
			switch l := &labels[link.Other]; {
			case l.parent != tail:
			case l.group != id:
				s.queueGroup(l.group)
			case !seen.has(link.Other): // parallel arcs lead to the same child
				seen.add(link.Other)
				branch = append(branch, link.Other)
			}
		}
		s.work += visitWork + len(links)
	}
	for _, n := range branch {
		seen[n>>6] = 0
	}
	s.branch = branch
	return branch
}

func (s *search) beginShift() {
	s.shifts++
	s.below = s.below[:0]
}

func (s *search) queueGroup(id int32) {
	if g := &s.groups[id]; g.shifted != s.shifts {
		g.shifted = s.shifts
		s.below = append(s.below, id)
	}
}

// moveBranch adds shift to a branch's distances and puts it in group to, which
// may be the one that it is in.
func (s *search) moveBranch(branch []graph.Node, to int32, shift int64) {
	from, target := s.labels[branch[0]].group, &s.groups[to]
	shift += s.bases[from] - s.bases[to]
	for _, n := range branch {
		l := &s.labels[n]
		l.offset, l.group = l.offset+shift, to
		target.reach = max(target.reach, l.offset)
		s.changedLabels.add(n)
	}
	s.touched += len(branch)
	s.noteAltered(to)
	if from == to {
		return
	}
	s.groups[from].size -= int32(len(branch))
	target.size += int32(len(branch))
	s.noteAltered(from)
	for _, n := range branch {
		s.extendBorders(n)
	}
}

// extendBorders lists n, which has changed groups, and its neighbours wherever
// they now face another group.
func (s *search) extendBorders(n graph.Node) {
	id, faces := s.labels[n].group, false
	for _, links := range [2][]graph.Link{s.out.Of(n), s.in.Of(n)} {
		for _, link := range links {
			if s.labels[link.Other].group != id {
				faces = true
				s.addToBorder(link.Other)
			}
		}
		s.work += len(links)
	}
	if faces {
		s.addToBorder(n)
	}
}

func (s *search) addToBorder(n graph.Node) {
	id := s.labels[n].group
	g := &s.groups[id]
	// Most repeats come from the two directions of one road.
	if id == noGroup || slices.Contains(g.border[max(0, len(g.border)-4):], n) {
		return
	}
	g.border = append(g.border, n)
	s.noteAltered(id)
}

// attach gives top a new parent, or none, and adds shift to the distances in its
// branch. It returns the branch, which is empty if top is an anchor. The groups
// that have yet to be shifted are left in s.below.
func (s *search) attach(top, parent graph.Node, shift int64, owner int32) []graph.Node {
	l := &s.labels[top]
	if l.parent != parent {
		l.parent = parent
		s.changedLabels.add(top)
	}
	if s.isAnchor(top) {
		s.beginShift()
		s.queueGroup(l.group)
		s.noteAltered(l.group)
		return nil
	}
	branch, to := s.collectBranch(top), noGroup
	if parent != graph.None {
		to = s.labels[parent].group
	}
	size := int32(len(branch))
	if to == noGroup || to != l.group && size >= smallestGroup() && size+s.groups[to].size > largestGroup() {
		to = s.newGroup(top, s.Dist(top)+shift, owner)
	}
	s.moveBranch(branch, to, shift)
	return branch
}

// cutOff makes unreachable the nodes that still float or lie beyond the limit.
func (s *search) cutOff() {
	for _, id := range s.altered {
		g, within := &s.groups[id], s.limit-s.bases[id]
		if g.anchor == graph.None || g.reach <= within {
			continue
		}
		members, lost := s.collectBranch(g.anchor), 0
		g.reach = 0
		for _, n := range members {
			if l := &s.labels[n]; l.offset > within {
				*l, members[lost] = unreached, n
				lost++
				s.changedLabels.add(n)
			} else {
				g.reach = max(g.reach, l.offset)
			}
		}
		s.touched += lost
		g.size -= int32(lost)
		if g.size == 0 {
			s.freeGroup(id)
			continue
		}
		// Nodes of other groups that face the lost ones are on a border already.
		for _, n := range members[:lost] {
			s.extendBorders(n)
		}
	}
}

// rebalance keeps the altered groups' sizes and borders within bounds.
func (s *search) rebalance() {
	for len(s.altered) > 0 {
		id := s.altered[len(s.altered)-1]
		s.altered = s.altered[:len(s.altered)-1]
		g := &s.groups[id]
		g.altered = false
		switch {
		case g.anchor == graph.None:
		case g.size < smallestGroup() && s.labels[g.anchor].parent != graph.None:
			above := s.labels[s.labels[g.anchor].parent].group
			s.moveBranch(s.collectBranch(g.anchor), above, 0)
			s.freeGroup(id)
		case g.size > g.splitAt:
			s.split(id)
		case len(g.border) > int(g.tidyAt):
			s.tidyBorder(id)
		}
	}
}

// split cuts branches of groupSize off a group, from the bottom up.
func (s *search) split(id int32) {
	members := append(s.queue[:0], s.collectBranch(s.groups[id].anchor)...)
	sizes := room(s.grouping.counts, len(s.labels))
	s.queue, s.grouping.counts = members, sizes
	for _, n := range members {
		sizes[n].size = 1
	}
	for _, n := range slices.Backward(members[1:]) {
		if size := sizes[n].size; size < groupSize {
			sizes[s.labels[n].parent].size += size
		} else {
			s.moveBranch(s.collectBranch(n), s.newGroup(n, s.Dist(n), s.groups[id].owner), 0)
			s.postponeSplit(s.labels[n].group)
		}
	}
	s.postponeSplit(id)
}

// postponeSplit spares a group that a node with many children keeps large from
// being tried again and again.
func (t *groupTable) postponeSplit(id int32) {
	t.groups[id].splitAt = max(largestGroup(), 2*t.groups[id].size)
}

func (s *search) tidyBorder(id int32) {
	g := &s.groups[id]
	slices.Sort(g.border)
	g.border = slices.DeleteFunc(slices.Compact(g.border), func(n graph.Node) bool {
		return s.labels[n].group != id || !s.facesOtherGroup(n)
	})
	g.postponeTidying()
}

func (g *group) postponeTidying() { g.tidyAt = int32(len(g.border) + len(g.border)/2 + 8) }

func (s *search) facesOtherGroup(n graph.Node) bool {
	id := s.labels[n].group
	differs := func(link graph.Link) bool { return s.labels[link.Other].group != id }
	return slices.ContainsFunc(s.out.Of(n), differs) || slices.ContainsFunc(s.in.Of(n), differs)
}
