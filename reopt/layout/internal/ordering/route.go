package ordering

import "math/bits"

// startsChain reports whether v is the first of several bends on one edge.
func (g *Graph) startsChain(v int32) bool {
	return g.passes(v) && g.kind[g.on(above, v)[0]] != Bend && g.passes(g.on(below, v)[0])
}

// passes reports whether v is a bend on the way from one layer to another.
func (g *Graph) passes(v int32) bool {
	return g.kind[v] == Bend && len(g.on(above, v)) == 1 && len(g.on(below, v)) == 1
}

// A router is the scratch space of reroute.
type router struct {
	chain []int32
	from  []int32 // for each bend but the first and each place: the best place above
	tree  prefixTree
}

// reroute gives the long edge whose first bend is v its best route through the
// rest of the drawing, and reports whether that saved a crossing. Moving one
// bend at a time cannot take an edge to the other side of a node and its edges.
//
// It is a shortest path through the places of the layers on the way, in
// O(segments × log width) a layer.
func (s *state) reroute(v int32) bool {
	r := &s.router
	r.chain, r.from = append(r.chain[:0], v), r.from[:0]
	least, next := s.price, s.other
	s.endPrices(above, v, least)
	present := least[s.pos[v]]
	s.forbidPlaces(v, 0, len(s.order[s.layer[v]])-1, least)
	for s.passes(s.on(below, v)[0]) {
		lower := s.on(below, v)[0]
		present += s.routeStep(v, lower, least, next)
		least, next, v = next, least, lower
		s.forbidPlaces(v, 0, len(s.order[s.layer[v]])-1, least)
		r.chain = append(r.chain, v)
		if s.stopped {
			return false
		}
	}
	s.endPrices(below, v, next)
	width := len(s.order[s.layer[v]])
	for p := range width {
		least[p] += next[p]
	}
	to := cheapest(least, 0, width-1, int(s.pos[v]))
	if least[to] >= present {
		return false
	}
	s.cost += least[to] - present
	from := r.from
	for i := len(r.chain) - 1; i > 0; i-- {
		s.move(r.chain[i], to)
		start := len(from) - len(s.order[s.layer[r.chain[i]]])
		to, from = int(from[start+to]), from[:start]
	}
	s.move(r.chain[0], to)
	return true
}

// endPrices prices every place for v by its segment on one side alone.
func (s *state) endPrices(side int, v int32, out []int64) {
	row := s.order[s.layer[v]]
	clear(out[:len(row)])
	s.addGains(side, v, row, out)
	accumulate(out, int(s.pos[v]), 0, len(row)-1)
}

// routeStep extends the least costs of the places of upper to those of lower,
// the next bend. It returns what their segment costs where it is now, on the
// same scale.
func (s *state) routeStep(upper, lower int32, least, next []int64) (present int64) {
	top, bottom := s.order[s.layer[upper]], s.order[s.layer[lower]]
	// With lower at the far left, the segment crosses all that start left of it.
	// The tree holds the differences between neighbouring places of upper.
	t := &s.router.tree
	steps := t.reset(len(top))
	steps[0] = prefix{sum: least[0]}
	p := 0
	for _, a := range top {
		if a == upper {
			continue
		}
		p++
		degree := int64(len(s.on(below, a)))
		steps[p] = prefix{sum: least[p] - least[p-1] + degree}
		if s.pos[a] < s.pos[upper] {
			present += degree
		}
	}
	t.build(len(top))
	var passed int64
	q := 0
	record := func() {
		next[q] = t.nodes[1].least + passed
		s.router.from = append(s.router.from, t.nodes[1].at)
		q++
	}
	record()
	for _, b := range bottom {
		if b == lower {
			continue
		}
		for _, a := range s.on(above, b) {
			// Past b, the segment crosses a-b from a's left and no longer from its right.
			right, change := s.pos[a], int64(1)
			if right < s.pos[upper] {
				right, change = right+1, -1
			}
			passed++
			t.add(int(right), -2)
			if s.pos[b] < s.pos[lower] {
				present += change
			}
		}
		record()
	}
	s.addWork(3*len(top) + len(bottom) + int(passed)*bits.Len(uint(len(top))))
	return present
}

// A prefixTree keeps the least prefix sum of a sequence as its terms change.
type prefixTree struct{ nodes []prefix }

// A prefix describes a run of terms: their sum, and the least sum of a
// non-empty prefix with the index where that ends.
type prefix struct {
	sum, least int64
	at         int32
}

// reset makes room for n terms and returns them, for the caller to set the sums.
func (t *prefixTree) reset(n int) []prefix {
	size := 1 << bits.Len(uint(n-1))
	if cap(t.nodes) < 2*size {
		t.nodes = make([]prefix, 2*size)
	}
	t.nodes = t.nodes[:2*size]
	return t.nodes[size:]
}

func (t *prefixTree) build(n int) {
	size := len(t.nodes) / 2
	for i := range size {
		leaf := &t.nodes[size+i]
		leaf.least, leaf.at = leaf.sum, int32(i)
		if i >= n {
			*leaf = prefix{least: infinite}
		}
	}
	for i := size - 1; i > 0; i-- {
		t.join(i)
	}
}

func (t *prefixTree) add(i int, change int64) {
	i += len(t.nodes) / 2
	t.nodes[i].sum += change
	t.nodes[i].least += change
	for i /= 2; i > 0; i /= 2 {
		t.join(i)
	}
}

func (t *prefixTree) join(i int) {
	left, right := &t.nodes[2*i], &t.nodes[2*i+1]
	least, at := left.least, left.at
	if through := left.sum + right.least; through < least {
		least, at = through, right.at
	}
	t.nodes[i] = prefix{left.sum + right.sum, least, at}
}
