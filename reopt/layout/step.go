package layout

import (
	"context"
	"slices"
	"sort"

	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/placement"
)

// A step is the drawing of one state of the network.
// Its items are the nodes and then the bends.
// Versions of a step differ only in the fields from order on.
type step struct {
	nodes []node // sorted by id
	edges []edge // sorted by pairKey
	// first means that there was no old drawing.
	first bool
	// maxEdgeBends is the most that an edge may have. A longer one is drawn straight.
	maxEdgeBends int32
	firstBend    []int32 // edge e has the items from firstBend[e] to firstBend[e+1], top down

	layer  []int32
	kind   []ordering.Kind
	anchor []int32 // x in the old drawing
	graph  *ordering.Graph

	order     ordering.Order
	x         []int32
	crossings int64
	proven    bool
}

// nextStep draws a network as the step after old, which may have no nodes.
func nextStep(ctx context.Context, old *step, nodes []node, edges []edge, maxShift int) (*step, error) {
	s := &step{nodes: nodes, edges: edges, first: len(old.nodes) == 0}
	was := s.assignLayers(old)
	s.maxEdgeBends = s.bendLimit()
	s.build(maxShift)
	var err error
	s.order, s.crossings, err = ordering.Start(ctx, s.graph, s.inherit(old, was))
	if err != nil {
		return nil, err
	}
	s.proven = s.crossings == 0
	s.place()
	return s, nil
}

// assignLayers sets the nodes' layers and kinds. It returns each old node's
// index in the old drawing, and -1 for a node that is new to its layer.
func (s *step) assignLayers(old *step) (was []int32) {
	was = matchNodes(s.nodes, old.nodes)
	s.layer, s.kind = make([]int32, len(s.nodes)), make([]ordering.Kind, len(s.nodes))
	for v, n := range s.nodes {
		if w := was[v]; w >= 0 && n.allows(old.layer[w]) {
			s.layer[v], s.kind[v] = old.layer[w], ordering.Old
		} else {
			s.layer[v], s.kind[v], was[v] = n.declared, ordering.New, -1
		}
	}
	layering.Assign(s.layer, s.edges, MaxLayer)
	return was
}

// bendsBetween is the number of bends on an edge between two distinct nodes in
// these layers. An edge within a layer dips to one bend in the next, which makes
// it an edge like any other to the search and to the count of crossings.
func bendsBetween(a, b int32) int32 {
	if a == b {
		return 1
	}
	return max(a-b, b-a) - 1
}

func (s *step) bendsNeeded(e edge) int32 {
	if e.From == e.To {
		return 0
	}
	return bendsBetween(s.layer[e.From], s.layer[e.To])
}

// bendsUpTo is the number of bends on all edges that need at most most.
func (s *step) bendsUpTo(most int32) (total int64) {
	for _, e := range s.edges {
		if n := s.bendsNeeded(e); n <= most {
			total += int64(n)
		}
	}
	return total
}

// bendLimit returns the most bends that each edge can have within MaxBends.
// A Spec cannot know the layers that steps will choose, so it cannot rule this out.
func (s *step) bendLimit() int32 {
	if s.bendsUpTo(MaxLayer) <= MaxBends {
		return MaxLayer
	}
	return int32(sort.Search(MaxLayer, func(n int) bool { return s.bendsUpTo(int32(n+1)) > MaxBends }))
}

func (s *step) isStraight(e edge) bool { return s.bendsNeeded(e) > s.maxEdgeBends }

// build adds the bends to the nodes' layers and kinds, and makes the graph.
func (s *step) build(maxShift int) {
	bends := int(s.bendsUpTo(s.maxEdgeBends))
	s.layer, s.kind = slices.Grow(s.layer, bends), slices.Grow(s.kind, bends)
	segments := make([]ordering.Segment, 0, bends+len(s.edges))
	addBend := func(upper int32) int32 {
		bend := int32(len(s.layer))
		s.layer, s.kind = append(s.layer, s.layer[upper]+1), append(s.kind, ordering.Bend)
		segments = append(segments, ordering.Segment{Upper: upper, Lower: bend})
		return bend
	}
	s.firstBend = make([]int32, len(s.edges)+1)
	for i, e := range s.edges {
		s.firstBend[i] = int32(len(s.layer))
		upper, lower := e.From, e.To
		if s.layer[upper] > s.layer[lower] {
			upper, lower = lower, upper
		}
		switch {
		case upper == lower || s.isStraight(e):
		case s.layer[upper] == s.layer[lower]:
			bend := addBend(upper)
			segments = append(segments, ordering.Segment{Upper: lower, Lower: bend})
		default:
			for s.layer[upper]+1 < s.layer[lower] {
				upper = addBend(upper)
			}
			segments = append(segments, ordering.Segment{Upper: upper, Lower: lower})
		}
	}
	s.firstBend[len(s.edges)] = int32(len(s.layer))
	s.graph = ordering.NewGraph(layerCount(s.layer), s.layer, s.kind, segments, maxShift)
}

func layerCount(layer []int32) int {
	if len(layer) == 0 {
		return 0
	}
	return int(slices.Max(layer)) + 1
}

// inherit anchors the old nodes, and the bends of old edges between them, and
// returns those items in their old order.
func (s *step) inherit(old *step, was []int32) ordering.Order {
	newItem := slices.Repeat([]int32{-1}, len(old.layer))
	for v, w := range was {
		if w >= 0 {
			newItem[w] = int32(v)
		}
	}
	j := 0
	for i, e := range s.edges {
		if was[e.From] < 0 || was[e.To] < 0 {
			continue
		}
		key := pairKey(was[e.From], was[e.To])
		for j < len(old.edges) && pairKey(old.edges[j].From, old.edges[j].To) < key {
			j++
		}
		if j < len(old.edges) && pairKey(old.edges[j].From, old.edges[j].To) == key {
			for k := range min(s.firstBend[i+1]-s.firstBend[i], old.firstBend[j+1]-old.firstBend[j]) {
				newItem[old.firstBend[j]+k] = s.firstBend[i] + k
			}
		}
	}

	s.anchor = slices.Repeat([]int32{placement.Unanchored}, len(s.layer))
	kept := make(ordering.Order, layerCount(s.layer))
	for l, row := range old.order[:min(len(old.order), len(kept))] {
		kept[l] = make([]int32, 0, len(row))
		for _, w := range row {
			if v := newItem[w]; v >= 0 {
				kept[l], s.anchor[v] = append(kept[l], v), old.x[w]
			}
		}
	}
	return kept
}

func (s *step) place() { s.x = placement.Place(s.graph, s.order, s.anchor) }

// draws reports whether s is a drawing of this very network, labels aside.
func (s *step) draws(nodes []node, edges []edge) bool {
	if len(nodes) != len(s.nodes) {
		return false
	}
	for v, n := range nodes {
		if n.id != s.nodes[v].id || !n.allows(s.layer[v]) {
			return false
		}
	}
	return slices.Equal(s.edges, edges)
}
