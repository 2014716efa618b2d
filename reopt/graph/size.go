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
