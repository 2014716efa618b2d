package trip

import (
	"iter"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/internal/base/pqueue"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Detours yields, for each step i of a shortest route, the shortest route that has no
// arc between route[i] and route[i+1], or nil. Successive steps with one detour get
// one slice. The Trip must do no other search meanwhile.
//
// Such a route follows the given one to some node up to i, and rejoins it for good
// after i. So one search serves all steps: each adds its node as a source, and takes
// the search on until the best way back is known.
func (t *Trip) Detours(route []graph.Node) iter.Seq2[int, []graph.Node] {
	return func(yield func(int, []graph.Node) bool) {
		t.tighten()
		t.Searches++
		d := detourSearch{Trip: t, route: route, place: make(map[graph.Node]int, len(route)), before: make([]int64, len(route))}
		for i, v := range route {
			d.place[v] = i
			if i > 0 {
				d.before[i] = d.before[i-1] + t.Length(route[i-1:i+1])
			}
		}
		t.search.Reset(t.Graph.NumSlots())
		var last rejoin
		var detour []graph.Node
		for i := range len(route) - 1 {
			best, found := d.advance(i)
			switch {
			case !found:
				detour = nil
			case detour == nil || best != last:
				last, detour = best, d.nodes(best)
			}
			if !yield(i, detour) {
				return
			}
		}
	}
}

type detourSearch struct {
	*Trip
	route []graph.Node
	// place is each node's index in route, and before the length up to there.
	place   map[graph.Node]int
	before  []int64
	rejoins pqueue.Queue[int64, rejoin]
}

// A rejoin is a way back to route[place] from a node that the search has reached.
type rejoin struct {
	from   graph.Node
	place  int
	length int64
}

func (d *detourSearch) advance(step int) (best rejoin, found bool) {
	s := &d.search
	s.AddSource(d.route[step], d.before[step]+d.remaining.of(d.route[step]))
	for {
		best.length = graph.Inf
		for d.rejoins.Len() > 0 && best.length == graph.Inf {
			if _, r := d.rejoins.Min(); r.place > step {
				best = r
			} else {
				d.rejoins.Pop()
			}
		}
		if s.Peek() >= best.length {
			return best, best.length < graph.Inf
		}
		v, _ := s.Next()
		d.scan(v, step)
	}
}

func (d *detourSearch) scan(v graph.Node, step int) {
	d.Settled++
	out, total := d.Graph.Out(), d.before[len(d.route)-1]
	length, span := d.search.Dist[v]-d.remaining.of(v), out.Spans[v]
	for arc := span.First; arc < span.First+span.Degree; arc++ {
		head, length := out.Links[arc].Other, Add(length, out.Links[arc].Cost)
		place, onRoute := d.place[head]
		switch {
		case length == graph.Inf:
		case !onRoute && !d.Graph.NoThrough()[head]:
			d.search.Relax(head, Add(length, d.remaining.of(head)), arc)
		case onRoute && place > step && d.route[place-1] != v:
			length += total - d.before[place]
			d.rejoins.Push(length, rejoin{v, place, length})
		}
	}
}

func (d *detourSearch) nodes(r rejoin) []graph.Node {
	var off []graph.Node
	v := r.from
	for ; d.search.Via[v] != dijkstra.None; v = d.Tail(d.search.Via[v]) {
		off = append(off, v)
	}
	slices.Reverse(off)
	return slices.Concat(d.route[:d.place[v]+1], off, d.route[r.place:])
}
