package graph

import "slices"

// An Adjacency lists each node's arcs in one direction, side by side in one
// array. It is for reading only, and valid until the graph next changes.
type Adjacency struct {
	Spans []Span // by node
	Links []Link

	room []int32 // by node: the links reserved for it
	// tags runs beside Links and indexes the graph's extras, outgoing side only.
	tags   []int32
	tagged bool
	// packed is the length of Links when it last had no holes.
	packed int
}

// A Span is a node's range of Links.
type Span struct {
	First, Degree int32
}

// A Link is an arc as seen from one of its ends.
type Link struct {
	Cost int64
	// Other is the far end.
	Other Node
	// Twin is this arc's place among Other's links in the opposite Adjacency.
	Twin int32
}

// Out lists the arcs that leave each node.
func (g *Graph) Out() *Adjacency { return &g.out }

// In lists the arcs that enter each node.
func (g *Graph) In() *Adjacency { return &g.in }

// Of returns n's links.
func (a *Adjacency) Of(n Node) []Link {
	s := a.Spans[n]
	return a.Links[s.First : s.First+s.Degree]
}

// firstRoom suits road networks, where few nodes have more than four arcs.
const firstRoom = 4

func (a *Adjacency) addSlot() {
	a.Spans = append(a.Spans, Span{})
	a.room = append(a.room, 0)
}

// push appends a link to n's, in amortized constant time.
func (a *Adjacency) push(n Node, link Link, tag int32, arcs int) {
	if a.Spans[n].Degree == a.room[n] {
		if len(a.Links) > 3*arcs+firstRoom*len(a.Spans) {
			a.pack(arcs)
		}
		a.relocate(n, max(firstRoom, 2*a.Spans[n].Degree))
	}
	s := &a.Spans[n]
	a.Links[s.First+s.Degree] = link
	if a.tagged {
		a.tags[s.First+s.Degree] = tag
	}
	s.Degree++
}

// relocate moves n's links to the end of the array, leaving a hole for pack.
func (a *Adjacency) relocate(n Node, room int32) {
	s, first := a.Spans[n], len(a.Links)
	if first+int(room) > cap(a.Links) {
		// Only what was added since the last packing doubles, which copies little while
		// a graph is built, and wastes little once it stands.
		a.Links = slices.Grow(a.Links, int(room)+first-a.packed)
	}
	a.Links = append(a.Links, make([]Link, room)...)
	copy(a.Links[first:], a.Links[s.First:s.First+s.Degree])
	if a.tagged {
		a.tags = append(a.tags, make([]int32, room)...)
		copy(a.tags[first:], a.tags[s.First:s.First+s.Degree])
	}
	a.Spans[n].First, a.room[n] = int32(first), room
}

func (a *Adjacency) pack(arcs int) {
	links, tags := make([]Link, 0, arcs), []int32(nil)
	for n, s := range a.Spans {
		a.Spans[n].First, a.room[n] = int32(len(links)), s.Degree
		links = append(links, a.Links[s.First:s.First+s.Degree]...)
		if a.tagged {
			tags = append(tags, a.tags[s.First:s.First+s.Degree]...)
		}
	}
	a.Links, a.tags, a.packed = links, tags, len(links)
}

// drop removes n's link at place by moving its last link there.
func (a *Adjacency) drop(n Node, place int32, opposite *Adjacency) {
	s := &a.Spans[n]
	s.Degree--
	if place == s.Degree {
		return
	}
	moved := a.Links[s.First+s.Degree]
	a.Links[s.First+place] = moved
	if a.tagged {
		a.tags[s.First+place] = a.tags[s.First+s.Degree]
	}
	opposite.Links[opposite.Spans[moved.Other].First+moved.Twin].Twin = place
}

// Cheapest returns the index in a.Links of the cheapest link from tail to head,
// or -1. It reads the shorter of the two nodes' lists, so hubs cost little.
func (a *Adjacency) Cheapest(tail, head Node, opposite *Adjacency) int32 {
	best := int32(-1)
	for i := range a.between(tail, head, opposite) {
		if best < 0 || a.Links[i].Cost < a.Links[best].Cost {
			best = i
		}
	}
	return best
}

// between yields the index of each link from tail to head.
func (a *Adjacency) between(tail, head Node, opposite *Adjacency) func(yield func(int32) bool) {
	return func(yield func(int32) bool) {
		s := a.Spans[tail]
		links, want, reversed := a.Of(tail), head, false
		// The first test spares ordinary nodes a cache miss.
		if s.Degree > 2*firstRoom && opposite.Spans[head].Degree < s.Degree {
			links, want, reversed = opposite.Of(head), tail, true
		}
		for i, link := range links {
			if link.Other != want {
				continue
			}
			place := int32(i)
			if reversed {
				place = link.Twin
			}
			if !yield(s.First + place) {
				return
			}
		}
	}
}
