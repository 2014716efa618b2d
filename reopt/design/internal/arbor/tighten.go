package arbor

import "github.com/reoptd/reoptd/reopt/design/internal/steiner"

// openDegree counts a node's open arcs, those that leave it or with flip 1 those that
// enter it, and returns one of them.
func (s *Shape) openDegree(v, flip int32) (count int, arc int32) {
	arc = steiner.None
	for _, a := range s.Out(v) {
		if !s.Closed[a^flip] {
			count, arc = count+1, a^flip
		}
	}
	return count, arc
}

// Tighten closes the arcs and requires the nodes that follow from the degrees. After
// a dual ascent that settles much of the tree, which then needs no rows in the LP.
func (s *Shape) Tighten(pause func()) {
	var pending []int32
	waiting := make([]bool, len(s.IDs))
	revisit := func(v int32) {
		if v != s.Root && !waiting[v] {
			pending, waiting[v] = append(pending, v), true
		}
	}
	shut := func(a int32) {
		if !s.Closed[a] {
			s.Closed[a] = true
			revisit(s.Tail(a))
			revisit(s.Head(a))
		}
	}
	for v := range s.NumNodes() {
		revisit(v)
	}
	for i := 0; i < len(pending); i++ {
		if i%1024 == 0 {
			pause()
		}
		v := pending[i]
		waiting[v] = false
		entries, entry := s.openDegree(v, 1)
		exits, exit := s.openDegree(v, 0)
		if entries == 0 || exits == 0 && !s.Customer[v] {
			for _, a := range s.Out(v) {
				shut(a)
				shut(a ^ 1)
			}
			continue
		}
		if exits == 1 && !s.Customer[v] {
			shut(exit ^ 1)
		}
		if entries == 1 {
			shut(entry ^ 1)
			if up := s.Tail(entry); s.Required[v] && !s.Required[up] && up != s.Root {
				s.Required[up] = true
				revisit(up)
			}
		}
	}
}
