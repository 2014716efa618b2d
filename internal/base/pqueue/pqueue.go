// Package pqueue is the priority queue of every search outside the tree engine.
package pqueue

import "cmp"

// A Queue is a binary min-heap of values by key. It has no decrease-key: push
// the value again, and pass over the older entry when it comes up. The zero
// value is empty.
type Queue[K cmp.Ordered, V any] struct {
	entries []entry[K, V]
}

type entry[K cmp.Ordered, V any] struct {
	key   K
	value V
}

// Len is the number of entries.
func (q *Queue[K, V]) Len() int { return len(q.entries) }

// Clear empties the queue and keeps its memory.
func (q *Queue[K, V]) Clear() {
	clear(q.entries)
	q.entries = q.entries[:0]
}

// Min returns an entry with the least key. The queue must not be empty.
func (q *Queue[K, V]) Min() (K, V) { return q.entries[0].key, q.entries[0].value }

// Push adds an entry.
func (q *Queue[K, V]) Push(key K, value V) {
	h := append(q.entries, entry[K, V]{})
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].key > key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], q.entries = entry[K, V]{key, value}, h
}

// Pop removes and returns what Min would.
func (q *Queue[K, V]) Pop() (K, V) {
	h, size := q.entries, len(q.entries)-1
	top, last, hole := h[0], h[size], 0
	for child := 1; child < size; child = 2*hole + 1 {
		if child+1 < size && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= last.key {
			break
		}
		h[hole], hole = h[child], child
	}
	h[hole] = last
	h[size] = entry[K, V]{} // a value may hold pointers
	q.entries = h[:size]
	return top.key, top.value
}

// All yields every entry, in no particular order.
func (q *Queue[K, V]) All(yield func(K, V) bool) {
	for _, e := range q.entries {
		if !yield(e.key, e.value) {
			return
		}
	}
}
