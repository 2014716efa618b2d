// Package immutable has a sorted map whose changes return a new map in
// logarithmic time, so that a design's Spec is cheap to change and to roll back.
package immutable

import (
	"hash/maphash"
	"iter"
)

var seed = maphash.MakeSeed()

// A Map is a treap that shares nodes with the maps it came from. The zero value
// is empty.
type Map[V any] struct {
	root *node[V]
	size int
}

// A Set is a Map without values.
type Set = Map[struct{}]

type node[V any] struct {
	key         string
	value       V
	priority    uint64
	left, right *node[V]
}

// Len is the number of keys.
func (m Map[V]) Len() int { return m.size }

// Get looks a key up.
func (m Map[V]) Get(key string) (value V, ok bool) {
	for n := m.root; n != nil; {
		switch {
		case key < n.key:
			n = n.left
		case key > n.key:
			n = n.right
		default:
			return n.value, true
		}
	}
	return value, false
}

// Has reports whether the key is present.
func (m Map[V]) Has(key string) bool {
	_, ok := m.Get(key)
	return ok
}

// With returns m with the key set.
func (m Map[V]) With(key string, value V) Map[V] {
	if !m.Has(key) {
		m.size++
	}
	below, above := split(m.root, key)
	m.root = join(join(below, &node[V]{key: key, value: value, priority: maphash.String(seed, key)}), above)
	return m
}

// Add returns m with the key present, at the zero value if it is new.
func (m Map[V]) Add(key string) Map[V] {
	if value, ok := m.Get(key); !ok {
		return m.With(key, value)
	}
	return m
}

// Without returns m with the key absent. If it was, the result equals m.
func (m Map[V]) Without(key string) Map[V] {
	if !m.Has(key) {
		return m
	}
	return Map[V]{join(split(m.root, key)), m.size - 1}
}

// All yields the entries in the order of their keys.
func (m Map[V]) All() iter.Seq2[string, V] {
	return func(yield func(string, V) bool) { m.root.walk(yield) }
}

// Keys lists the keys in order.
func (m Map[V]) Keys() []string {
	keys := make([]string, 0, m.size)
	for key := range m.All() {
		keys = append(keys, key)
	}
	return keys
}

func (n *node[V]) walk(yield func(string, V) bool) bool {
	return n == nil || n.left.walk(yield) && yield(n.key, n.value) && n.right.walk(yield)
}

// split leaves out the key itself.
func split[V any](n *node[V], key string) (below, above *node[V]) {
	if n == nil {
		return nil, nil
	}
	if n.key == key {
		return n.left, n.right
	}
	c := *n
	if n.key < key {
		c.right, above = split(n.right, key)
		return &c, above
	}
	below, c.left = split(n.left, key)
	return below, &c
}

func join[V any](below, above *node[V]) *node[V] {
	switch {
	case below == nil:
		return above
	case above == nil:
		return below
	case below.priority > above.priority:
		c := *below
		c.right = join(below.right, above)
		return &c
	}
	c := *above
	c.left = join(below, above.left)
	return &c
}
