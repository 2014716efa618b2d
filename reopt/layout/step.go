package layout

import (
	"context"
	"slices"
	"sort"

	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/placement"
)

// A step is the drawing of one state of the network. Its items are the nodes, then
// the bends, then the boxes' spacers. Versions of a step differ only in the fields
// from order on.
type step struct {
	nodes  []node // sorted by id
	edges  []edge // sorted by pairKey
	labels edgeLabels
	// first means that there was no old drawing.
	first bool
	// inserted lists, in order, the layers that grow has added.
	inserted []int32
	// maxEdgeBends is the most that an edge may have. A longer one is drawn straight.
	maxEdgeBends int32
	firstBend    []int32 // edge e has the items from firstBend[e] to firstBend[e+1], top down

	layer  []int32
	kind   []ordering.Kind
	box    []int32 // nil if no node has a group
	anchor []int32 // x in the old drawing
	graph  *ordering.Graph

	order     ordering.Order
	x         []int32
	crossings int64
	proven    bool
}

// nextStep draws a network as the step after old, which may have no nodes.
func nextStep(ctx context.Context, old *step, nodes []node, edges []edge, settings generation) (*step, error) {
	s := &step{nodes: nodes, edges: edges, first: len(old.nodes) == 0}
	carried := s.assignLayers(old, settings.grow)
	s.assignBoxes(carried, settings.maxShift)
	s.maxEdgeBends = s.bendLimit()
	s.build(settings.maxShift)
	var err error
	s.order, s.crossings, err = ordering.Start(ctx, s.graph, s.inherit(carried))
	if err != nil {
		return nil, err
	}
	s.proven = s.crossings == 0
	s.place()
	return s, nil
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

// build adds the bends and spacers to the nodes' layers and kinds, and makes the graph.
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
	spans := s.fillBoxes()
	s.graph = ordering.NewGraph(layerCount(s.layer), s.layer, s.kind, segments, maxShift)
	if s.box != nil {
		s.graph = s.graph.WithBoxes(s.box, spans)
	}
}

func layerCount(layer []int32) int {
	if len(layer) == 0 {
		return 0
	}
	return int(slices.Max(layer)) + 1
}

// inherit anchors the old nodes, and the bends of old edges between them, and
// returns those items in their old order.
func (s *step) inherit(c carryOver) ordering.Order {
	old, was := c.old, c.was
	newItem := c.newNodes()
	j := 0
	for i, e := range s.edges {
		first, end := s.firstBend[i], s.firstBend[i+1]
		if was[e.From] < 0 || was[e.To] < 0 || first == end {
			continue
		}
		key := pairKey(was[e.From], was[e.To])
		for j < len(old.edges) && pairKey(old.edges[j].From, old.edges[j].To) < key {
			j++
		}
		if j == len(old.edges) || pairKey(old.edges[j].From, old.edges[j].To) != key {
			continue
		}
		for w := old.firstBend[j]; w < old.firstBend[j+1]; w++ {
			if v := first + c.newLayer(old.layer[w]) - s.layer[first]; first <= v && v < end {
				newItem[w] = v
			}
		}
	}

	s.anchor = slices.Repeat([]int32{placement.Unanchored}, len(s.layer))
	kept := c.keptOrder(newItem, s.layer)
	for w, v := range newItem {
		if v >= 0 {
			s.anchor[v] = old.x[w]
		}
	}
	s.keepBoxesInPlace(kept)
	return kept
}

func (s *step) place() {
	s.order = s.graph.AlignSpacers(s.order)
	s.x = placement.Place(s.graph, s.order, s.anchor)
}

// draws reports whether s is a drawing of this very network, labels, colours and
// shapes aside.
func (s *step) draws(nodes []node, edges []edge) bool {
	if len(nodes) != len(s.nodes) {
		return false
	}
	for v, n := range nodes {
		if n.id != s.nodes[v].id || n.group != s.nodes[v].group || !s.allows(n, s.layer[v]) {
			return false
		}
	}
	return slices.Equal(s.edges, edges)
}
