package graph

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestIndexMatchesAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{3, 6, 48, 700} {
		x, present, ids := newIndex(0), map[string]bool{}, make([]string, size)
		for n := range ids {
			ids[n] = strconv.Itoa(n)
		}
		for range 20_000 {
			n := Node(r.IntN(size))
			place, found := x.find(ids[n], ids)
			switch {
			case found != present[ids[n]] || found && x.cells[place].node != n || x.used != len(present):
				t.Fatalf("of %d ids, %s is found: %t, with %d in use; want %v", size, ids[n], found, x.used, present)
			case !found:
				x.add(ids[n], n)
				present[ids[n]] = true
			case r.IntN(3) == 0:
				x.remove(ids[n], ids)
				delete(present, ids[n])
			}
		}
	}
}
