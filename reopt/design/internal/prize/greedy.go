package prize

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// This file takes plans up to a budget or a quota, which strong pruning can miss widely.

// A move adds or removes the path to one customer.
type move struct {
	customer    int32
	cost, prize int64
}

func byPrizePerCost(a, b move) int {
	return cmp.Compare(float64(a.prize)*float64(b.cost), float64(b.prize)*float64(a.cost))
}

// fit returns the best plan that it can make of a forest, or nil.
func (m linearization) fit(f forest, pause func()) *plan {
	const steps = 10
	if m.variant == unlimited {
		return m.strongPrune(f, 1)
	}
	small, large, _ := m.bisectRate(f, steps, pause)
	if small == nil {
		small = m.strongPrune(f, 0)
	}
	if large == nil {
		large = m.safePlan(f)
	}
	if m.variant == budget {
		return better(m.grow(small, pause), m.grow(m.trim(large, pause), pause))
	}
	return better(m.trim(large, pause), m.trim(m.grow(small, pause), pause))
}

// grow joins the customers with the most prize for their cost, while the budget lasts or until
// the quota is met.
func (m linearization) grow(p *plan, pause func()) *plan {
	for (p.Cost < steiner.Far) == (m.variant == budget) {
		pause()
		order, _ := p.Orient(m.Graph)
		dist, via := steiner.Distances(m.Graph, order, func(a int32) int64 { return m.cost[a>>1] })
		var moves []move
		for _, v := range m.leftOut(p) {
			if dist[v] < steiner.Far && m.prizes.worstAlone(v) > 0 && (m.variant == quota || dist[v] <= m.limit-p.spent.Worst) {
				moves = append(moves, move{v, dist[v], m.prize[v]})
			}
		}
		if len(moves) == 0 {
			break
		}
		edges := slices.Clone(p.Edges)
		for v := slices.MaxFunc(moves, byPrizePerCost).customer; !p.has[v]; v = m.Tail(via[v]) {
			edges = append(edges, via[v]>>1)
		}
		p = m.newPlan(p.Start, edges)
	}
	return p
}

// trim drops the leaves with the least prize for their cost, until the budget is kept or while the
// quota is.
func (m linearization) trim(p *plan, pause func()) *plan {
	for (p.Cost < steiner.Far) == (m.variant == quota) {
		pause()
		at := make([][]int32, len(m.IDs))
		for _, e := range p.Edges {
			at[m.Edges[e].U], at[m.Edges[e].V] = append(at[m.Edges[e].U], 2*e), append(at[m.Edges[e].V], 2*e+1)
		}
		var moves []move
		for _, v := range m.customers {
			if len(at[v]) != 1 || v == m.root || m.variant == quota && m.prize[v] > m.limit-p.lost.Worst {
				continue
			}
			a := at[v][0]
			cost := m.cost[a>>1]
			for w := m.Head(a); !m.wanted[w] && len(at[w]) == 2; w = m.Head(a) {
				a = at[w][0] + at[w][1] - (a ^ 1)
				cost += m.cost[a>>1]
			}
			moves = append(moves, move{v, cost, m.prize[v]})
		}
		if len(moves) == 0 {
			break
		}
		a := at[slices.MinFunc(moves, byPrizePerCost).customer][0]
		p = m.newPlan(m.Head(a), slices.DeleteFunc(slices.Clone(p.Edges), func(e int32) bool { return e == a>>1 }))
	}
	return p
}
