package clique

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// idleEvery is how many nodes the proof colours between two calls of idle.
const idleEvery = 400_000

// A bitset holds places in a proof's candidates.
type bitset []uint64

func (b bitset) set(i int32)   { b[i>>6] |= 1 << (i & 63) }
func (b bitset) clear(i int32) { b[i>>6] &^= 1 << (i & 63) }

// A proof is a branch and bound. It has one subproblem for each node: the cliques in
// which that node comes last in the order of degrees. With m edges a subproblem has at
// most √(2m) candidates, so its matrix is small even in a large network.
//
// The candidates are coloured greedily in that order. A clique has at most one node of
// each colour, and so gains no more than the first nodes of the colours would.
type proof struct {
	*instance
	r    *driver.Run[[]int32]
	idle func()
	// earlier lists each node's neighbours that come before it, in order.
	earlier [][]int32

	candidates []int32
	// place is by node, and None for those that are no candidates.
	place     []int32
	neighbors []bitset
	matrix    bitset
	levels    []level
	clique    []int32
	coloured  int
}

// A level is the memory of one depth of the search.
type level struct {
	open, uncoloured, class bitset
	branches                []branch
}

// A branch is a candidate, and the most that it can gain with those before it in the
// list. Rest is the most that any of them can gain, with or without it.
type branch struct {
	place      int32
	gain, rest int64
}

func newProof(in *instance, r *driver.Run[[]int32], idle func()) *proof {
	p := &proof{instance: in, r: r, idle: idle, earlier: make([][]int32, len(in.IDs)), place: slices.Repeat([]int32{steiner.None}, len(in.IDs))}
	listed := make([]bool, len(in.IDs))
	for _, v := range in.order {
		r.Pause()
		listed[v] = true
		for _, a := range in.Out(v) {
			if u := in.Head(a); !listed[u] {
				p.earlier[u] = append(p.earlier[u], v)
			}
		}
	}
	return p
}

// run searches the cliques that a prior leaves open. It takes the subproblems by falling
// bounds, so the bound on the whole falls as it goes.
func (p *proof) run(known prior) {
	type subproblem struct {
		last  int32
		bound int64
	}
	var open []subproblem
	isTouched := func(v int32) bool { return known.touched == nil || known.touched[v] }
	for _, v := range p.order {
		if isTouched(v) || slices.ContainsFunc(p.earlier[v], isTouched) {
			p.load(v)
			open = append(open, subproblem{v, p.degree(v) + p.colour(0, 0)})
		}
	}
	slices.SortStableFunc(open, func(a, b subproblem) int { return cmp.Compare(b.bound, a.bound) })
	for _, s := range open {
		p.raise(max(s.bound, known.value))
		if -s.bound >= p.r.Cost() {
			break
		}
		p.load(s.last)
		if isTouched(s.last) {
			p.expand(0, p.degree(s.last))
			continue
		}
		for i, v := range p.candidates {
			if known.touched[v] {
				p.take(0, int32(i), p.degree(s.last))
				p.levels[0].open.clear(int32(i))
			}
		}
	}
	p.raise(known.value)
}

func (p *proof) raise(value int64) {
	p.r.Stage(model.BranchAndBound)
	p.r.Raise(-value)
}

// load sets up a node's subproblem.
func (p *proof) load(last int32) {
	for _, v := range p.candidates {
		p.place[v] = steiner.None
	}
	p.candidates, p.clique = p.earlier[last], append(p.clique[:0], last)
	n := len(p.candidates)
	words := (n + 63) / 64
	p.matrix = slices.Grow(p.matrix[:0], (4*n+3)*words)[:(4*n+3)*words]
	clear(p.matrix)
	free := p.matrix
	next := func() (b bitset) {
		b, free = free[:words], free[words:]
		return b
	}
	for len(p.levels) <= n {
		p.levels = append(p.levels, level{})
	}
	for i := range p.levels[:n+1] {
		l := &p.levels[i]
		l.open, l.uncoloured, l.class = next(), next(), next()
	}
	p.neighbors = p.neighbors[:0]
	for i, v := range p.candidates {
		p.place[v], p.neighbors = int32(i), append(p.neighbors, next())
		p.levels[0].open.set(int32(i))
		for _, u := range p.earlier[v] {
			if j := p.place[u]; j != steiner.None {
				p.neighbors[i].set(j)
				p.neighbors[j].set(int32(i))
			}
		}
	}
	p.r.Pause()
}

// colour lists the branches of a depth that can gain more than enough. It returns the
// most that its candidates can gain.
func (p *proof) colour(depth int, enough int64) (most int64) {
	l := &p.levels[depth]
	l.branches = l.branches[:0]
	copy(l.uncoloured, l.open)
	size := len(p.clique)
	// others is the most that the colours so far can add after one more node.
	var others int64
	for c := 0; slices.ContainsFunc(l.uncoloured, func(word uint64) bool { return word != 0 }); c++ {
		copy(l.class, l.uncoloured)
		first := steiner.None
		for k := range l.class {
			for l.class[k] != 0 {
				i := int32(k<<6 + bits.TrailingZeros64(l.class[k]))
				if first == steiner.None {
					first = p.candidates[i]
					most += max(0, p.gain(first, size+c))
				}
				l.class.clear(i)
				l.uncoloured.clear(i)
				for j, word := range p.neighbors[i][k:] {
					l.class[k+j] &^= word
				}
				if most > enough {
					l.branches = append(l.branches, branch{i, others + p.gain(p.candidates[i], size), most})
				}
				p.coloured++
			}
		}
		others += max(0, p.gain(first, size+c+1))
	}
	return most
}

// expand searches the extensions of the clique, which has the given value.
func (p *proof) expand(depth int, value int64) {
	if -value < p.r.Cost() {
		p.r.Stage(model.BranchAndBound)
		p.r.Offer(slices.Clone(p.clique), -value)
	}
	if p.coloured > idleEvery {
		p.coloured = 0
		p.idle()
	}
	p.colour(depth, -p.r.Cost()-value)
	l := &p.levels[depth]
	for _, b := range slices.Backward(l.branches) {
		if -value-b.rest >= p.r.Cost() {
			return
		}
		if -value-b.gain < p.r.Cost() {
			p.take(depth, b.place, value)
		}
		l.open.clear(b.place)
	}
}

// take searches the extensions that have one candidate.
func (p *proof) take(depth int, place int32, value int64) {
	v := p.candidates[place]
	for k, word := range p.levels[depth].open {
		p.levels[depth+1].open[k] = word & p.neighbors[place][k]
	}
	value += p.gain(v, len(p.clique))
	p.clique = append(p.clique, v)
	p.expand(depth+1, value)
	p.clique = p.clique[:len(p.clique)-1]
}
