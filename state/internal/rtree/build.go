package rtree

import (
	"math/rand/v2"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// Build returns a tree of items that all have a position, in O(n log n) time. It
// cuts them from the top down, each time across their box's longer side, so that
// the boxes of one level do not overlap. It reorders items.
func Build(points Points, items []int32) *Tree {
	t := &Tree{points: points, pages: []Page{{Leaf: true, Box: geo.EmptyBox(), parent: none}}}
	if len(items) == 0 {
		return t
	}
	// capacity is how many items one entry of the root stands for.
	capacity := 1
	for capacity*fill < len(items) {
		capacity *= fill
	}
	t.pages[root].Leaf = capacity == 1
	for _, entry := range t.pack(nil, items, capacity) {
		t.attach(root, entry)
	}
	t.refit(root)
	return t
}

// pack appends entries for the items, each of which stands for up to capacity of them.
func (t *Tree) pack(entries, items []int32, capacity int) []int32 {
	switch {
	case capacity == 1:
		return append(entries, items...)
	case len(items) <= capacity:
		return append(entries, t.newPage(capacity == fill, t.pack(nil, items, capacity/fill)))
	}
	box := geo.EmptyBox()
	for _, item := range items {
		position, _ := t.points.Position(item)
		box = box.With(position)
	}
	along := longerSide(box)
	half := (len(items) + capacity - 1) / capacity / 2 * capacity
	selectLowest(items, half, func(item int32) float64 {
		position, _ := t.points.Position(item)
		return along(position)
	})
	return t.pack(t.pack(entries, items[:half], capacity), items[half:], capacity)
}

// selectLowest moves the count items with the lowest keys to the front, by quickselect.
func selectLowest(items []int32, count int, key func(int32) float64) {
	for count > 0 && count < len(items) {
		pivot, low, high := key(items[rand.IntN(len(items))]), 0, len(items)-1
		for low <= high {
			for key(items[low]) < pivot {
				low++
			}
			for key(items[high]) > pivot {
				high--
			}
			if low <= high {
				items[low], items[high] = items[high], items[low]
				low, high = low+1, high-1
			}
		}
		if count <= high {
			items = items[:high+1]
		} else {
			items, count = items[low:], count-low
		}
	}
}
