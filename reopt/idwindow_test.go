package reopt

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestTheWindowHoldsExactlyTheLastIDs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var window idWindow
	addedAs, added := map[int]int{}, 0
	for added < 3*IDWindow {
		name := rng.IntN(2 * IDWindow)
		id := hashID(strconv.Itoa(name))
		number, seen := addedAs[name]
		if want := seen && added-number <= IDWindow; window.has(id) != want {
			t.Fatalf("after %d ids, has(%d) is %v; it was added as number %d", added, name, !want, number)
		} else if !want {
			window.add(id)
			addedAs[name] = added
			added++
		}
	}
}
