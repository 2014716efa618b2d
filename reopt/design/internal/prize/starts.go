package prize

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
)

// worthProbing holds if the start is still wide open and so is much of the graph, and
// the probes would take seconds at most.
func (a *ascent) worthProbing() bool {
	const fewStarts, mostWork = 3, 20_000_000
	starts, arcs := int(a.lastStart)+1, len(a.shape.Closed)
	return starts > fewStarts && 6*a.shape.OpenArcs() > arcs && starts*arcs <= mostWork
}

// probeStarts ascends from each open start on its own, without the customers of an
// earlier rank, and keeps what any of them leaves. Where rival trees lie far apart, that
// is much stronger than one ascent from the super-root.
func (a *ascent) probeStarts(w weights) {
	var merged *arbor.Shape
	least := a.best.Cost
	for _, start := range a.starts[:a.lastStart+1] {
		rootArc := 2 * a.rootEdge(start)
		if a.shape.Closed[rootArc] {
			continue
		}
		probe := a.from(start)
		if bound := probe.ascend(w); bound < a.best.Cost && !probe.shape.Closed[rootArc] {
			probe.shape.Tighten(a.run.Pause)
			least, merged = min(least, bound), probe.shape.Widen(merged)
		}
	}
	a.run.Raise(least)
	if merged != nil {
		a.shape = merged
	}
}

// from narrows a copy of the ascent to the trees of one start.
func (a *ascent) from(start int32) *ascent {
	probe, shape := *a, *a.shape
	shape.Closed, shape.Dormant, shape.Required = slices.Clone(shape.Closed), slices.Clone(shape.Dormant), slices.Clone(shape.Required)
	probe.shape = &shape
	probe.require(start)
	for _, v := range a.starts[:a.rank[start]] {
		probe.closeNode(v)
	}
	return &probe
}
