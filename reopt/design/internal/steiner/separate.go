package steiner

import (
	"context"
	"slices"
)

const (
	// A flow must fall this far short of its demand to give a cut.
	shortfall = 1e-4
	noFlow    = 1e-9
)

// A Target is a node that must receive some flow from the root.
type Target struct {
	Node   int32
	Demand float64
}

// A Separator finds violated directed cuts by maximum flows. A cut is the set of
// nodes on the far side from the root. It is for one goroutine at a time.
type Separator struct {
	g        *Graph
	root     int32
	residual []float64
	source   []bool
	// toward is the next arc on the way to the target, for the nodes in found.
	toward []int32
	found  []int32
	marks  stamps
	inSet  stamps
}

// NewSeparator prepares to separate cuts between root and other nodes of g.
func NewSeparator(g *Graph, root int32) *Separator {
	n := len(g.IDs)
	return &Separator{g: g, root: root, source: make([]bool, n), toward: make([]int32, n), marks: newStamps(n), inSet: newStamps(n)}
}

// Separate calls emit with sets that hold a target and are entered by less
// capacity, given by arc, than its demand. It emits at least one if there is
// any, unless ctx ends. Targets must come in order of falling demand. The set is
// valid only during the call.
//
// Each target gives the smallest minimum cut (the backward cut), and up to
// nested more with the arcs of the earlier ones saturated. The first target also
// gives the largest (the forward cut). A target that has been dealt with becomes
// a source, as in Hao and Orlin's algorithm, so flows are short and never reset.
func (s *Separator) Separate(ctx context.Context, capacity []float64, targets []Target, nested int, emit func(t Target, set []int32)) {
	s.residual = append(s.residual[:0], capacity...)
	clear(s.source)
	s.source[s.root] = true
	forward := true
	for _, t := range targets {
		flow := 0.0
		for cuts := 0; !s.source[t.Node] && flow < t.Demand-shortfall && cuts <= nested; {
			if ctx.Err() != nil {
				return
			}
			if from := s.searchBack(t.Node); from != None {
				flow += s.augment(from, t.Node, t.Demand-flow)
				continue
			}
			emit(t, s.found)
			if forward {
				forward = false
				emit(t, s.beyondSources())
			}
			for _, a := range s.Entering(s.found) {
				s.residual[a]++
			}
			cuts++
		}
		s.source[t.Node] = true
	}
}

// searchBack returns the source nearest to the target in the residual graph. If
// there is none, found is every node that reaches the target.
func (s *Separator) searchBack(target int32) int32 {
	s.marks.reset()
	s.marks.set(target)
	s.found = append(s.found[:0], target)
	for i := 0; i < len(s.found); i++ {
		for _, a := range s.g.Out(s.found[i]) {
			if w := s.g.Head(a); s.residual[a^1] > noFlow && !s.marks.has(w) {
				s.toward[w] = a ^ 1
				if s.source[w] {
					return w
				}
				s.marks.set(w)
				s.found = append(s.found, w)
			}
		}
	}
	return None
}

func (s *Separator) augment(from, target int32, amount float64) float64 {
	for v := from; v != target; v = s.g.Head(s.toward[v]) {
		amount = min(amount, s.residual[s.toward[v]])
	}
	for v := from; v != target; v = s.g.Head(s.toward[v]) {
		s.residual[s.toward[v]] -= amount
		s.residual[s.toward[v]^1] += amount
	}
	return amount
}

// beyondSources lists the nodes that no source reaches in the residual graph.
func (s *Separator) beyondSources() (set []int32) {
	reached := slices.Clone(s.source)
	var stack []int32
	for v, is := range reached {
		if is {
			stack = append(stack, int32(v))
		}
	}
	for i := 0; i < len(stack); i++ {
		for _, a := range s.g.Out(stack[i]) {
			if w := s.g.Head(a); !reached[w] && s.residual[a] > noFlow {
				reached[w], stack = true, append(stack, w)
			}
		}
	}
	for v, is := range reached {
		if !is && len(s.g.Out(int32(v))) > 0 {
			set = append(set, int32(v))
		}
	}
	return set
}

// Entering lists the arcs that enter a set of distinct nodes.
func (s *Separator) Entering(set []int32) (arcs []int32) {
	s.inSet.reset()
	for _, v := range set {
		s.inSet.set(v)
	}
	for _, v := range set {
		for _, a := range s.g.Out(v) {
			if !s.inSet.has(s.g.Head(a)) {
				arcs = append(arcs, a^1)
			}
		}
	}
	return arcs
}

// stamps is a set of nodes that empties in constant time.
type stamps struct {
	of  []uint64
	now uint64
}

func newStamps(n int) stamps       { return stamps{make([]uint64, n), 1} }
func (s *stamps) reset()           { s.now++ }
func (s *stamps) set(v int32)      { s.of[v] = s.now }
func (s *stamps) has(v int32) bool { return s.of[v] == s.now }
