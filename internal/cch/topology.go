package cch

import (
	"cmp"
	"context"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Topology is a chordal supergraph, with its nodes numbered by rank. It never changes.
type Topology struct {
	rank []int32
	node []graph.Node
	// The edges from u to higher nodes are first[u] up to first[u+1], by rising head.
	// The first leads to u's parent in the elimination tree.
	first, head []int32
	// below lists the edges from lower nodes in the same way.
	firstBelow []int32
	below      []lowerEdge
	// part says which goroutine customizes each node's edges.
	part []uint8
	// triangles measures the work of customizing all edges.
	triangles int
	// dissected is the number of edges when the order was made.
	dissected int
}

type lowerEdge struct{ tail, edge int32 }

// mostEdges is the size from which a sweep is no longer much faster than a search.
func mostEdges(nodes int) int { return min(10*nodes+4096, 1<<31-1) }

// newTopology uses the order of an earlier one, if it has any, for as long as that
// adds few edges.
func newTopology(ctx context.Context, in input, earlier *Topology) (*Topology, error) {
	if earlier != nil && len(earlier.node) <= in.size() {
		var order []int32
		for n := len(earlier.node); n < in.size(); n++ {
			order = append(order, int32(n))
		}
		if t, err := contract(in, append(order, earlier.node...), earlier.dissected+earlier.dissected/8); err == nil {
			t.dissected = earlier.dissected
			return t, nil
		}
	}
	order, err := contractionOrder(ctx, in)
	if err != nil {
		return nil, err
	}
	return contract(in, order, mostEdges(in.size()))
}

func inverse(order []int32) []int32 {
	places := make([]int32, len(order))
	for i, n := range order {
		places[n] = int32(i)
	}
	return places
}

// contract hands each node's higher neighbours on to the lowest of them.
func contract(in input, order []int32, limit int) (*Topology, error) {
	rank, higher, edges := inverse(order), make([][]int32, len(order)), 0
	for tail, link := range in.arcs() {
		low, high := min(rank[tail], rank[link.Other]), max(rank[tail], rank[link.Other])
		higher[low] = append(higher[low], high)
	}
	for u, list := range higher {
		slices.Sort(list)
		list = slices.Clone(slices.Compact(list))
		higher[u], edges = list, edges+len(list)
		if edges > limit {
			return nil, errUnsuited
		}
		if len(list) > 1 {
			higher[list[0]] = append(higher[list[0]], list[1:]...)
		}
	}

	t := &Topology{first: make([]int32, 1, len(order)+1), head: make([]int32, 0, edges), node: make([]graph.Node, 0, len(order)), dissected: edges}
	sequence := sweepOrder(higher)
	renumbered := inverse(sequence)
	for _, u := range sequence {
		// All of these are ancestors of u, and so keep their order.
		for _, v := range higher[u] {
			t.head = append(t.head, renumbered[v])
		}
		t.first, t.node = append(t.first, int32(len(t.head))), append(t.node, order[u])
		t.triangles += len(higher[u]) * (len(higher[u]) - 1) / 2
	}
	t.rank = inverse(t.node)
	t.listLowerEdges()
	t.assignParts()
	return t, nil
}

// sweepOrder is another order with the same edges, in which a sweep is fast. Blocks of
// the elimination tree's postorder stay in the cache. Within one, nodes of equal height
// and degree follow each other, so that the processor predicts the loops.
func sweepOrder(higher [][]int32) []int32 {
	const block = 1 << 13
	size, height := make([]int32, len(higher)), make([]int32, len(higher))
	for u, list := range higher {
		size[u]++
		if len(list) > 0 {
			size[list[0]] += size[u]
			height[list[0]] = max(height[list[0]], height[u]+1)
		}
	}
	// free is the end of the part of a subtree's range that no child has yet.
	sequence, free, top := make([]int32, len(higher)), make([]int32, len(higher)), int32(len(higher))
	for u, list := range slices.Backward(higher) {
		end := &top
		if len(list) > 0 {
			end = &free[list[0]]
		}
		sequence[*end-1], free[u] = int32(u), *end-1
		*end -= size[u]
	}
	for part := range slices.Chunk(sequence, block) {
		slices.SortStableFunc(part, func(a, b int32) int {
			return cmp.Or(cmp.Compare(height[a], height[b]), cmp.Compare(len(higher[a]), len(higher[b])))
		})
	}
	return sequence
}

func (t *Topology) listLowerEdges() {
	t.firstBelow, t.below = make([]int32, len(t.node)+2), make([]lowerEdge, len(t.head))
	for _, v := range t.head {
		t.firstBelow[v+2]++
	}
	for v := range t.firstBelow[1:] {
		t.firstBelow[v+1] += t.firstBelow[v]
	}
	for u := range int32(len(t.node)) {
		for e := t.first[u]; e < t.first[u+1]; e++ {
			next := &t.firstBelow[t.head[e]+1]
			t.below[*next] = lowerEdge{u, e}
			*next++
		}
	}
}

func (t *Topology) lower(v int32) []lowerEdge { return t.below[t.firstBelow[v]:t.firstBelow[v+1]] }

func (t *Topology) parent(u int32) int32 {
	if t.first[u] == t.first[u+1] {
		return none
	}
	return t.head[t.first[u]]
}

// edge finds the edge between two ranks, or returns none.
func (t *Topology) edge(u, v int32) int32 {
	low := min(u, v)
	if i, found := slices.BinarySearch(t.head[t.first[low]:t.first[low+1]], max(u, v)); found {
		return t.first[low] + int32(i)
	}
	return none
}

// joins reports whether the topology has room for an arc.
func (t *Topology) joins(a, b graph.Node) bool {
	return int(max(a, b)) < len(t.rank) && (a == b || t.edge(t.rank[a], t.rank[b]) != none)
}

func (t *Topology) covers(in input) bool {
	for tail, link := range in.arcs() {
		if !t.joins(tail, link.Other) {
			return false
		}
	}
	return in.size() == len(t.rank)
}

// lowerTriangles yields the edges to u and to v from each node below that has both.
func (t *Topology) lowerTriangles(u, v int32) func(yield func(toU, toV lowerEdge) bool) {
	return func(yield func(toU, toV lowerEdge) bool) {
		a, b := t.lower(u), t.lower(v)
		for i, j := 0, 0; i < len(a) && j < len(b); {
			x, y := a[i], b[j]
			if x.tail == y.tail && !yield(x, y) {
				return
			}
			if x.tail <= y.tail {
				i++
			}
			if y.tail <= x.tail {
				j++
			}
		}
	}
}
