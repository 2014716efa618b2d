package outage

import (
	"context"

	"github.com/reoptd/reoptd/reopt/graph"
)

// fewestLinks returns a least set of links that cuts the trip, unless that takes more
// than most. It adds routes that share no link until there is no room for another
// (Ford and Fulkerson 1956), at the cost of one pass over the graph for each.
func (s *Solver) fewestLinks(ctx context.Context, most int64) (cut []int32, found bool) {
	f := flow{g: s.trip.Graph, to: s.trip.To, carries: map[[2]graph.Node]bool{}, before: make([]graph.Node, s.trip.Graph.NumSlots())}
	f.touched = make([]bool, len(f.before))
	for routes := int64(0); f.explore(s.trip.From); routes++ {
		for v := f.to; v != s.trip.From; v = f.before[v] {
			f.push(f.before[v], v)
			s.pool.used[v], s.pool.used[f.before[v]] = true, true
		}
		if routes == most || ctx.Err() != nil {
			return nil, false
		}
	}
	for _, u := range f.reached {
		for _, link := range f.g.Out().Of(u) {
			if step := [2]graph.Node{u, link.Other}; f.before[link.Other] == graph.None && f.carries[step] {
				cut = append(cut, s.zonesBetween(u, link.Other)[0])
				delete(f.carries, step)
			}
		}
	}
	return cut, true
}

// A flow carries one unit at most from one node to another, however many arcs join them.
type flow struct {
	g       *graph.Graph
	to      graph.Node
	carries map[[2]graph.Node]bool
	// touched marks the nodes that carries may name, which spares most lookups.
	touched []bool
	// before is the node from which explore reached each, or graph.None.
	before, reached []graph.Node
}

func (f *flow) push(u, v graph.Node) {
	f.touched[u], f.touched[v] = true, true
	if back := [2]graph.Node{v, u}; f.carries[back] {
		delete(f.carries, back)
	} else {
		f.carries[[2]graph.Node{u, v}] = true
	}
}

// explore reports whether one more unit can get through.
func (f *flow) explore(from graph.Node) bool {
	for v := range f.before {
		f.before[v] = graph.None
	}
	f.before[from], f.reached = from, append(f.reached[:0], from)
	for i := 0; i < len(f.reached) && f.before[f.to] == graph.None; i++ {
		u := f.reached[i]
		for _, link := range f.g.Out().Of(u) {
			usable := link.Cost < graph.Inf && (link.Other == f.to || !f.g.NoThrough()[link.Other])
			if usable && (!f.touched[u] || !f.carries[[2]graph.Node{u, link.Other}]) {
				f.reach(link.Other, u)
			}
		}
		if f.touched[u] {
			for _, link := range f.g.In().Of(u) {
				if f.carries[[2]graph.Node{link.Other, u}] {
					f.reach(link.Other, u)
				}
			}
		}
	}
	return f.before[f.to] != graph.None
}

func (f *flow) reach(v, from graph.Node) {
	if f.before[v] == graph.None {
		f.before[v], f.reached = from, append(f.reached, v)
	}
}
