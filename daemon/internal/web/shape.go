package web

import (
	"math"
	"slices"
	"weak"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A shape is all of a graph but its costs, by slot.
type shape struct {
	Version int64 `json:"version"`
	// IDs has "" in a free slot.
	IDs        []string                    `json:"ids"`
	Labels     map[graph.Node]string       `json:"labels"`
	Locations  map[graph.Node][][2]float64 `json:"locations"`
	Geographic bool                        `json:"geographic"`
	// Unit is "s", "m" or, where it cannot be told, "".
	Unit string `json:"unit"`
	// points has x and y for each slot, NaN where there are none. It is empty if
	// no node is placed.
	points []float64
	// ends has the two ends of each pair of neighbours.
	ends []graph.Node

	source   weak.Pointer[graph.Graph]
	reshapes uint64
	// out lasts only until finish.
	out graph.Adjacency
}

func (s *shape) matches(g *graph.Graph) bool {
	return s.source == weak.Make(g) && s.reshapes == g.Reshapes()
}

func copyShape(g *graph.Graph) *shape {
	s := &shape{
		IDs: make([]string, g.NumSlots()), Labels: map[graph.Node]string{}, Locations: map[graph.Node][][2]float64{},
		Geographic: g.Geographic(), Unit: costUnit(g),
		source: weak.Make(g), reshapes: g.Reshapes(),
		out: graph.Adjacency{Spans: slices.Clone(g.Out().Spans), Links: slices.Clone(g.Out().Links)},
	}
	for n := range g.Nodes() {
		s.IDs[n] = g.ID(n)
		attrs := g.Attrs(n)
		if attrs.Label != "" {
			s.Labels[n] = attrs.Label
		}
		if len(attrs.Locations) > 0 {
			s.Locations[n] = attrs.Locations
		}
		if attrs.Placed {
			if s.points == nil {
				s.points = slices.Repeat([]float64{math.NaN()}, 2*len(s.IDs))
			}
			s.points[2*n], s.points[2*n+1] = attrs.X, attrs.Y
		}
	}
	return s
}

// costUnit tells from the first arcs of a geographic network whether they cost their
// metres, or the seconds of a speed from a walk to a fast train.
func costUnit(g *graph.Graph) string {
	if !g.Geographic() {
		return ""
	}
	var speeds []float64
	for arc := range g.Arcs() {
		if len(speeds) == 200 {
			break
		}
		if length, known := g.Length(arc); known && arc.Cost > 0 {
			speeds = append(speeds, length*math.Pow10(g.Decimals())/float64(arc.Cost))
		}
	}
	if len(speeds) == 0 {
		return ""
	}
	slices.Sort(speeds)
	switch median := speeds[len(speeds)/2]; {
	case math.Abs(median-1) < 0.02:
		return "m"
	case median > 1 && median < 90:
		return "s"
	}
	return ""
}

// finish does the work that need not hold up the network: it folds opposite and
// parallel arcs into one line each.
func (s *shape) finish() *shape {
	pairs := make([]uint64, 0, len(s.out.Links))
	for from := range graph.Node(len(s.out.Spans)) {
		for _, link := range s.out.Of(from) {
			if link.Other != from {
				pairs = append(pairs, uint64(min(from, link.Other))<<32|uint64(max(from, link.Other)))
			}
		}
	}
	slices.Sort(pairs)
	pairs = slices.Compact(pairs)
	s.ends = make([]graph.Node, 0, 2*len(pairs))
	for _, pair := range pairs {
		s.ends = append(s.ends, graph.Node(pair>>32), graph.Node(uint32(pair)))
	}
	s.Version, s.out = newVersion(), graph.Adjacency{}
	return s
}
