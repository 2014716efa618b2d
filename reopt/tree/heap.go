package tree

// A heap is a 4-ary min-heap with no decrease-key: a better entry is pushed
// beside the old one, which is passed over when it comes up. That needs no
// memory per node.
type heap[T any] []entry[T]

type entry[T any] struct {
	key int64
	arc T
}

func (h *heap[T]) push(e entry[T]) {
	*h = append(*h, e)
	h.rise(len(*h)-1, e)
}

func (h heap[T]) rise(i int, e entry[T]) {
	for i > 0 {
		up := (i - 1) >> 2
		if h[up].key <= e.key {
			break
		}
		h[i], i = h[up], up
	}
	h[i] = e
}

// pop sinks the hole to the bottom and lets the last entry rise from there,
// which seldom takes a step and keeps the descent free of branches.
func (h *heap[T]) pop() entry[T] {
	all := *h
	size := len(all) - 1
	top, last := all[0], all[size]
	*h = all[:size]
	hole := 0
	for first := 1; first+4 <= size; first = 4*hole + 1 {
		four := (*[4]entry[T])(all[first:])
		k0, k1, k2, k3 := four[0].key, four[1].key, four[2].key, four[3].key
		left, right := count(k1 < k0), 2+count(k3 < k2)
		least := left + (right-left)&-count(min(k2, k3) < min(k0, k1))
		all[hole], hole = four[least&3], first+least
	}
	if first := 4*hole + 1; first < size {
		least := first
		for i := first + 1; i < size; i++ {
			if all[i].key < all[least].key {
				least = i
			}
		}
		all[hole], hole = all[least], least
	}
	all.rise(hole, last)
	return top
}
