package ordering

import "slices"

// mergeCells bounds the table of merge, a byte a cell.
const mergeCells = 4 << 20

// merge interleaves layer l's free items, in their present order, with its old
// nodes in the best way that the quota allows, and reports whether that saved
// a crossing. It is a dynamic program over the two sequences, in
// O(old × free) once the pairs are priced.
func (s *state) merge(l int) bool {
	if s.lastOld[l] < 0 || len(s.free[l]) < 2 {
		return false
	}
	old, free := s.Split(s.order[l])
	n := len(old) + 1
	if n*len(free) > mergeCells {
		return false
	}
	// least[i] is the least change with the free items so far among old[:i].
	least := make([]int64, n)
	takes := make([]bool, n*len(free))
	newNodes := 0
	for j, v := range free {
		if s.kind[v] == New {
			newNodes++
		}
		s.gains(v, 0, len(s.order[l])-1, s.price)
		var price int64 // of v before old[i], against where it stands
		for _, u := range old {
			if s.pos[u] < s.pos[v] {
				price -= s.price[s.pos[u]]
			}
		}
		best := int64(infinite)
		for i := range n {
			if (newNodes <= s.maxShift || i == len(old)) && least[i]+price < best {
				best, takes[j*n+i] = least[i]+price, true
			}
			least[i] = best
			if i < len(old) {
				price += s.price[s.pos[old[i]]]
			}
		}
		s.addWork(2 * n)
		if s.stopped {
			return false
		}
	}
	if least[n-1] >= 0 {
		return false
	}
	row := make([]int32, 0, len(s.order[l]))
	for i, j := len(old), len(free)-1; i > 0 || j >= 0; {
		if j >= 0 && takes[j*n+i] {
			row = append(row, free[j])
			j--
		} else {
			i--
			row = append(row, old[i])
		}
	}
	slices.Reverse(row)
	if !s.keepsBoxes(l, row) {
		return false
	}
	s.setRow(l, row)
	s.cost += least[n-1]
	return true
}

// infinite is a cost above any real one, with room to add to it.
const infinite = 1 << 60

// combine takes for each layer one of its candidate rows, so that crossings are
// fewest, and of equal choices the earlier candidates. Layers meet only their
// neighbours, so this is a shortest path. The result is void once stopped.
func (s *state) combine(candidates [][][]int32) solution {
	// A path costs its crossings, then the layers where it leaves candidate 0.
	scale := int64(len(candidates) + 1)
	from := make([][]int, len(candidates))
	previous := [][]int32{nil}
	least := []int64{0}
	for l, rows := range candidates {
		next := make([]int64, len(rows))
		from[l] = make([]int, len(rows))
		for j, row := range rows {
			next[j] = infinite
			for i, upper := range previous {
				if s.stopped {
					return solution{cost: infinite}
				}
				if least[i] == infinite || !s.sameBoxOrder(upper, row) {
					continue
				}
				if c := least[i] + scale*s.cross(upper, row) + int64(min(j, 1)); c < next[j] {
					next[j], from[l][j] = c, i
				}
			}
		}
		previous, least = rows, next
	}
	j := slices.Index(least, slices.Min(least))
	best := solution{make(Order, len(candidates)), least[j] / scale}
	for l := len(candidates) - 1; l >= 0; l-- {
		best.order[l], j = candidates[l][j], from[l][j]
	}
	return best
}

// recombine returns the best order whose every layer comes from a parent. It
// covers all paths that relinking could walk between them.
func (s *state) recombine(parents ...solution) solution {
	candidates := make([][][]int32, len(s.order))
	for l := range candidates {
		for _, p := range parents {
			known := func(row []int32) bool { return slices.Equal(row, p.order[l]) }
			if !slices.ContainsFunc(candidates[l], known) {
				candidates[l] = append(candidates[l], p.order[l])
			}
		}
	}
	return s.combine(candidates)
}

// enumerationWork bounds the segments that enumerate may visit.
const enumerationWork = 1_000_000

// enumerate returns an optimal order, if the layers have few enough orders to
// try every pair of neighbouring ones.
func (s *state) enumerate() (best solution, ok bool) {
	work, before := 0.0, 1.0
	for l, row := range s.order {
		orders := 1.0
		for i := range min(len(s.free[l]), 20) {
			orders *= float64(len(row) - i)
		}
		work += before * orders * float64(len(row)+s.touching(l))
		if work > enumerationWork {
			return solution{}, false
		}
		before = orders
	}
	candidates := make([][][]int32, len(s.order))
	for l, present := range s.order {
		old, free := s.Split(present)
		rows := [][]int32{old}
		for _, v := range free {
			var longer [][]int32
			for _, row := range rows {
				for p := range len(row) + 1 {
					if with := slices.Concat(row[:p], []int32{v}, row[p:]); !s.overQuota(with) {
						longer = append(longer, with)
					}
					s.addWork(20 + len(row))
				}
			}
			rows = longer
		}
		rows = slices.DeleteFunc(rows, func(row []int32) bool { return !s.contiguous(row) })
		// The present row goes first, so that it stays unless another is better.
		candidates[l] = append([][]int32{slices.Clone(present)}, rows...)
	}
	best = s.combine(candidates)
	return best, !s.stopped
}
