package ordering

import "cmp"

// descend makes one pass of improving moves, and reports whether it found any.
func (s *state) descend() bool {
	before := s.cost
	for l := range s.free {
		s.improveLayer(l)
	}
	return s.cost < before && !s.stopped
}

// improveLayer tries every improving move in layer l once.
func (s *state) improveLayer(l int) {
	if l < 0 || l >= len(s.converged) || s.converged[l] {
		return
	}
	s.converged[l] = true
	s.siftAll(s.free[l])
	var buffer [8]int32
	for _, v := range s.free[l] {
		if s.leftmost(v) == 0 {
			continue
		}
		for _, w := range s.insideNodes(l, buffer[:0]) {
			if s.stopped || s.exchange(v, w, 0) {
				break
			}
		}
	}
	s.merge(l)
}

// markConverged declares the present order a local optimum.
func (s *state) markConverged() {
	for l := range s.converged {
		s.converged[l] = true
	}
}

// kick moves v to a random place, half the time with a path of free items that
// leads from it, and descends. The layers around go first, so that they can
// follow. This finds the moves that pay only when joined items make them together.
func (s *state) kick(v int32) {
	share, side, alone := s.rng.Float64(), s.rng.IntN(2), s.rng.IntN(2) == 0
	first := int(s.layer[v])
	for s.displace(v, share); !alone && !s.stopped; s.displace(v, share) {
		next, choices := v, 0
		for _, u := range s.on(side, v) {
			if s.kind[u] != Old {
				choices++
				if s.rng.IntN(choices) == 0 {
					next = u
				}
			}
		}
		if next == v || s.kind[v] == New && int(s.layer[v]) != first && s.rng.IntN(4) == 0 {
			break
		}
		v = next
	}
	s.improveLayer(beside(first, 1-side))
	s.improveLayer(beside(int(s.layer[v]), side))
	s.improveLayer(first)
	for s.descend() {
	}
}

// displace moves v to a share of its layer's width, and another node out of the
// quota if need be.
func (s *state) displace(v int32, share float64) {
	l := int(s.layer[v])
	end := len(s.order[l]) - 1
	to := int(share * float64(end+1))
	if s.leftmost(v) > to && s.maxShift > 0 {
		insideNodes := s.insideNodes(l, nil)
		s.exchange(v, insideNodes[s.rng.IntN(len(insideNodes))], infinite)
	}
	lo := s.leftmost(v)
	s.prices(v, lo, end)
	to = max(lo, to)
	for s.price[to] > forbidden/2 {
		to += cmp.Compare(int(s.pos[v]), to)
	}
	s.slide(v, to)
}
