package routing

import (
	"context"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Reader is the network at one offset, for one goroutine. Its methods fail only
// with their context's error. Costs are in the graph's units, and graph.Inf where
// there is no path. Which of several equally cheap paths is taken is not defined.
type Reader struct {
	router *Router
	plain  plainSearch
	fast   hierarchySearch
}

// Graph is for reading: positions, ids, lengths and snapping.
func (r *Reader) Graph() *graph.Graph { return r.router.graph }

// Offset is the offset that the answers hold for.
func (r *Reader) Offset() int64 { return r.router.offset }

// Cost is the cost of a shortest path.
func (r *Reader) Cost(ctx context.Context, from, to graph.Node) (int64, error) {
	if r.router.metric != nil {
		return r.fast.cost(from, to), nil
	}
	err := r.plain.run(ctx, r.Graph(), false, from, []graph.Node{to})
	return r.plain.Dist[to], err
}

// A Route is a shortest path.
type Route struct {
	Cost int64
	// Nodes has both ends. It is empty if there is no path.
	Nodes []graph.Node
}

// Route finds a shortest path. Arc gives the arcs between its nodes.
func (r *Reader) Route(ctx context.Context, from, to graph.Node) (Route, error) {
	if r.router.metric != nil {
		return r.fast.route(r.Graph(), from, to), nil
	}
	if err := r.plain.run(ctx, r.Graph(), false, from, []graph.Node{to}); err != nil {
		return Route{}, err
	}
	return Route{r.plain.Dist[to], r.plain.path(to)}, nil
}

// Arc is the arc that a route takes from one of its nodes to the next.
func (r *Reader) Arc(from, to graph.Node) graph.Arc {
	arc, _ := r.Graph().CheapestArc(from, to)
	return arc
}

// A Table has the entry for source i and target j at i*len(targets)+j.
type Table struct {
	Costs []int64
	// Lengths sums [graph.Graph.Length] along the cheapest paths, with 0 for an arc
	// that has none. It is nil unless asked for, and 0 where there is no path.
	Lengths []float64
}

// Table finds the shortest paths from each source to each target.
func (r *Reader) Table(ctx context.Context, sources, targets []graph.Node, withLengths bool) (Table, error) {
	t := Table{Costs: make([]int64, len(sources)*len(targets))}
	if withLengths {
		t.Lengths = make([]float64, len(t.Costs))
	}
	if r.router.metric != nil {
		return t, r.fast.fill(ctx, sources, targets, t)
	}
	return t, r.plain.fill(ctx, r.Graph(), sources, targets, t)
}
