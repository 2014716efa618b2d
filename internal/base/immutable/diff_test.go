package immutable

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestDiffNamesTheChangedKeys(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var m Map[int]
	for range 200 {
		old := m
		for range random.IntN(8) {
			if key := strconv.Itoa(10 + random.IntN(40)); random.IntN(3) == 0 {
				m = m.Without(key)
			} else {
				m = m.With(key, 1+random.IntN(2))
			}
		}
		var got, want []string
		Diff(old, m, func(key string) { got = append(got, key) })
		for i := 10; i < 50; i++ {
			before, _ := old.Get(strconv.Itoa(i))
			if after, _ := m.Get(strconv.Itoa(i)); before != after {
				want = append(want, strconv.Itoa(i))
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
