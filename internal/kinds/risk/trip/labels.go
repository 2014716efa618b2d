package trip

import (
	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// labels are lower bounds on the distances between one end of the trip and every
// node. Across no arc do they differ by more than its cost, as A* needs. A rising cost
// keeps that true, so only a falling one takes work.
type labels struct {
	dijkstra.Search
	computed bool
	end      graph.Node
	// radius is where the search stops, and is the label of all nodes beyond. It keeps
	// a short trip on a large map cheap.
	radius int64
}

func (l *labels) of(v graph.Node) int64 { return min(l.Dist[v], l.radius) }

// compute searches from end along side, to a quarter beyond the trip's other end.
func (l *labels) compute(g *graph.Graph, side *graph.Adjacency, end, other graph.Node) {
	l.computed, l.end, l.radius = true, end, graph.Inf
	l.Reset(g.NumSlots())
	l.AddSource(end, 0)
	for l.Peek() < l.radius {
		if v := l.scanNext(g, side); v == other {
			l.radius = l.Dist[v] + l.Dist[v]/4 + 1
		}
	}
}

func (l *labels) scanNext(g *graph.Graph, side *graph.Adjacency) graph.Node {
	v, _ := l.Next()
	if l.passes(g, v) {
		for _, link := range side.Of(v) {
			l.Relax(link.Other, l.Dist[v]+link.Cost, dijkstra.None)
		}
	}
	return v
}

func (l *labels) passes(g *graph.Graph, v graph.Node) bool { return v == l.end || !g.NoThrough()[v] }

// offer takes note of a cheaper arc between near, on the side of l's end, and far.
func (l *labels) offer(g *graph.Graph, near, far graph.Node, cost int64) {
	if l.passes(g, near) {
		l.Relax(far, Add(l.Dist[near], cost), dijkstra.None)
	}
}

// spread passes the offers on.
func (l *labels) spread(g *graph.Graph, side *graph.Adjacency) {
	for l.Peek() < l.radius {
		l.scanNext(g, side)
	}
}
