package layout

import (
	"slices"
	"sort"

	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// A carryOver relates a step to the one before it.
type carryOver struct {
	old *step
	// was is each old node's index in old, and -1 for a node new to its layer.
	was []int32
	// layers is the new number of each old layer, or -1. It is nil without grow.
	layers []int32
}

func (c carryOver) newLayer(l int32) int32 {
	if c.layers == nil {
		return l
	}
	return c.layers[l]
}

// newNodes returns, for each item of the old step, the node that it still is, or -1.
func (c carryOver) newNodes() []int32 {
	newItem := slices.Repeat([]int32{-1}, len(c.old.layer))
	for v, w := range c.was {
		if w >= 0 {
			newItem[w] = int32(v)
		}
	}
	return newItem
}

// keptOrder lists the items that newItem carries over, in their old order and in
// their new layers.
func (c carryOver) keptOrder(newItem, layer []int32) ordering.Order {
	kept := make(ordering.Order, layerCount(layer))
	for _, row := range c.old.order {
		for _, w := range row {
			v := newItem[w]
			if v < 0 {
				continue
			}
			if kept[layer[v]] == nil {
				kept[layer[v]] = make([]int32, 0, len(row))
			}
			kept[layer[v]] = append(kept[layer[v]], v)
		}
	}
	return kept
}

// declaredLayer is the layer that events gave n, or layering.Free. Their numbers
// do not count the layers that grow inserted.
func (s *step) declaredLayer(n node) int32 {
	if n.declared == layering.Free || len(s.inserted) == 0 {
		return n.declared
	}
	before := sort.Search(len(s.inserted), func(i int) bool { return s.inserted[i]-int32(i) > n.declared })
	return min(n.declared+int32(before), MaxLayer)
}

func (s *step) allows(n node, layer int32) bool {
	return n.declared == layering.Free || s.declaredLayer(n) == layer
}

// assignLayers sets the nodes' layers and kinds.
func (s *step) assignLayers(old *step, grow bool) carryOver {
	c := carryOver{old: old, was: matchNodes(s.nodes, old.nodes)}
	s.layer, s.kind = make([]int32, len(s.nodes)), make([]ordering.Kind, len(s.nodes))
	for v, n := range s.nodes {
		if w := c.was[v]; w >= 0 && old.allows(n, old.layer[w]) {
			s.layer[v], s.kind[v] = old.layer[w], ordering.Old
		} else {
			s.layer[v], s.kind[v], c.was[v] = old.declaredLayer(n), ordering.New, -1
		}
	}
	if grow {
		c.layers, s.inserted = sequence(len(old.order)), old.inserted
		s.dropEmptyLayers(c)
		s.insertLayers(c)
	}
	layering.Assign(s.layer, s.edges, MaxLayer)
	s.narrowGroups()
	s.joinGroups()
	s.dropEmptyLayers(c)
	return c
}

func sequence(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// insertLayers makes room for the nodes that have no layer yet.
func (s *step) insertLayers(c carryOver) {
	moved := layering.Room(s.layer, s.edges)
	if moved == nil || moved[len(moved)-1] > MaxLayer {
		return
	}
	s.renumber(c, moved)
	next := int32(0)
	for _, l := range moved {
		for ; next < l; next++ {
			s.inserted = append(s.inserted, next)
		}
		next = l + 1
	}
	slices.Sort(s.inserted)
}

// dropEmptyLayers takes out the inserted layers that have no node, so that a
// drawing does not only ever get wider.
func (s *step) dropEmptyLayers(c carryOver) {
	if len(s.inserted) == 0 {
		return
	}
	moved := make([]int32, layerCount(s.layer)+1)
	for _, l := range s.inserted {
		if int(l) < len(moved) {
			moved[l] = -1
		}
	}
	for _, l := range s.layer {
		if l != layering.Free {
			moved[l] = 0
		}
	}
	next := int32(0)
	for l := range moved {
		if moved[l] == 0 {
			moved[l] = next
			next++
		}
	}
	s.renumber(c, moved)
}

// renumber gives layer l the number moved[l]. A layer with the number -1, or past
// the end of moved, is gone.
func (s *step) renumber(c carryOver, moved []int32) {
	s.inserted = slices.Clone(s.inserted) // it may be the old step's
	for _, layers := range [][]int32{s.layer, c.layers, s.inserted} {
		for i, l := range layers {
			layers[i] = -1
			if l >= 0 && int(l) < len(moved) {
				layers[i] = moved[l]
			}
		}
	}
	s.inserted = slices.DeleteFunc(s.inserted, func(l int32) bool { return l < 0 })
}
