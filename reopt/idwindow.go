package reopt

import (
	"crypto/sha256"
	"hash/maphash"
	"math/bits"
	"slices"
)

// IDWindow is how many event ids a network remembers: those of the last so many
// accepted events that had one.
const IDWindow = 100_000

// An idHash stands for an id of any length. At 128 bits none collide.
type idHash [16]byte

func hashID(id string) idHash {
	sum := sha256.Sum256([]byte(id))
	return idHash(sum[:])
}

// An idWindow is a ring of ids with a hash table over it. An id that leaves the
// ring keeps its cell, which then matches nothing, until the table is rebuilt.
// That takes a third of a map's cache misses.
type idWindow struct {
	ring   []idHash
	oldest int
	// A cell in use holds some bits of an id's hash above 1 + its place in ring.
	cells []uint32
	used  int
}

// placeMask is above IDWindow.
const placeMask = 1<<17 - 1

var idSeed = maphash.MakeSeed()

// probe returns id's cell, or else the free one that it would take.
func (w *idWindow) probe(id idHash) (cell *uint32, tag uint32) {
	hash, mask := maphash.Comparable(idSeed, id), uint64(len(w.cells)-1)
	tag = uint32(hash>>32) &^ placeMask
	for ; ; hash++ {
		cell = &w.cells[hash&mask]
		if *cell == 0 || *cell&^placeMask == tag && w.ring[*cell&placeMask-1] == id {
			return cell, tag
		}
	}
}

func (w *idWindow) has(id idHash) bool {
	if w.used == 0 {
		return false
	}
	cell, _ := w.probe(id)
	return *cell != 0
}

func (w *idWindow) add(id idHash) {
	place := len(w.ring)
	if place < IDWindow {
		w.ring = append(w.ring, id)
	} else {
		place, w.oldest = w.oldest, (w.oldest+1)%IDWindow
		w.ring[place] = id
	}
	if 4*w.used < 3*len(w.cells) {
		w.index(place)
		return
	}
	w.cells, w.used = make([]uint32, 1<<bits.Len(uint(2*len(w.ring)+4))), 0
	for place := range w.ring {
		w.index(place)
	}
}

func (w *idWindow) index(place int) {
	cell, tag := w.probe(w.ring[place])
	*cell = tag | uint32(place+1)
	w.used++
}

func (w *idWindow) oldestFirst() []idHash {
	return slices.Concat(w.ring[w.oldest:], w.ring[:w.oldest])
}
