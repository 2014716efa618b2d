// Package oracle solves shortest paths in the plainest way, on maps of ids, as
// a reference for tests. It shares no code with the engine.
package oracle

import (
	"cmp"
	"maps"
)

// An Arc names one arc.
type Arc struct{ From, To, Key string }

// Closed is the cost of a closed arc.
const Closed = -1

// A Graph maps each node to whether paths may pass through, and arcs to costs.
type Graph struct {
	Through map[string]bool
	Costs   map[Arc]int64
}

// New returns an empty graph.
func New() Graph { return Graph{map[string]bool{}, map[Arc]int64{}} }

// Clone copies g.
func (g Graph) Clone() Graph { return Graph{maps.Clone(g.Through), maps.Clone(g.Costs)} }

// RemoveNode removes a node and its arcs.
func (g Graph) RemoveNode(id string) {
	delete(g.Through, id)
	maps.DeleteFunc(g.Costs, func(a Arc, _ int64) bool { return a.From == id || a.To == id })
}

// A Tree has entries for reachable nodes only, and no parent for the root.
type Tree struct {
	Dist   map[string]int64
	Parent map[string]string
}

// Solve runs Bellman-Ford on labels that are ordered by distance, then by the
// number of zero-cost arcs that end the path, then by the parent's id.
func (g Graph) Solve(root string, toRoot bool) Tree {
	t := Tree{map[string]int64{root: 0}, map[string]string{}}
	zeros := map[string]int{}
	for improved := true; improved; {
		improved = false
		for arc, cost := range g.Costs {
			tail, head := arc.From, arc.To
			if toRoot {
				tail, head = head, tail
			}
			from, reached := t.Dist[tail]
			if !reached || cost == Closed || head == root || (tail != root && !g.Through[tail]) {
				continue
			}
			run := 0
			if cost == 0 {
				run = zeros[tail] + 1
			}
			dist, known := t.Dist[head]
			parent := t.Parent[head]
			if !known || cmp.Or(cmp.Compare(from+cost, dist), cmp.Compare(run, zeros[head]), cmp.Compare(len(tail), len(parent)), cmp.Compare(tail, parent)) < 0 {
				t.Dist[head], zeros[head], t.Parent[head], improved = from+cost, run, tail, true
			}
		}
	}
	return t
}
