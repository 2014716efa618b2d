package arbor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const violated = 1e-4

// A Point is a solution of the LP.
type Point struct {
	// X is by column.
	X []float64
	// Integral is set if all arcs are whole.
	Integral bool

	p   *Program
	use []float64
}

func (p *Program) at(x []float64) *Point {
	pt := &Point{X: x, Integral: true, p: p, use: make([]float64, len(p.Bought))}
	for a, j := range p.Bought {
		if j != NoColumn {
			pt.use[a] = x[j]
			pt.Integral = pt.Integral && min(x[j], 1-x[j]) < violated
		}
	}
	return pt
}

// Edge is how much of an edge is bought, either way.
func (pt *Point) Edge(e int32) float64 { return min(pt.use[2*e]+pt.use[2*e+1], 1) }

// Node is how far the tree has a node other than the root.
func (pt *Point) Node(v int32) float64 {
	if j := pt.p.Skipped[v]; j != NoColumn {
		return 1 - pt.X[j]
	}
	return 0
}

// Edges lists those that are more bought than not.
func (pt *Point) Edges() (edges []int32) {
	for e := range int32(len(pt.p.Edges)) {
		if pt.Edge(e) > 0.5 {
			edges = append(edges, e)
		}
	}
	return edges
}

// separate finds the rows of the Program that the point violates.
func (pt *Point) separate(ctx context.Context) (rows []cuts.Row) {
	const nested = 2
	p := pt.p
	add := func(kind, anchor int32, nodes ...int32) {
		if row, ok := p.row(driver.Cut{Kind: kind, Tag: steiner.None, Anchor: anchor, Nodes: nodes}); ok {
			rows = append(rows, row)
		}
	}
	var targets []steiner.Target
	for v := range p.NumNodes() {
		has := pt.Node(v)
		if p.Skipped[v] == NoColumn {
			continue
		}
		surplus := has
		for _, a := range p.Out(v) {
			surplus -= pt.use[a]
			if pt.use[a]+pt.use[a^1] > has+violated {
				add(pairRow, v, p.Head(a))
			}
		}
		if surplus > violated && !p.Customer[v] {
			add(leafRow, v)
		}
		if has > violated && (p.Customer[v] || p.Required[v]) {
			targets = append(targets, steiner.Target{Node: v, Demand: has})
		}
	}
	slices.SortStableFunc(targets, func(a, b steiner.Target) int {
		if p.Rank != nil && a.Demand == b.Demand {
			return cmp.Compare(p.Rank[a.Node], p.Rank[b.Node])
		}
		return cmp.Compare(b.Demand, a.Demand)
	})
	for _, v := range pt.rankViolators(targets) {
		add(rankRow, v)
	}
	p.separator.Separate(ctx, pt.use, targets, nested, func(t steiner.Target, set []int32) { add(setCut, t.Node, set...) })
	return rows
}

// rankViolators lists a few customers that the tree has more than it starts at them
// or before them.
func (pt *Point) rankViolators(targets []steiner.Target) (found []int32) {
	const most = 5
	p := pt.p
	if p.Rank == nil {
		return nil
	}
	starts := slices.DeleteFunc(slices.Clone(p.Out(p.Root)), func(a int32) bool { return pt.use[a] == 0 })
	for _, t := range targets {
		early := violated
		for _, a := range starts {
			if !p.startsAfter(a, t.Node) {
				early += pt.use[a]
			}
		}
		if early < t.Demand && len(found) < most {
			found = append(found, t.Node)
		}
	}
	return found
}

// objective is the LP's value at the point.
func (pt *Point) objective() (value float64) {
	for j, c := range pt.p.Columns {
		value += c.Cost * pt.X[j]
	}
	return value
}

// exclusion cuts off an integral point and no other.
func (pt *Point) exclusion() cuts.Row {
	row := cuts.Row{Lower: 1, Upper: math.Inf(1)}
	for a, j := range pt.p.Bought {
		switch {
		case j == NoColumn:
		case pt.use[a] > 0.5:
			row.Add(j, -1)
			row.Lower--
		default:
			row.Add(j, 1)
		}
	}
	return row
}
