package pqueue

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPopsFollowASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var q Queue[int, int]
	var sorted []int
	for step := range 5000 {
		if len(sorted) == 0 || random.IntN(5) < 3 {
			key := random.IntN(200)
			q.Push(key, -key)
			place, _ := slices.BinarySearch(sorted, key)
			sorted = slices.Insert(sorted, place, key)
			continue
		}
		key, value := q.Pop()
		if key != sorted[0] || value != -key || q.Len() != len(sorted)-1 {
			t.Fatalf("step %d: got key %d and value %d, want key %d", step, key, value, sorted[0])
		}
		sorted = sorted[1:]
	}
}
