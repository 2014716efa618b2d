package params

import (
	"iter"

	"github.com/reoptd/reoptd/reopt/graph"
)

// Node reads a node that must exist, such as a root. It is graph.None if the value
// is absent or wrong.
func (v Value) Node() graph.Node {
	if !v.Given() {
		return graph.None
	}
	return v.lookup(v.ID())
}

func (v Value) lookup(id string) graph.Node {
	n, err := v.reader.graph.Require(id)
	if err != nil {
		v.Fail("%w", err)
	} else if v.reader.mentioned != nil {
		v.reader.mentioned[id] = true
	}
	return n
}

// Nodes reads a list of nodes, without repeats. It is nil only if the value is absent.
func (v Value) Nodes() []graph.Node {
	if !v.Given() {
		return nil
	}
	nodes, seen := []graph.Node{}, map[graph.Node]bool{}
	for item := range v.Items() {
		if item.Lost() {
			item.Drop()
		} else if n := item.Node(); n != graph.None && !seen[n] {
			nodes, seen[n] = append(nodes, n), true
		}
	}
	return nodes
}

// ByNode yields the entries of a map whose keys are nodes.
func (v Value) ByNode() iter.Seq2[graph.Node, Value] {
	return func(yield func(graph.Node, Value) bool) {
		for id, entry := range v.Entries() {
			if v.reader.lost(id) {
				entry.Drop()
			} else if n := v.lookup(id); n == graph.None || !yield(n, entry) {
				return
			}
		}
	}
}

// Lost reports whether [Prune] is at work and the value, a node or a list of nodes,
// names one that the graph lacks. With Drop, it takes out something that means
// nothing without that node, such as a pair.
func (v Value) Lost() (lost bool) {
	if !v.reader.pruning || !v.Given() {
		return false
	}
	if v.raw()[0] != '[' {
		return v.reader.lost(v.ID())
	}
	for item := range v.Items() {
		lost = item.Lost() || lost
	}
	return lost
}

func (r *reader) lost(id string) bool {
	if !r.pruning {
		return false
	}
	_, exists := r.graph.Lookup(id)
	if !exists {
		r.missing[id] = true
	}
	return !exists
}

// Drop leaves a field, an item or an entry out of what [Prune] returns.
func (v Value) Drop() {
	if v.reader.pruning && v.Given() {
		v.reader.dropped[v.start] = true
	}
}
