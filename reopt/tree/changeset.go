package tree

import (
	"math/bits"
	"slices"
)

// A changeSet is a bit set that lists and clears itself in time proportional to
// what it holds.
type changeSet struct {
	bits  []uint64
	words []int32 // the non-zero ones
	size  int32
	all   bool
}

// grow extends the set to size slots, the new ones being members.
func (s *changeSet) grow(size int) {
	s.bits = append(s.bits, make([]uint64, (size+63)/64-len(s.bits))...)
	s.words = slices.Grow(s.words, len(s.bits)-len(s.words))
	for ; s.size < int32(size); s.size++ {
		s.add(s.size)
	}
}

func (s *changeSet) add(n int32) {
	word := n >> 6
	if s.bits[word] == 0 {
		s.words = append(s.words, word)
	}
	s.bits[word] |= 1 << (n & 63)
}

func (s *changeSet) has(n int32) bool { return s.bits[n>>6]&(1<<(n&63)) != 0 }

func (s *changeSet) empty() bool { return len(s.words) == 0 && !s.all }

// reset makes the set one of no slots.
func (s *changeSet) reset() {
	s.clear()
	s.bits, s.size = s.bits[:0], 0
}

func (s *changeSet) clear() {
	for _, word := range s.words {
		s.bits[word] = 0
	}
	s.words, s.all = s.words[:0], false
}

func (s *changeSet) ranges(yield func(first, end int32) bool) {
	if s.all && s.size > 0 {
		yield(0, s.size)
		return
	}
	slices.Sort(s.words)
	var first, end int32
	for _, word := range s.words {
		for rest := s.bits[word]; rest != 0; {
			low := bits.TrailingZeros64(rest)
			length := bits.TrailingZeros64(^(rest >> low))
			rest &= rest + 1<<low // the carry clears the lowest run
			if start := word<<6 + int32(low); start != end {
				if first != end && !yield(first, end) {
					return
				}
				first, end = start, start
			}
			end += int32(length)
		}
	}
	if first != end {
		yield(first, end)
	}
}
