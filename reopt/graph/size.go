package graph

import "unsafe"

func arrayBytes[T any](array []T) int64 {
	var element T
	return int64(cap(array)) * int64(unsafe.Sizeof(element))
}

// What an entry of details and a row of extras point to, at a guess.
const (
	detailBytes = 128
	extraBytes  = 48
)

// Bytes estimates the memory that the graph takes, in constant time.
func (g *Graph) Bytes() int64 {
	bytes := arrayBytes(g.ids) + arrayBytes(g.slots.cells) + arrayBytes(g.free) + arrayBytes(g.blocked) + arrayBytes(g.points) +
		detailBytes*int64(len(g.details)) + arrayBytes(g.extras.rows) + extraBytes*int64(len(g.extras.rows))
	for _, a := range [...]*Adjacency{&g.out, &g.in} {
		bytes += arrayBytes(a.Spans) + arrayBytes(a.Links) + arrayBytes(a.room) + arrayBytes(a.tags)
	}
	return bytes
}

// TextBytes is the memory that Bytes leaves out: ids, labels and the like. It takes
// time in proportion to the graph's size.
func (g *Graph) TextBytes() int64 {
	const pointBytes, scenarioBytes = 16, 64
	bytes := 0
	for _, id := range g.ids {
		bytes += len(id)
	}
	for n := range g.details {
		a := g.Attrs(n)
		bytes += len(a.Label) + len(a.Group) + len(a.Color) + len(a.Shape) + pointBytes*len(a.Locations)
	}
	for _, e := range g.extras.rows {
		arc := e.arc(None, None, 0)
		bytes += len(arc.Key) + len(arc.Label)
		if arc.Attrs != nil {
			bytes += scenarioBytes * len(arc.Attrs.RecoveryByScenario)
		}
	}
	return int64(bytes)
}
