package steiner

import "slices"

// A queue is a binary heap of nodes. A node may be in it more than once.
type queue []entry

type entry struct {
	key  int64
	node int32
}

func (q *queue) push(key int64, node int32) {
	h := append(*q, entry{})
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].key > key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *q = entry{key, node}, h
}

func (q *queue) pop() (key int64, node int32) {
	h, n := *q, len(*q)-1
	top, last, i := h[0], h[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= last.key {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = last, h[:n]
	return top.key, top.node
}

// Sets is a union-find structure.
type Sets []int32

// NewSets puts each of n items in a set of its own.
func NewSets(n int32) Sets { return slices.Repeat(Sets{None}, int(n)) }

// Find returns the item that stands for v's set.
func (s Sets) Find(v int32) int32 {
	for s[v] >= 0 {
		if s[s[v]] >= 0 {
			s[v] = s[s[v]]
		}
		v = s[v]
	}
	return v
}

// Join merges two sets, and reports whether they were apart.
func (s Sets) Join(u, v int32) bool {
	if u, v = s.Find(u), s.Find(v); u == v {
		return false
	}
	if s[u] > s[v] {
		u, v = v, u
	}
	s[u], s[v] = s[u]+s[v], u
	return true
}
