package graph

import (
	"hash/maphash"
	"math/bits"
)

// An index finds a node by its id, with linear probing. It takes a third of a
// map's memory, since the ids stay in the graph's own array, and it holds no
// pointers for the garbage collector to follow.
type index struct {
	cells []cell // a power of two of them, at most three quarters in use
	used  int
}

type cell struct {
	hash uint32 // never 0 in a cell that is in use
	node Node
}

var indexSeed = maphash.MakeSeed()

func hashOf(id string) uint32 { return uint32(maphash.String(indexSeed, id)) | 1<<31 }

func newIndex(nodes int) index {
	return index{cells: make([]cell, 1<<bits.Len(uint(nodes+nodes/3+4)))}
}

// find returns the place of id's cell, or else of the free one that it would take.
func (x *index) find(id string, ids []string) (place uint32, found bool) {
	hash, mask := hashOf(id), uint32(len(x.cells)-1)
	for place = hash & mask; x.cells[place].hash != 0; place = (place + 1) & mask {
		if c := x.cells[place]; c.hash == hash && ids[c.node] == id {
			return place, true
		}
	}
	return place, false
}

// add takes an id that is not in the index.
func (x *index) add(id string, n Node) {
	x.used++
	if 4*x.used > 3*len(x.cells) {
		old := x.cells
		x.cells = make([]cell, 2*len(old))
		for _, c := range old {
			if c.hash != 0 {
				x.put(c)
			}
		}
	}
	x.put(cell{hashOf(id), n})
}

func (x *index) put(c cell) {
	mask := uint32(len(x.cells) - 1)
	place := c.hash & mask
	for x.cells[place].hash != 0 {
		place = (place + 1) & mask
	}
	x.cells[place] = c
}

// remove takes an id that is in the index. It closes the gap, so that churn
// leaves no tombstones.
func (x *index) remove(id string, ids []string) {
	gap, _ := x.find(id, ids)
	mask := uint32(len(x.cells) - 1)
	for next := (gap + 1) & mask; x.cells[next].hash != 0; next = (next + 1) & mask {
		if home := x.cells[next].hash; (next-home)&mask >= (next-gap)&mask {
			x.cells[gap], gap = x.cells[next], next
		}
	}
	x.cells[gap] = cell{}
	x.used--
}
