package tree

import (
	"iter"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Root is a named root. The one root that Update moves has no name.
//
// A node belongs to its nearest root, and among equals to the least name, by
// bytes. The exception is a node that paths may not pass through: it always
// belongs to a root that stands on it.
type Root struct {
	Name string
	Node graph.Node
}

const noRoot int32 = -1

// Nearest returns the root that n belongs to. It reports false if n is unreachable.
func (t *Tree) Nearest(n graph.Node) (Root, bool) {
	if id := t.owner(n); id != noRoot {
		return t.roots.list[id], true
	}
	return Root{Node: graph.None}, false
}

// NumRootIDs is one more than the highest id of a root. A root keeps its id
// while it moves, and the id of a removed root is used again.
func (t *Tree) NumRootIDs() int { return len(t.roots.list) }

// RootByID returns a root. Its node is graph.None if the id is not in use.
func (t *Tree) RootByID(id int32) (name string, node graph.Node) {
	return t.roots.list[id].Name, t.roots.list[id].Node
}

// ChangedRoots yields, in rising order, the ranges [first, end) of the ids of
// roots that came, moved or went since ForgetChanged was last called.
func (t *Tree) ChangedRoots() iter.Seq2[int32, int32] { return t.roots.changed.ranges }

func (t *Tree) owner(n graph.Node) int32 { return t.groups[t.labels[n].group].owner }

type rootTable struct {
	list   []Root // by id
	byName map[string]int32
	// byNode lists the ids of the roots on a node, by name.
	byNode map[graph.Node][]int32
	// spare is an emptied list of byNode, kept so that a move need not allocate.
	spare []int32
	// removed ids become free once the update that removed them is over.
	removed, free []int32
	// shadowed lists the roots' nodes that belong to another root, over arcs that
	// cost nothing. Any repair may give them back.
	shadowed []graph.Node
	changed  changeSet
}

func (r *rootTable) has(n graph.Node) bool { return r.least(n) != noRoot }

// least is the root on n with the least name, or noRoot.
func (r *rootTable) least(n graph.Node) int32 {
	if ids := r.byNode[n]; len(ids) > 0 {
		return ids[0]
	}
	return noRoot
}

func (r *rootTable) precedes(a, b int32) bool { return r.list[a].Name < r.list[b].Name }

func (r *rootTable) search(ids []int32, name string) int {
	i, _ := slices.BinarySearchFunc(ids, name, func(id int32, name string) int { return strings.Compare(r.list[id].Name, name) })
	return i
}

func (r *rootTable) add(name string) int32 {
	if r.byName == nil {
		r.byName, r.byNode = map[string]int32{}, map[graph.Node][]int32{}
	}
	id := int32(len(r.list))
	if last := len(r.free) - 1; last >= 0 {
		id, r.free = r.free[last], r.free[:last]
	} else {
		r.list = append(r.list, Root{})
		r.changed.grow(len(r.list))
	}
	r.list[id], r.byName[name] = Root{name, graph.None}, id
	return id
}

func (r *rootTable) enter(id int32, n graph.Node) {
	ids, occupied := r.byNode[n]
	if !occupied {
		ids, r.spare = r.spare, nil
	}
	r.byNode[n], r.list[id].Node = slices.Insert(ids, r.search(ids, r.list[id].Name), id), n
}

func (r *rootTable) leave(id int32) {
	root := &r.list[id]
	if ids := r.byNode[root.Node]; len(ids) == 1 {
		r.spare = ids[:0]
		delete(r.byNode, root.Node)
	} else {
		i := r.search(ids, root.Name)
		r.byNode[root.Node] = slices.Delete(ids, i, i+1)
	}
	root.Node = graph.None
}

func (r *rootTable) recycle() {
	for _, id := range r.removed {
		r.list[id].Name = ""
	}
	r.free, r.removed = append(r.free, r.removed...), r.removed[:0]
}

// A departure is a root that has left a node.
type departure struct {
	id   int32
	node graph.Node
}

// placeRoot enters a move in the table, and leaves the labels to a repair.
func (s *search) placeRoot(move Root) {
	r := &s.roots
	id, known := r.byName[move.Name]
	switch {
	case known && r.list[id].Node == move.Node, !known && move.Node == graph.None:
		return
	case known:
		s.departures = append(s.departures, departure{id, r.list[id].Node})
		r.leave(id)
	default:
		id = r.add(move.Name)
	}
	r.changed.add(id)
	if move.Node == graph.None {
		delete(r.byName, move.Name)
		r.removed = append(r.removed, id)
		return
	}
	r.enter(id, move.Node)
	s.arrivals = append(s.arrivals, move.Node)
}

func (s *search) rootsMoved() bool { return len(s.departures)+len(s.arrivals) > 0 }

// followRoots floats the territory of each root that has left its node.
func (s *search) followRoots(budget int) bool {
	for _, left := range s.departures {
		n := left.node
		if s.labels[n].parent == graph.None && s.owner(n) == left.id {
			s.float(n, budget)
		}
		s.closeIfNoThrough(n, budget)
		// Another root may stand there.
		s.arrivals = append(s.arrivals, n)
		if s.work > budget {
			return false
		}
	}
	s.arrivals, s.roots.shadowed = append(s.arrivals, s.roots.shadowed...), s.roots.shadowed[:0]
	for _, n := range s.arrivals {
		// Such a node goes to its own root, even from one with a lesser name.
		if s.noThrough[n] && s.roots.has(n) && s.labels[n].parent != graph.None {
			s.float(n, budget)
		}
	}
	return s.work <= budget
}

// closeIfNoThrough cuts off the children that n could have only as a root.
func (s *search) closeIfNoThrough(n graph.Node, budget int) {
	if s.relays(n) {
		return
	}
	for _, link := range s.out.Of(n) {
		if s.labels[link.Other].parent == n {
			s.float(link.Other, budget)
		}
	}
}

// offerRoots offers each root that may not hold its own node.
func (s *search) offerRoots() {
	slices.Sort(s.arrivals)
	for _, n := range slices.Compact(s.arrivals) {
		s.consider(offer{graph.None, n})
	}
}

// rootGain is gain for the root that stands on n.
func (s *search) rootGain(n graph.Node) (gain int64, better bool) {
	id, owner := s.roots.least(n), s.owner(n)
	switch dist := s.Dist(n); {
	case id == noRoot:
		return 0, false
	case dist > 0:
		return -dist, true
	case id == owner:
		return 0, s.labels[n].parent != graph.None
	case s.roots.precedes(id, owner):
		return 0, true
	}
	s.roots.shadowed = append(s.roots.shadowed, n)
	return 0, false
}

// isSource reports whether n belongs to a root that stands on it.
func (s *search) isSource(n graph.Node) bool {
	if s.Dist(n) != 0 {
		return false
	}
	id := s.roots.least(n)
	return id != noRoot && (s.flat || id == s.owner(n))
}
