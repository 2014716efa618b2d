package immutable

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestEveryVersionMatchesAPlainMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	versions, plain := []Map[int]{{}}, []map[string]int{{}}
	for i := range 500 {
		from, key := max(0, len(versions)-1-rng.IntN(3)), strconv.Itoa(rng.IntN(40))
		m, want := versions[from], maps.Clone(plain[from])
		if rng.IntN(3) == 0 {
			m = m.Without(key)
			delete(want, key)
		} else {
			m, want[key] = m.With(key, i), i
		}
		versions, plain = append(versions, m), append(plain, want)
	}
	for i, m := range versions {
		var keys []string
		for key, value := range m.All() {
			if got, ok := m.Get(key); !ok || got != value || value != plain[i][key] {
				t.Fatalf("version %d has %d at %q, want %d", i, value, key, plain[i][key])
			}
			keys = append(keys, key)
		}
		if m.Len() != len(keys) || !slices.Equal(keys, slices.Sorted(maps.Keys(plain[i]))) {
			t.Fatalf("version %d has the keys %v, want those of %v", i, keys, plain[i])
		}
	}
}
