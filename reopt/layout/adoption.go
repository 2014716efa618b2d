package layout

import (
	"fmt"
	"hash/fnv"
	"math/big"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/placement"
)

// An adoption is the order that a layout was created with, which is the old
// drawing of its first step. Copies share memory that is never written to.
type adoption struct {
	ids   []string // sorted
	order ordering.Order
	// overruled is the layer that each node had declared, if order puts it in
	// another, and else layering.Free. The later word counts.
	overruled []int32
	// released has a bit for each such node that an event has since given a layer.
	released big.Int
}

func adopt(g *graph.Graph, layers [][]string) (adoption, error) {
	if len(layers) > MaxLayer+1 {
		return adoption{}, fmt.Errorf("%d layers are more than a layout's limit of %d", len(layers), MaxLayer+1)
	}
	a := adoption{ids: slices.Concat(layers...), order: make(ordering.Order, len(layers))}
	slices.SortFunc(a.ids, graph.CompareIDs)
	a.overruled = slices.Repeat([]int32{layering.Free}, len(a.ids))
	for l, row := range layers {
		for _, id := range row {
			v, err := g.Require(id)
			if err != nil {
				return adoption{}, err
			}
			i, _ := a.find(id)
			if i+1 < len(a.ids) && a.ids[i+1] == id {
				return adoption{}, fmt.Errorf("node %q is listed twice", id)
			}
			a.order[l] = append(a.order[l], int32(i))
			if attrs := g.Attrs(v); attrs.Layered && attrs.Layer != l {
				a.overruled[i] = int32(attrs.Layer)
			}
		}
	}
	return a, nil
}

func (a adoption) find(id string) (int, bool) {
	return slices.BinarySearchFunc(a.ids, id, graph.CompareIDs)
}

func (a adoption) stillOverruled(i int) int32 {
	if a.released.Bit(i) == 1 {
		return layering.Free
	}
	return a.overruled[i]
}

func (a adoption) overrules(id string, declared int32) bool {
	i, ok := a.find(id)
	return ok && a.stillOverruled(i) == declared
}

// release returns the adoption with a node's declared layer back in force.
func (a adoption) release(id string) adoption {
	if i, ok := a.find(id); ok && a.stillOverruled(i) != layering.Free {
		a.released = *new(big.Int).SetBit(&a.released, i, 1)
	}
	return a
}

func (a adoption) hash() uint64 {
	var w wire.Writer
	a.write(&w)
	h := fnv.New64a()
	h.Write(w.Bytes)
	return h.Sum64()
}

// step returns the adoption as an old drawing, with no edges and no coordinates.
func (a adoption) step() *step {
	s := &step{
		nodes: make([]node, len(a.ids)),
		layer: make([]int32, len(a.ids)),
		order: a.order,
		x:     slices.Repeat([]int32{placement.Unanchored}, len(a.ids)),
	}
	for l, row := range a.order {
		for _, v := range row {
			s.nodes[v].id, s.layer[v] = a.ids[v], int32(l)
		}
	}
	return s
}
