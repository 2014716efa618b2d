package view

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Frozen stands for the graph at one moment. All who ask at that moment share
// it, and any goroutine may use it.
type Frozen struct {
	mu sync.Mutex
	// Until graph is made, it is described as the operations after an earlier one.
	graph   *graph.Graph
	earlier *Frozen
	ops     []events.Op
	// pending counts the operations since a graph that has been made, or is too high.
	pending atomic.Int64
}

func (f *Frozen) unmade() int {
	if f == nil {
		return 0
	}
	return int(f.pending.Load())
}

// Graph returns the immutable graph. The first call makes it, which costs a copy
// and so does not belong on the network's goroutine. Its nodes have the live
// graph's slots, but a node's arcs may be in another order.
func (f *Frozen) Graph() *graph.Graph {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.graph == nil {
		base, ops := f.earlier.history()
		f.graph, f.earlier, f.ops = base.After(append(ops, f.ops...)), nil, nil
		f.pending.Store(0)
	}
	return f.graph
}

// history returns the latest graph that has been made, and the operations that
// lead from it to f.
func (f *Frozen) history() (*graph.Graph, []events.Op) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.graph != nil {
		return f.graph, nil
	}
	base, ops := f.earlier.history()
	return base, append(ops, f.ops...)
}

// A mirror logs the operations since the last Freeze, so that the next one need
// not copy the graph on the network's goroutine.
type mirror struct {
	// last is nil while nobody asks for frozen graphs, and then nothing is logged.
	last      *Frozen
	ops       []events.Op
	committed int
	// provisional is set if last was frozen since the last commit, and so may hold
	// changes that a rollback reverses.
	provisional bool
}

// shortLog is a number of operations that is never worth giving up on.
const shortLog = 1024

func (m *mirror) record(op events.Op) {
	if m.last != nil {
		// The caller may use the operation's struct again.
		clone := reflect.New(reflect.TypeOf(op).Elem())
		clone.Elem().Set(reflect.ValueOf(op).Elem())
		m.ops = append(m.ops, clone.Interface().(events.Op))
	}
}

func (m *mirror) commit(g *graph.Graph) {
	m.committed, m.provisional = len(m.ops), false
	// After so many changes, a fresh copy costs little for each of them.
	if m.last.unmade()+len(m.ops) > shortLog+g.NumArcs()/8 {
		*m = mirror{}
	}
}

func (m *mirror) rollback() {
	if m.provisional {
		*m = mirror{}
	}
	m.ops = m.ops[:m.committed]
}

// Freeze returns the graph as it is now. The first call copies
// it, and later ones take constant time. The operations in between are kept
// until somebody calls Graph.
func (e *Env) Freeze() *Frozen {
	m := &e.mirror
	switch {
	case m.last == nil:
		*m = mirror{last: &Frozen{graph: e.Graph.Immutable()}, provisional: e.uncommitted}
	case len(m.ops) > 0:
		next := &Frozen{earlier: m.last, ops: m.ops}
		next.pending.Store(int64(m.last.unmade() + len(m.ops)))
		*m = mirror{last: next, provisional: e.uncommitted}
	}
	return m.last
}
