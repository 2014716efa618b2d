package reopt

import (
	"crypto/sha256"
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

type idWindow struct {
	ring   []idHash
	oldest int
	seen   map[idHash]struct{}
}

func (w *idWindow) has(id idHash) bool {
	_, seen := w.seen[id]
	return seen
}

func (w *idWindow) add(id idHash) {
	if w.seen == nil {
		w.seen = map[idHash]struct{}{}
	}
	if len(w.ring) < IDWindow {
		w.ring = append(w.ring, id)
	} else {
		delete(w.seen, w.ring[w.oldest])
		w.ring[w.oldest], w.oldest = id, (w.oldest+1)%IDWindow
	}
	w.seen[id] = struct{}{}
}

func (w *idWindow) oldestFirst() []idHash {
	return slices.Concat(w.ring[w.oldest:], w.ring[:w.oldest])
}
