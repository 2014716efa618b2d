// Package steiner is the machinery that all design models share: an undirected
// graph, tree heuristics, dual ascent, reductions, and the separation of directed
// cuts.
//
// Costs are exact integers by edge, and their sum must not exceed 2e18.
package steiner

import (
	"cmp"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// None is no node, edge or arc.
const None int32 = -1

// Far is the distance of a node that cannot be reached.
const Far int64 = math.MaxInt64 / 2

// An Edge joins two different nodes.
type Edge struct{ U, V int32 }

// A Graph never changes. Edge e has two arcs: 2e from U to V, and 2e+1 back, so
// a^1 is the reverse of a and a>>1 its edge.
type Graph struct {
	// IDs is sorted by graph.CompareIDs. A model may add nodes of its own, such as
	// an artificial root, at the end with the id "".
	IDs   []string
	Edges []Edge

	arcs dijkstra.Graph
}

// NewGraph takes over its arguments.
func NewGraph(ids []string, edges []Edge) *Graph {
	tail, head := make([]int32, 0, 2*len(edges)), make([]int32, 0, 2*len(edges))
	for _, e := range edges {
		tail, head = append(tail, e.U, e.V), append(head, e.V, e.U)
	}
	return &Graph{IDs: ids, Edges: edges, arcs: *dijkstra.NewGraph(len(ids), tail, head)}
}

// NumNodes is the number of nodes.
func (g *Graph) NumNodes() int32 { return int32(len(g.IDs)) }

// NumArcs is twice the number of edges.
func (g *Graph) NumArcs() int32 { return int32(len(g.arcs.Head)) }

// Head is the node that an arc enters.
func (g *Graph) Head(a int32) int32 { return g.arcs.Head[a] }

// Tail is the node that an arc leaves.
func (g *Graph) Tail(a int32) int32 { return g.arcs.Head[a^1] }

// Out lists the arcs that leave v. Their reverses are those that enter it.
func (g *Graph) Out(v int32) []int32 { return g.arcs.Arcs(v) }

// Lookup finds a node by its id.
func (g *Graph) Lookup(id string) (int32, bool) {
	if last := len(g.IDs) - 1; id == "" && last >= 0 {
		return int32(last), g.IDs[last] == ""
	}
	v, ok := slices.BinarySearchFunc(g.IDs, id, func(have, want string) int {
		if have == "" {
			return 1
		}
		return graph.CompareIDs(have, want)
	})
	return int32(v), ok
}

// Known returns the nodes that g has of some ids.
func (g *Graph) Known(ids []string) (nodes []int32) {
	for _, id := range ids {
		if v, ok := g.Lookup(id); ok {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// Names returns the ids of some nodes in order. It is never nil.
func (g *Graph) Names(nodes []int32) []string {
	ids := make([]string, len(nodes))
	for i, v := range slices.Sorted(slices.Values(nodes)) {
		ids[i] = g.IDs[v]
	}
	return ids
}

// Find returns the arc between two nodes given by id, or None.
func (g *Graph) Find(fromID, toID string) int32 {
	from, hasFrom := g.Lookup(fromID)
	to, hasTo := g.Lookup(toID)
	if !hasFrom || !hasTo {
		return None
	}
	reverse := int32(0)
	if len(g.Out(to)) < len(g.Out(from)) {
		from, to, reverse = to, from, 1
	}
	for _, a := range g.Out(from) {
		if g.Head(a) == to {
			return a ^ reverse
		}
	}
	return None
}

// Ends returns the ids of an arc's tail and head.
func (g *Graph) Ends(a int32) [2]string { return [2]string{g.IDs[g.Tail(a)], g.IDs[g.Head(a)]} }

// Subgraph keeps all nodes and some edges. It also returns each edge's number in g.
func (g *Graph) Subgraph(keep func(e int32) bool) (*Graph, []int32) {
	var edges []Edge
	var origin []int32
	for e, edge := range g.Edges {
		if keep(int32(e)) {
			edges, origin = append(edges, edge), append(origin, int32(e))
		}
	}
	return NewGraph(g.IDs, edges), origin
}

// Orient searches breadth first from root along the edges that use allows, or
// all if it is nil. It returns the nodes reached, parents first, and by node the
// arc that enters it, or None.
func (g *Graph) Orient(root int32, use func(e int32) bool) (order, parent []int32) {
	order, parent = []int32{root}, slices.Repeat([]int32{None}, len(g.IDs))
	for i := 0; i < len(order); i++ {
		for _, a := range g.Out(order[i]) {
			if w := g.Head(a); w != root && parent[w] == None && (use == nil || use(a>>1)) {
				order, parent[w] = append(order, w), a
			}
		}
	}
	return order, parent
}

// OrientForest is Orient for all the trees of a forest.
func (g *Graph) OrientForest(forest []int32) (order, parent []int32) {
	inForest, seen := Mark(len(g.Edges), forest), make([]bool, len(g.IDs))
	parent = slices.Repeat([]int32{None}, len(g.IDs))
	for _, e := range forest {
		next := len(order)
		if top := g.Edges[e].U; !seen[top] {
			order, seen[top] = append(order, top), true
		}
		for ; next < len(order); next++ {
			for _, a := range g.Out(order[next]) {
				if w := g.Head(a); inForest[a>>1] && !seen[w] {
					order, seen[w], parent[w] = append(order, w), true, a
				}
			}
		}
	}
	return order, parent
}

// SortedBy lists the numbers below n by a key, and among equals in their own order.
func SortedBy[K cmp.Ordered](n int, key func(e int32) K) []int32 {
	order := make([]int32, n)
	for e := range order {
		order[e] = int32(e)
	}
	slices.SortFunc(order, func(e, f int32) int { return cmp.Or(cmp.Compare(key(e), key(f)), cmp.Compare(e, f)) })
	return order
}

// Mark turns a list of indices below n into a table.
func Mark(n int, list []int32) []bool {
	marked := make([]bool, n)
	for _, i := range list {
		marked[i] = true
	}
	return marked
}

// Total adds up the costs of some edges.
func Total(cost []int64, edges []int32) (total int64) {
	for _, e := range edges {
		total += cost[e]
	}
	return total
}
