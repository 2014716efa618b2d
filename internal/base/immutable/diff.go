package immutable

// Diff calls changed, in the order of the keys, for each key that is in just one
// of two maps or has different values in them. If one map was made from the other,
// it takes logarithmic time for each change in between.
func Diff[V comparable](a, b Map[V], changed func(key string)) { diff(a.root, b.root, changed) }

func diff[V comparable](a, b *node[V], changed func(key string)) {
	if a == b {
		return
	}
	// The key with the highest priority is at the top of any treap that has it.
	if a == nil || b != nil && b.priority > a.priority {
		a, b = b, a
	}
	value, inBoth := Map[V]{root: b}.Get(a.key)
	below, above := split(b, a.key)
	diff(a.left, below, changed)
	if !inBoth || value != a.value {
		changed(a.key)
	}
	diff(a.right, above, changed)
}
