package twolevel

import (
	"cmp"
	"context"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	violated   = 1e-4
	nestedCuts = 2
	// creep is extra capacity on every arc, after Koch and Martin. It favours cuts
	// with few arcs, which takes several times fewer rounds.
	creep = 1e-4
)

// A point is a solution of the LP, and the cuts found against it so far.
type point struct {
	*program
	x []float64
	// use is by layer and arc. For a scenario it counts early and late upgrades.
	use   [][]float64
	found []cuts.Row
	seen  map[uint64]bool
}

func (p *program) at(x []float64) *point {
	pt := &point{program: p, x: x, seen: map[uint64]bool{}}
	for layer, columns := range p.arcColumn {
		use := make([]float64, len(columns))
		if layer >= scenarioLayer {
			copy(use, pt.use[earlyLayer])
		}
		for a, j := range columns {
			use[a] += pt.value(j)
		}
		pt.use = append(pt.use, use)
	}
	return pt
}

func (pt *point) value(column int32) float64 {
	if column == noColumn {
		return 0
	}
	return pt.x[column]
}

// inLayer is how far a first-stage layer holds a node.
func (pt *point) inLayer(layer int, v int32) float64 { return pt.value(pt.nodeColumn[layer][v]) }

func (pt *point) add(kind int32, layer int, anchor int32, nodes ...int32) {
	if row, ok := pt.row(driver.Cut{Kind: kind, Tag: int32(layer), Anchor: anchor, Nodes: nodes}); ok {
		pt.found = append(pt.found, row)
	}
}

// separate finds violated rows, the cheap ways first. guide is a good plan.
func (pt *point) separate(ctx context.Context, guide *plan, whole *instance) []cuts.Row {
	pt.localRows()
	if len(pt.use) > scenarioLayer {
		guide.subtrees(whole, pt.mix)
	}
	emit := func(_ steiner.Target, set []int32) { pt.mix(set) }
	for layer, use := range pt.use {
		capacity, targets, before := slices.Clone(use), pt.targets(layer), len(pt.found)
		for a := range capacity {
			capacity[a] += creep
		}
		pt.separator.Separate(ctx, capacity, targets, nestedCuts, emit)
		if len(pt.found) == before {
			pt.separator.Separate(ctx, use, targets, nestedCuts, emit)
		}
	}
	return pt.found
}

// localRows checks the rows of single arcs and nodes, which are too many to keep
// in the LP.
func (pt *point) localRows() {
	for layer, use := range pt.use {
		for a := range pt.NumArcs() {
			if use[a] == 0 && use[a^1] == 0 {
				continue
			}
			head := pt.Head(a)
			if use[a] > pt.use[builtLayer][a]+violated {
				pt.add(nestingRow, layer, head, pt.Tail(a))
			}
			if layer < scenarioLayer && head != pt.root && use[a]+use[a^1] > pt.inLayer(layer, head)+violated {
				pt.add(pairRow, layer, head, pt.Tail(a))
			}
		}
	}
	for layer := range pt.nodeColumn {
		for v := range pt.NumNodes() {
			surplus := pt.inLayer(layer, v)
			for _, a := range pt.Out(v) {
				surplus -= pt.use[layer][a]
			}
			if surplus > violated && !pt.mayEndAt(layer, v) {
				pt.add(leafRow, layer, v, v)
			}
		}
	}
}

func (pt *point) targets(layer int) (targets []steiner.Target) {
	if layer != earlyLayer {
		for _, v := range pt.terminals(layer) {
			targets = append(targets, steiner.Target{Node: v, Demand: 1})
		}
		return targets
	}
	for v := range pt.NumNodes() {
		if demand := pt.inLayer(layer, v); demand > violated {
			targets = append(targets, steiner.Target{Node: v, Demand: demand})
		}
	}
	slices.SortStableFunc(targets, func(a, b steiner.Target) int { return cmp.Compare(b.Demand, a.Demand) })
	return targets
}

// mix is the paper's mixed separation: a set found in one layer is tried in all.
func (pt *point) mix(set []int32) {
	key := pt.keys.Set(set)
	if pt.seen[key] {
		return
	}
	pt.seen[key] = true
	entering := pt.separator.Entering(set)
	for layer := range pt.use {
		if pt.try(layer, set, entering) && layer == earlyLayer && slices.ContainsFunc(set, func(v int32) bool { return pt.terminal[layer][v] }) {
			return // That cut implies those of the scenarios.
		}
	}
}

func (pt *point) try(layer int, set, entering []int32) bool {
	supply := violated
	for _, a := range entering {
		supply += pt.use[layer][a]
	}
	if supply >= 1 {
		return false
	}
	if slices.ContainsFunc(set, func(v int32) bool { return pt.terminal[layer][v] }) {
		pt.add(setCut, layer, steiner.None, set...)
		return true
	}
	if layer != earlyLayer {
		return false
	}
	anchor := slices.MaxFunc(set, func(v, w int32) int { return cmp.Compare(pt.inLayer(layer, v), pt.inLayer(layer, w)) })
	if supply >= pt.inLayer(layer, anchor) {
		return false
	}
	pt.add(anchoredCut, layer, anchor, set...)
	return true
}

// subtrees visits the node sets of a plan's subtrees, which give the paper's
// combinatorial cuts. It skips the large ones, whose rows would be dense.
func (p *plan) subtrees(in *instance, visit func(set []int32)) {
	const largest = 200
	below := make([][]int32, len(in.IDs))
	for _, v := range slices.Backward(p.order[1:]) {
		set, up := append(below[v], v), in.Tail(p.parent[v])
		if len(set) <= largest {
			visit(set)
		}
		below[up] = append(below[up], set[:min(len(set), largest)]...)
	}
}
