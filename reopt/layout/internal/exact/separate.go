package exact

import (
	"cmp"
	"context"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
)

const (
	// tolerance is the least violation that counts.
	tolerance = 1e-4
	// cutsPerRound bounds the rows of each family that one call returns.
	cutsPerRound = 2_000
)

// Separate implements cuts.Model. Nearly all of the model's rows are slack at
// the optimum, so they come in only when x violates them.
func (m *model) Separate(ctx context.Context, x []float64) []cuts.Row {
	rows := slices.Concat(m.separateLinks(x), m.separateTriples(x))
	if len(rows) == 0 {
		rows = m.separateCycles(ctx, x)
	}
	return rows
}

// violations collects violated rows over three literals.
type violations struct {
	x     []float64
	found []triple
}

type triple struct {
	literals [3]literal
	excess   float64
}

// notAll asks that a, b and c are not all true.
func (s *violations) notAll(a, b, c literal) {
	if excess := a.value(s.x) + b.value(s.x) + c.value(s.x) - 2; excess > tolerance {
		s.found = append(s.found, triple{[3]literal{a, b, c}, excess})
	}
}

// noCycle asks that the items of three ranks are in some order.
func (s *violations) noCycle(l layer, i, j, k int) {
	a, b, c := l.before(i, j), l.before(j, k), l.before(k, i)
	s.notAll(a, b, c)
	s.notAll(a.not(), b.not(), c.not())
}

func (s *violations) worst() (rows []cuts.Row) {
	slices.SortFunc(s.found, func(a, b triple) int { return cmp.Compare(b.excess, a.excess) })
	for _, t := range s.found[:min(len(s.found), cutsPerRound)] {
		rows = append(rows, atMost(2, t.literals[:]...))
	}
	return rows
}

// separateLinks parities each link to its two orders, on the side that its cost
// pushes it to.
func (m *model) separateLinks(x []float64) []cuts.Row {
	s := violations{x: x}
	for _, k := range m.links {
		if free, a, b, ok := m.saving(k); ok {
			s.notAll(free, a, b.not())
			s.notAll(free, a.not(), b)
		}
	}
	return s.worst()
}

// saving says that the literal free, which saves the link's cost, needs a and b
// to be equal. ok is false if the link costs nothing either way.
func (m *model) saving(k link) (free, a, b literal, ok bool) {
	cost := m.Columns[k.column].Cost
	return literal{k.column, cost > 0}, literal{column: k.upper}, literal{k.lower, cost < 0}, cost != 0
}

// separateTriples keeps each layer's order transitive. With two old nodes, only
// successive ones matter.
func (m *model) separateTriples(x []float64) []cuts.Row {
	s := violations{x: x}
	for _, l := range m.layers {
		for k := l.old; k < len(l.items) && len(s.found) < 10*cutsPerRound; k++ {
			for j := 1; j < l.old; j++ {
				s.noCycle(l, j-1, j, k)
			}
			for j := l.old; j < k; j++ {
				for i := range j {
					s.noCycle(l, i, j, k)
				}
			}
		}
	}
	return s.worst()
}

// separateCycles adds to the paper's model. Links that all go free force their
// orders to agree or to differ, and around a cycle of links an odd number of
// "differ" is impossible. Without these rows, a drawing with no old nodes has
// the bound 0 at x = ½.
//
// It is a heuristic: it grows a forest from the links that are most nearly free,
// and tries the cycle that each other link closes.
func (m *model) separateCycles(ctx context.Context, x []float64) (rows []cuts.Row) {
	type parity struct {
		free   literal
		a, b   int32
		differ bool
	}
	var parities []parity
	for _, k := range m.links {
		if free, a, b, ok := m.saving(k); ok && free.value(x) > 0.5 {
			parities = append(parities, parity{free, a.column, b.column, b.negated})
		}
	}
	slices.SortStableFunc(parities, func(s, t parity) int { return cmp.Compare(t.free.value(x), s.free.value(x)) })
	around := make([][]int32, len(x))
	for i, t := range parities {
		around[t.a], around[t.b] = append(around[t.a], int32(i)), append(around[t.b], int32(i))
	}

	// A breadth-first forest, since short cycles make strong rows.
	parent, depth, flipped := make([]int32, len(x)), make([]int32, len(x)), make([]bool, len(x))
	across := func(t parity, v int32) int32 { return t.a + t.b - v }
	for _, root := range parities {
		if depth[root.a] > 0 {
			continue
		}
		depth[root.a] = 1
		for queue := []int32{root.a}; len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			for _, i := range around[v] {
				if u := across(parities[i], v); depth[u] == 0 && parities[i].free.value(x) > 1-0.2 {
					parent[u], depth[u], flipped[u] = i, depth[v]+1, flipped[v] != parities[i].differ
					queue = append(queue, u)
				}
			}
		}
	}
	for _, t := range parities {
		if len(rows) == cutsPerRound || ctx.Err() != nil {
			break
		}
		if (flipped[t.a] != flipped[t.b]) == t.differ {
			continue
		}
		cycle, slack := []literal{t.free}, 1-t.free.value(x)
		a, b := t.a, t.b
		for a != b && slack < 1 && max(depth[a], depth[b]) > 1 {
			if depth[a] < depth[b] {
				a, b = b, a
			}
			step := parities[parent[a]]
			cycle, slack, a = append(cycle, step.free), slack+1-step.free.value(x), across(step, a)
		}
		if a == b && slack < 0.9 {
			rows = append(rows, atMost(float64(len(cycle)-1), cycle...))
		}
	}
	return rows
}
