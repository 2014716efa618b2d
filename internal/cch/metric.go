package cch

import (
	"github.com/reoptd/reoptd/internal/base/pqueue"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Weights are unsigned, so that the sum of two infinite ones does not wrap.
const inf = uint64(graph.Inf)

// A Metric holds, for each edge, the cost of the best path by way of lower nodes:
// up from the edge's lower end, and down to it. Many goroutines may search it at once.
type Metric struct {
	*Topology
	up, down []uint64
}

func newMetric(t *Topology, in input) *Metric {
	m := &Metric{t, make([]uint64, len(t.head)), make([]uint64, len(t.head))}
	m.customize(in)
	return m
}

// direct is the weight that the graph's own arcs give an edge.
func direct(g *graph.Graph, from, to graph.Node) uint64 {
	link := g.Out().Cheapest(from, to, g.In())
	if link < 0 || g.NoThrough()[from] || g.NoThrough()[to] {
		return inf
	}
	return uint64(g.Out().Links[link].Cost)
}

// update follows changes to some arcs, from the lowest edge upwards. An edge is
// computed again only if a triangle that gave its weight, or now beats it, has
// changed. It returns its work, in the unit of triangles.
func (m *Metric) update(g *graph.Graph, changed []graph.Pair) (work int) {
	var queue pqueue.Queue[int64, int32]
	for _, pair := range changed {
		if u, v := m.rank[pair.From], m.rank[pair.To]; u != v {
			queue.Push(int64(m.edge(u, v)), min(u, v))
		}
	}
	for last := none; queue.Len() > 0; {
		key, u := queue.Pop()
		e := int32(key)
		if e == last {
			continue
		}
		last = e
		v := m.head[e]
		up, down := direct(g, m.node[u], m.node[v]), direct(g, m.node[v], m.node[u])
		for toU, toV := range m.lowerTriangles(u, v) {
			up, down = min(up, m.down[toU.edge]+m.up[toV.edge]), min(down, m.down[toV.edge]+m.up[toU.edge])
		}
		work += 100 + len(m.lower(u)) + len(m.lower(v))
		if up != m.up[e] || down != m.down[e] {
			m.setWeights(u, e, up, down, &queue)
			work += 12 * int(m.first[u+1]-m.first[u])
		}
	}
	return work
}

// setWeights changes the edge e from u, and queues the edges that this may affect.
func (m *Metric) setWeights(u, e int32, up, down uint64, queue *pqueue.Queue[int64, int32]) {
	affects := func(weight, before, after uint64) bool { return after < weight || before == weight && after != before }
	v := m.head[e]
	for f := m.first[u]; f < m.first[u+1]; f++ {
		if f == e {
			continue
		}
		w := m.head[f]
		top := m.edge(v, w)
		fromV, toV := m.up[top], m.down[top]
		if w < v {
			fromV, toV = toV, fromV
		}
		if affects(fromV, m.down[e]+m.up[f], down+m.up[f]) || affects(toV, m.down[f]+m.up[e], m.down[f]+up) {
			queue.Push(int64(top), min(v, w))
		}
	}
	m.up[e], m.down[e] = up, down
}
