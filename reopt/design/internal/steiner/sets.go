package steiner

import "slices"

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

// Size is the number of items in v's set.
func (s Sets) Size(v int32) int32 { return -s[s.Find(v)] }

// Join merges two sets, and reports whether they were apart.
func (s Sets) Join(u, v int32) bool {
	u, v = s.Find(u), s.Find(v)
	if u == v {
		return false
	}
	if s[u] > s[v] {
		u, v = v, u
	}
	s[u], s[v] = s[u]+s[v], u
	return true
}
