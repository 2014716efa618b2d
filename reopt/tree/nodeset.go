package tree

import (
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A nodeSet is a bit set that lists and clears itself in time proportional to
// what it holds.
type nodeSet struct {
	bits  []uint64
	words []int32 // the non-zero ones
	size  graph.Node
	all   bool
}

// grow extends the set to size slots, the new ones being members.
func (s *nodeSet) grow(size int) {
	s.bits = append(s.bits, make([]uint64, (size+63)/64-len(s.bits))...)
	s.words = slices.Grow(s.words, len(s.bits)-len(s.words))
	for ; s.size < graph.Node(size); s.size++ {
		s.add(s.size)
	}
}

func (s *nodeSet) add(n graph.Node) {
	word := n >> 6
	if s.bits[word] == 0 {
		s.words = append(s.words, word)
	}
	s.bits[word] |= 1 << (n & 63)
}

func (s *nodeSet) clear() {
	for _, word := range s.words {
		s.bits[word] = 0
	}
	s.words, s.all = s.words[:0], false
}

func (s *nodeSet) ranges(yield func(first, end graph.Node) bool) {
	if s.all {
		yield(0, s.size)
		return
	}
	slices.Sort(s.words)
	var first, end graph.Node
	for _, word := range s.words {
		for rest := s.bits[word]; rest != 0; {
			low := bits.TrailingZeros64(rest)
			length := bits.TrailingZeros64(^(rest >> low))
			rest &= rest + 1<<low // the carry clears the lowest run
			if start := word<<6 + graph.Node(low); start != end {
				if first != end && !yield(first, end) {
					return
				}
				first, end = start, start
			}
			end += graph.Node(length)
		}
	}
	if first != end {
		yield(first, end)
	}
}
