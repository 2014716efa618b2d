package steiner

import (
	"context"
	"math"
)

// A flow must fall this far short of its demand to give a cut.
const shortfall = 1e-4

// A Target is a node that must receive some flow from the root.
type Target struct {
	Node   int32
	Demand float64
}

// A Separator finds violated directed cuts by maximum flows. A cut is the set of
// nodes on the far side from the root. It is for one goroutine at a time.
type Separator struct {
	g     *Graph
	root  int32
	flow  *Flow
	inSet stamps
}

// NewSeparator prepares to separate cuts between root and other nodes of g.
func NewSeparator(g *Graph, root int32) *Separator {
	return &Separator{g: g, root: root, flow: NewFlow(g), inSet: newStamps(len(g.IDs))}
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
	f := s.flow
	copy(f.Residual, capacity)
	clear(f.Supply)
	f.Supply[s.root] = math.Inf(1)
	forward := true
	for _, t := range targets {
		f.Supply[t.Node] -= t.Demand
		for range nested + 1 {
			if ctx.Err() != nil {
				return
			}
			set := f.Fill(t.Node, shortfall)
			if set == nil {
				break
			}
			emit(t, set)
			if forward {
				forward = false
				emit(t, s.beyondSources())
			}
			for _, a := range s.Entering(set) {
				f.Residual[a]++
			}
		}
		f.Supply[t.Node] = math.Inf(1)
	}
}

// beyondSources lists the nodes that no source reaches in the residual graph.
func (s *Separator) beyondSources() (set []int32) {
	for v, reached := range s.flow.Supplied() {
		if !reached && len(s.g.Out(int32(v))) > 0 {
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
