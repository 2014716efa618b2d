// Package layering assigns the nodes of a directed graph to layers, so that
// arcs point down and are short, around nodes whose layers are settled.
package layering

import "slices"

// Free marks a node that has no layer yet.
const Free = -1

// An Edge joins two nodes. Both means that it runs either way.
type Edge struct {
	From, To int32
	Both     bool
}

// What an edge costs beyond its length when it cannot point down.
const (
	flatPenalty   = 1 << 20
	upwardPenalty = flatPenalty + flatPenalty/2
)

// Assign gives every Free node a layer from 0 to limit, and leaves the others.
//
// It ranks the nodes so that only arcs on cycles run against the ranking, puts
// each node below its predecessors, and then shortens the edges by local moves.
// With no settled nodes, every edge ends up between two different layers, and
// the arcs of an acyclic graph all point down. The work is linear in the size
// of the graph but for a logarithm, and depends on the nodes' numbering only to
// break ties.
func Assign(layer []int32, edges []Edge, limit int32) {
	free, pinned, open := unsettled(layer, edges)
	if len(free) == 0 {
		return
	}
	free = rankFree(free, open, pinned)
	a := assignment{layer: layer, pinned: pinned, limit: limit}
	a.orient(free, open)
	for _, v := range free {
		layer[v] = 0
		for _, u := range a.in.of(v) {
			layer[v] = max(layer[v], min(layer[u]+1, limit))
		}
	}
	a.shorten(free, len(open))
}

// unsettled returns the Free nodes, a mark for each of the others, and the edges
// that have a Free end and are no loops.
func unsettled(layer []int32, edges []Edge) (free []int32, pinned []bool, open []Edge) {
	pinned = make([]bool, len(layer))
	for v, l := range layer {
		pinned[v] = l != Free
		if !pinned[v] {
			free = append(free, int32(v))
		}
	}
	for _, e := range edges {
		if e.From != e.To && (!pinned[e.From] || !pinned[e.To]) {
			open = append(open, e)
		}
	}
	return free, pinned, open
}

// lists holds a list of nodes for each node.
type lists struct{ first, nodes []int32 }

func (l lists) of(v int32) []int32 { return l.nodes[l.first[v]:l.first[v+1]] }

// adjacency lists each node's successors and predecessors, ignoring Both.
func adjacency(n int, arcs []Edge) (out, in lists) {
	build := func(ends func(Edge) (v, u int32)) lists {
		l := lists{make([]int32, n+1), make([]int32, len(arcs))}
		for _, e := range arcs {
			v, _ := ends(e)
			l.first[v]++
		}
		for v := range n {
			l.first[v+1] += l.first[v]
		}
		for _, e := range slices.Backward(arcs) {
			v, u := ends(e)
			l.first[v]--
			l.nodes[l.first[v]] = u
		}
		return l
	}
	return build(func(e Edge) (v, u int32) { return e.From, e.To }),
		build(func(e Edge) (v, u int32) { return e.To, e.From })
}

// rankFree orders the free nodes by strong components, found by Kosaraju's
// method, in topological order. Within one it goes breadth first from the nodes
// that the outside leads to, which keeps an undirected graph shallow.
func rankFree(free []int32, edges []Edge, pinned []bool) []int32 {
	arcs := slices.Clone(edges)
	for _, e := range edges {
		if e.Both {
			arcs = append(arcs, Edge{From: e.To, To: e.From})
		}
	}
	out, in := adjacency(len(pinned), arcs)

	// flood extends queue to all that it reaches through nodes that admit lets in.
	flood := func(queue []int32, next lists, admit func(int32) bool) []int32 {
		for i := 0; i < len(queue); i++ {
			for _, u := range next.of(queue[i]) {
				if admit(u) {
					queue = append(queue, u)
				}
			}
		}
		return queue
	}
	// A node is unseen, then waits in the present component, then is done.
	waiting, done := make([]bool, len(pinned)), slices.Clone(pinned)
	gather := func(v int32) bool {
		unseen := !waiting[v] && !done[v]
		waiting[v] = waiting[v] || unseen
		return unseen
	}
	finish := func(v int32) bool {
		was := waiting[v]
		waiting[v], done[v] = false, done[v] || was
		return was
	}
	ranked := make([]int32, 0, len(free))
	var component, entries []int32
	for _, leader := range slices.Backward(postorder(free, out, pinned)) {
		if !gather(leader) {
			continue
		}
		component, entries = flood(append(component[:0], leader), in, gather), entries[:0]
		for _, v := range component {
			if slices.ContainsFunc(in.of(v), func(u int32) bool { return done[u] }) {
				entries = append(entries, v)
			}
		}
		if len(entries) == 0 {
			entries = append(entries, leader)
		}
		for _, v := range entries {
			finish(v)
		}
		entries = flood(entries, out, finish)
		ranked = append(ranked, entries...)
	}
	return ranked
}

// postorder lists the free nodes as a depth-first search leaves them.
func postorder(free []int32, out lists, pinned []bool) []int32 {
	type frame struct {
		node int32
		rest []int32
	}
	seen := slices.Clone(pinned)
	order := make([]int32, 0, len(free))
	stack := []frame{{rest: free}}
	for {
		top := &stack[len(stack)-1]
		switch {
		case len(top.rest) > 0:
			u := top.rest[0]
			top.rest = top.rest[1:]
			if !seen[u] {
				seen[u] = true
				stack = append(stack, frame{u, out.of(u)})
			}
		case len(stack) == 1:
			return order
		default:
			order = append(order, top.node)
			stack = stack[:len(stack)-1]
		}
	}
}
