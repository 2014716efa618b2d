package steiner

import "slices"

// Connect is the shortest-path heuristic of Takahashi and Matsuyama: from start,
// it joins the nearest terminal again and again. It returns the edges of a tree
// on the terminals that can be reached. Edges that cost nothing are taken first,
// so zeroing an old tree's costs repairs that tree.
func Connect(g *Graph, cost []int64, start int32, terminal []bool) (edges []int32) {
	dist := slices.Repeat([]int64{Far}, len(g.IDs))
	via, joined := make([]int32, len(g.IDs)), make([]bool, len(g.IDs))
	missing := 0
	for v, t := range terminal {
		if t && int32(v) != start {
			missing++
		}
	}
	dist[start], joined[start] = 0, true
	for q := (queue{{0, start}}); len(q) > 0 && missing > 0; {
		d, v := q.pop()
		if d > dist[v] {
			continue
		}
		if terminal[v] && !joined[v] {
			for ; !joined[v]; v = g.Tail(via[v]) {
				edges, joined[v], dist[v] = append(edges, via[v]>>1), true, 0
				q.push(0, v)
			}
			missing--
			continue
		}
		for _, a := range g.Out(v) {
			if w := g.Head(a); d+cost[a>>1] < dist[w] {
				dist[w], via[w] = d+cost[a>>1], a
				q.push(dist[w], w)
			}
		}
	}
	return edges
}

// Prune returns the edges of a forest that lie between root and a terminal.
func Prune(g *Graph, edges []int32, root int32, terminal []bool) (kept []int32) {
	inTree := Mark(len(g.Edges), edges)
	order, parent := g.Orient(root, func(e int32) bool { return inTree[e] })
	needed := slices.Clone(terminal)
	for _, v := range slices.Backward(order[1:]) {
		if needed[v] {
			kept, needed[g.Tail(parent[v])] = append(kept, parent[v]>>1), true
		}
	}
	return kept
}

// Forest takes edges in the order given, and skips those that close a cycle.
func Forest(g *Graph, edges []int32) (forest []int32) {
	sets := NewSets(g.NumNodes())
	for _, e := range edges {
		if sets.Join(g.Edges[e].U, g.Edges[e].V) {
			forest = append(forest, e)
		}
	}
	return forest
}

// Distances returns the length of a shortest path from the sources to each node,
// or Far, and the last arc of that path, or None. An arc of length Far is closed.
func Distances(g *Graph, sources []int32, length func(arc int32) int64) (dist []int64, via []int32) {
	dist, via = slices.Repeat([]int64{Far}, len(g.IDs)), slices.Repeat([]int32{None}, len(g.IDs))
	var q queue
	for _, v := range sources {
		dist[v] = 0
		q.push(0, v)
	}
	q.relax(g, dist, via, length)
	return dist, via
}

// relax is Dijkstra's algorithm from the nodes in q. via may be nil.
func (q *queue) relax(g *Graph, dist []int64, via []int32, length func(arc int32) int64) {
	for len(*q) > 0 {
		d, v := q.pop()
		if d > dist[v] {
			continue
		}
		for _, a := range g.Out(v) {
			if w, through := g.Head(a), d+length(a); through < dist[w] {
				if dist[w] = through; via != nil {
					via[w] = a
				}
				q.push(through, w)
			}
		}
	}
}
