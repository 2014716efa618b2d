package prize

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A linearization has fixed costs and prizes, which stand in for the worst case near
// one plan.
type linearization struct {
	*instance
	cost, prize []int64
}

func (in *instance) linearizeAt(p *plan) linearization {
	return linearization{in, in.links.linearized(p.linkThreshold), in.prizes.linearized(p.prizeThreshold)}
}

// A forest joins all customers that a start can reach, by way of the super-root.
type forest struct{ order, parent []int32 }

// span grows a forest by shortest paths under guiding costs, from start first.
func (in *instance) span(guide []int64, start int32) forest {
	cost := append(slices.Clone(guide), slices.Repeat([]int64{steiner.Far - 1}, len(in.starts))...)
	cost[in.rootEdge(start)] = 0
	order, parent := arbor.Tree{Start: in.superRoot(), Edges: steiner.Connect(in.withSuperRoot, cost, in.superRoot(), in.wanted)}.Orient(in.withSuperRoot)
	return forest{order, parent}
}

// extend spans a forest around a tree, or around what is left of one.
func (m linearization) extend(start int32, edges []int32) forest {
	guide := slices.Clone(m.cost)
	for _, e := range edges {
		guide[e] = 0
	}
	return m.span(guide, start)
}

// strongPrune is the method of Johnson, Minkoff and Phillips: it finds the
// forest's best subtree when a unit of prize is worth rate units of cost.
func (m linearization) strongPrune(f forest, rate float64) *plan {
	worth, best := make([]float64, len(m.IDs)+1), m.starts[0]
	gain := func(v int32) float64 { return worth[v] - float64(m.cost[f.parent[v]>>1]) }
	for _, v := range slices.Backward(f.order[1:]) {
		worth[v] += rate * float64(m.prize[v])
		if up := m.withSuperRoot.Tail(f.parent[v]); up != m.superRoot() {
			worth[up] += max(gain(v), 0)
		}
	}
	for _, v := range f.order[1:] {
		if m.root == steiner.None && worth[v] > worth[best] {
			best = v
		}
	}
	var edges []int32
	for _, v := range f.order[1:] {
		if v != best && m.withSuperRoot.Tail(f.parent[v]) != m.superRoot() && gain(v) > 0 {
			edges = append(edges, f.parent[v]>>1)
		}
	}
	return m.newPlan(best, edges)
}

// bisectRate finds the rate at which a forest's best subtree comes to break the budget, or
// to meet the quota. It returns the plans on both sides, and that rate.
func (m linearization) bisectRate(f forest, steps int, pause func()) (small, large *plan, rate float64) {
	const octaves = 16
	var costs, prizes float64
	for _, v := range f.order[1:] {
		prizes += float64(m.prize[v])
		if m.withSuperRoot.Tail(f.parent[v]) != m.superRoot() {
			costs += float64(m.cost[f.parent[v]>>1])
		}
	}
	rate = (costs + 1) / (prizes + 1)
	for step, width := 0, octaves/2.0; step < steps; step, width = step+1, width/2 {
		pause()
		if p := m.strongPrune(f, rate); (p.Cost < steiner.Far) == (m.variant == budget) {
			small, rate = p, rate*math.Exp2(width)
		} else {
			large, rate = p, rate/math.Exp2(width)
		}
	}
	return small, large, rate
}

// better prefers the cheaper plan, and then the one with the shorter tree. Either
// may be nil.
func better(p, q *plan) *plan {
	if p == nil || q != nil && (q.Cost < p.Cost || q.Cost == p.Cost && q.spent.Worst < p.spent.Worst) {
		return q
	}
	return p
}

func (in *instance) Repair(old arbor.Tree) arbor.Tree {
	const steps = 6
	if in.root != steiner.None {
		old.Start = in.root
	} else if old.Start == steiner.None && len(old.Edges) > 0 {
		old.Start = in.Edges[old.Edges[0]].U
	}
	best := in.newPlan(old.Start, old.Edges)
	if len(in.starts) == 0 {
		return best.Tree
	}
	m := in.linearizeAt(best)
	f := m.extend(best.Start, old.Edges)
	if in.variant == unlimited {
		return better(best, m.strongPrune(f, 1)).Tree
	}
	small, large, _ := m.bisectRate(f, steps, func() {})
	return better(better(best, in.safePlan(f)), better(small, large)).Tree
}

// safePlan is sure to keep the limit: a lone node, or all of the component that
// loses least.
func (in *instance) safePlan(f forest) *plan {
	if in.variant == budget {
		return in.newPlan(in.starts[0], nil)
	}
	var edges []int32
	for _, v := range f.order[1:] {
		if in.withSuperRoot.Tail(f.parent[v]) != in.superRoot() {
			edges = append(edges, f.parent[v]>>1)
		}
	}
	start, _ := in.bestComponent()
	return in.newPlan(start, edges)
}
