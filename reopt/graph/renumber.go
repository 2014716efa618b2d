package graph

import "strings"

// Renumbered returns a copy of g without holes, in which neighbours tend to
// have nearby slots. That spares searches cache misses, and turns the nodes
// that one change touches into few ranges.
func (g *Graph) Renumbered() *Graph {
	order := g.localOrder()
	slot := make([]Node, len(g.ids))
	var text strings.Builder
	for n, old := range order {
		slot[old] = Node(n)
		text.WriteString(g.ids[old])
	}

	// One string for all ids leaves the garbage collector one object to mark.
	ids := text.String()
	b := newBuilder(g.decimals, len(order), g.arcs)
	b.g.geographic = g.geographic
	for _, old := range order {
		length := len(g.ids[old])
		b.addNode(ids[:length], g.Attrs(old))
		ids = ids[length:]
	}
	for n, old := range order {
		s := g.out.Spans[old]
		for i := s.First; i < s.First+s.Degree; i++ {
			arc := g.arcAt(old, i)
			arc.From, arc.To = Node(n), slot[arc.To]
			b.addArc(arc)
		}
	}
	return b.finish()
}

// localOrder grows small breadth-first cells, each from the rim of the latest
// cell that has one, ignoring the arcs' directions.
func (g *Graph) localOrder() []Node {
	const cell = 256
	order := make([]Node, 0, g.NumNodes())
	taken := make([]bool, len(g.ids))
	var rim []Node
	for start := range g.Nodes() {
		for rim = append(rim, start); len(rim) > 0; {
			seed := rim[len(rim)-1]
			rim = rim[:len(rim)-1]
			if taken[seed] {
				continue
			}
			first := len(order)
			order, taken[seed] = append(order, seed), true
			for next := first; next < len(order); next++ {
				for _, links := range [2][]Link{g.out.Of(order[next]), g.in.Of(order[next])} {
					for _, link := range links {
						switch n := link.Other; {
						case taken[n]:
						case len(order)-first < cell:
							order, taken[n] = append(order, n), true
						default:
							rim = append(rim, n)
						}
					}
				}
			}
		}
	}
	return order
}

// A builder makes a tightly packed graph from all its nodes and then its arcs,
// sorted by the node that they leave.
type builder struct{ g *Graph }

func newBuilder(decimals, nodes, arcs int) builder {
	g := New(decimals)
	g.ids, g.slots, g.blocked = make([]string, 0, nodes), newIndex(nodes), make([]bool, nodes)
	for _, a := range [2]*Adjacency{&g.out, &g.in} {
		a.Spans, a.room, a.Links = make([]Span, nodes), make([]int32, nodes), make([]Link, arcs)
	}
	g.out.tags = make([]int32, arcs)
	return builder{g}
}

func (b builder) addNode(id string, attrs NodeAttrs) {
	g, n := b.g, Node(len(b.g.ids))
	g.ids = append(g.ids, id)
	g.slots.add(id, n)
	if attrs.Placed && g.points == nil {
		g.points = make([]point, len(g.blocked))
	}
	g.storeAttrs(n, attrs)
}

func (b builder) addArc(arc Arc) {
	g := b.g
	g.out.Links[g.arcs] = Link{arc.Cost, arc.To, g.in.room[arc.To]}
	g.out.tags[g.arcs] = g.extras.put(extraOf(arc))
	g.out.room[arc.From]++
	g.in.room[arc.To]++
	g.arcs++
	g.account(arc.Cost, +1)
}

func (b builder) finish() *Graph {
	g := b.g
	for _, a := range [2]*Adjacency{&g.out, &g.in} {
		var first int32
		for n, degree := range a.room {
			a.Spans[n] = Span{first, degree}
			first += degree
		}
		a.packed = len(a.Links)
	}
	for from := range g.Nodes() {
		for place, link := range g.out.Of(from) {
			g.in.Links[g.in.Spans[link.Other].First+link.Twin] = Link{link.Cost, from, int32(place)}
		}
	}
	g.MarkAllChanged()
	return g
}
