package params

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
)

// Merge applies an update to p. Each field of the update replaces p's, except that a
// map is merged by key: each entry replaces the one of its name, and null removes it.
// A field that is null counts as absent, as in any event.
//
// Merge checks only the syntax. Reading the result finds unknown fields.
func Merge(p, update events.Params) (events.Params, error) {
	var old, given reader
	if err := cmp.Or(old.open(p), given.open(update)); err != nil {
		return "", err
	}
	fields := old.root().texts()
	for _, m := range given.root().sortedMembers() {
		before, exists := fields[m.key]
		switch {
		case m.value.IsMap():
			fields[m.key] = mergeMap(before, m.value)
		case m.value.raw() != "null" || !exists:
			fields[m.key] = m.value.raw()
		}
	}
	return events.Params(joinObject(fields)), given.err
}

func mergeMap(before string, update Value) string {
	entries := (&reader{text: before}).root().texts()
	for _, m := range update.sortedMembers() {
		if m.value.raw() == "null" {
			delete(entries, m.key)
		} else {
			entries[m.key] = m.value.raw()
		}
	}
	return joinObject(entries)
}

// Without returns p without some fields.
func Without(p events.Params, names ...string) (events.Params, error) {
	r := reader{dropped: map[int]bool{}}
	if err := r.open(p); err != nil {
		return "", err
	}
	for _, m := range r.root().sortedMembers() {
		r.dropped[m.value.start] = slices.Contains(names, m.key)
	}
	return events.Params(r.root().appendKept(nil)), r.err
}

// Members yields the name and the JSON of each of p's fields, and nothing if p is
// malformed.
func Members(p events.Params) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		var r reader
		if r.open(p) != nil {
			return
		}
		for name, value := range r.root().children() {
			if !yield(name, value.raw()) {
				return
			}
		}
	}
}

// texts gives the JSON of an object's members by key. Any other value has none.
func (v Value) texts() map[string]string {
	texts := map[string]string{}
	if v.IsMap() {
		for key, child := range v.children() {
			texts[key] = child.raw()
		}
	}
	return texts
}

func joinObject(texts map[string]string) string {
	out := []byte{'{'}
	for i, key := range slices.Sorted(maps.Keys(texts)) {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(appendKey(out, key), texts[key]...)
	}
	return string(append(out, '}'))
}
