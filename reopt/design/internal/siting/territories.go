package siting

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Territories give each node to its nearest source. The zero value is ready for
// Draw, and keeps its memory from one call to the next.
type Territories struct {
	// Dist is the distance from the nearest source, and Owner is that source's
	// index in the order of adding. They are Inf and -1 where none reaches.
	Dist  []int64
	Owner []int32

	network       Network
	sources       int32
	first, second dijkstra.Search
}

// Draw starts afresh with the given sources, which must differ.
func (t *Territories) Draw(n Network, sources []graph.Node) {
	t.first.Reset(n.Nodes())
	t.network, t.sources, t.Dist = n, 0, t.first.Dist
	t.Owner = slices.Grow(t.Owner[:0], n.Nodes())[:n.Nodes()]
	for v := range t.Owner {
		t.Owner[v] = -1
	}
	t.Add(sources...)
}

// Add adds sources, in time proportional to what they win.
func (t *Territories) Add(sources ...graph.Node) {
	s := &t.first
	for _, v := range sources {
		s.AddSource(v, 0)
		t.Owner[v] = t.sources
		t.sources++
	}
	// A source that was at distance 0 already is not queued again.
	for _, v := range sources {
		s.Via[v] = dijkstra.None
		t.scan(v)
	}
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		if t.network.passable(s, v) {
			t.scan(v)
		}
	}
}

func (t *Territories) scan(v graph.Node) {
	dist, owner := t.Dist[v], t.Owner[v]
	for _, link := range t.network.Out.Of(v) {
		if t.first.Relax(link.Other, dist+link.Cost, v) {
			t.Owner[link.Other] = owner
		}
	}
}

// Second returns each node's distance from the nearest source but its owner. The
// slice is valid until the next call.
//
// Such a path enters the territory for the last time from a node that it reaches
// no sooner than that node's owner does. So it is enough to search within each
// territory, from its border.
func (t *Territories) Second() []int64 {
	n, s := t.network, &t.second
	s.Reset(n.Nodes())
	for _, v := range t.first.Reached {
		if !n.passable(&t.first, v) {
			continue
		}
		for _, link := range n.Out.Of(v) {
			if t.Owner[link.Other] != t.Owner[v] {
				s.Relax(link.Other, t.Dist[v]+link.Cost, v)
			}
		}
	}
	for v, ok := s.Next(); ok; v, ok = s.Next() {
		if n.NoThrough[v] {
			continue
		}
		for _, link := range n.Out.Of(v) {
			if t.Owner[link.Other] == t.Owner[v] {
				s.Relax(link.Other, s.Dist[v]+link.Cost, v)
			}
		}
	}
	return s.Dist
}
