package twolevel

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// Temperatures, as shares of an edge's mean cost. A high one changes the primary tree's
// course, a medium one only its branches, and every run ends at the low one.
const highTemperature, mediumTemperature, lowTemperature = 0.3, 0.05, 0.01

// An annealer searches spanning trees with marked nodes. An edge is built if a
// customer lies below it, and is primary if a mark does, so every state is a valid
// design, and a move is priced along the one cycle or path that it changes. Nodes
// that serve nobody are joined by short paths, which makes an exchange of one edge an
// exchange of key paths.
type annealer struct {
	*instance
	rng *rand.Rand
	// late is by edge and then by scenario.
	late []int64
	// own has the counts of each node by itself.
	own   subtreeCounts
	width int32
	nodes []int32

	parent []int32
	mark   []bool
	counts subtreeCounts
	now    costBreakdown

	trial                  costBreakdown
	moved, scratch, toggle subtreeCounts
	visited                []int64
	visit                  int64
}

func newAnnealer(in *instance, rng *rand.Rand) *annealer {
	width, n := int32(firstScenario+len(in.scenarios)), in.NumNodes()
	a := &annealer{instance: in, rng: rng, width: width, own: make(subtreeCounts, n*width),
		moved: make(subtreeCounts, width), scratch: make(subtreeCounts, width), toggle: make(subtreeCounts, width), visited: make([]int64, n)}
	for e := range in.Edges {
		for _, s := range in.scenarios {
			a.late = append(a.late, s.late[e])
		}
	}
	for _, v := range in.customers {
		a.own[v*width+served] = 1
	}
	for _, v := range in.early {
		a.own[v*width+marked] = 1
	}
	for k, s := range in.scenarios {
		for _, v := range s.primary {
			a.own[v*width+firstScenario+int32(k)] = 1
		}
	}
	return a
}

func (a *annealer) countsAt(v int32) subtreeCounts { return a.counts[v*a.width : (v+1)*a.width] }
func (a *annealer) up(v int32) int32               { return a.Tail(a.parent[v]) }

func (a *annealer) load(p *plan) {
	edges := append(a.builtEdges(), p.edges()...)
	_, via := steiner.Distances(a.Graph, p.order, func(arc int32) int64 { return a.build[arc>>1] })
	for _, arc := range via {
		if arc != steiner.None {
			edges = append(edges, arc>>1)
		}
	}
	inTree := steiner.Mark(len(a.Edges), steiner.Forest(a.Graph, edges))
	order, parent := a.Orient(a.root, func(e int32) bool { return inTree[e] })
	a.nodes, a.parent, a.mark = order[1:], parent, make([]bool, len(a.IDs))
	a.counts = append(a.counts[:0], a.own...)
	a.now = costBreakdown{late: make([]int64, len(a.scenarios))}
	for _, v := range slices.Backward(a.nodes) {
		t := a.countsAt(v)
		if p.early[v] && t[marked] == 0 {
			a.mark[v] = true
			t[served]++
			t[marked]++
		}
		if up := a.up(v); up != a.root {
			a.countsAt(up).add(t, 1)
		}
		a.addEdgeCost(&a.now, parent[v]>>1, t, 1)
	}
}

func (a *annealer) accept(allowance float64) bool {
	if a.trial.forbidden > 0 || float64(a.trial.total()-a.now.total()) > allowance {
		return false
	}
	a.now, a.trial = a.trial, a.now
	return true
}

// commonAncestor finds the lowest common ancestor, in time proportional to the cycle.
func (a *annealer) commonAncestor(v, w int32) int32 {
	for a.visit++; ; v, w = w, v {
		if v == steiner.None {
			continue
		}
		if a.visited[v] == a.visit {
			return v
		}
		a.visited[v] = a.visit
		if v == a.root {
			v = steiner.None
		} else {
			v = a.up(v)
		}
	}
}

// exchange tries an arc in place of a random edge above its head.
func (a *annealer) exchange(arc int32, allowance float64) {
	from, to := a.Tail(arc), a.Head(arc)
	if a.parent[to] == arc || a.parent[from] == arc^1 {
		return
	}
	top := a.commonAncestor(from, to)
	if top == to {
		arc, from, to = arc^1, to, from
	}
	cut := to
	for v, n := a.up(to), 2; v != top && (a.countsAt(cut)[served] == 0 || n < 12); v, n = a.up(v), n+1 {
		if a.countsAt(cut)[served] == 0 || a.rng.IntN(n) == 0 {
			cut = v
		}
	}
	if a.countsAt(to)[served] == 0 && (a.countsAt(cut)[served] == 0 || a.rng.IntN(2) == 0) {
		if a.built[a.parent[to]>>1] == unbuilt && float64(a.build[arc>>1]+a.detour(from)-a.detour(to)) <= allowance {
			a.parent[to] = arc
		}
		return
	}
	if a.built[a.parent[cut]>>1] != unbuilt {
		return
	}

	copy(a.moved, a.countsAt(cut))
	a.trial.copyFrom(&a.now)
	a.addEdgeCost(&a.trial, a.parent[cut]>>1, a.moved, -1)
	a.addEdgeCost(&a.trial, arc>>1, a.moved, 1)
	for v := to; v != cut; v = a.up(v) {
		copy(a.scratch, a.moved)
		a.scratch.add(a.countsAt(v), -1)
		a.addEdgeCost(&a.trial, a.parent[v]>>1, a.countsAt(v), -1)
		a.addEdgeCost(&a.trial, a.parent[v]>>1, a.scratch, 1)
	}
	a.reprice(a.up(cut), top, a.moved, -1)
	a.reprice(from, top, a.moved, 1)
	if !a.accept(allowance) {
		return
	}
	a.addCounts(a.up(cut), top, a.moved, -1)
	a.addCounts(from, top, a.moved, 1)
	// The path from the arc's head up to the cut turns round.
	clear(a.scratch)
	for v := to; ; v = a.Head(arc) {
		t := a.countsAt(v)
		for i, below := range t {
			t[i], a.scratch[i] = a.moved[i]-a.scratch[i], below
		}
		a.parent[v], arc = arc, a.parent[v]^1
		if v == cut {
			return
		}
	}
}

// detour is the length of the way from v up to the part of the tree that is in use.
func (a *annealer) detour(v int32) (length int64) {
	for ; v != a.root && a.countsAt(v)[served] == 0; v = a.up(v) {
		length += a.build[a.parent[v]>>1]
	}
	return length
}

// setMark tries to put a mark on v or take it off, and reports whether it did.
func (a *annealer) setMark(v int32, on bool, allowance float64) bool {
	sign := int32(-1)
	if on {
		sign = 1
	}
	a.toggle[served], a.toggle[marked] = 1, 1
	a.trial.copyFrom(&a.now)
	a.reprice(v, a.root, a.toggle, sign)
	if !a.accept(allowance) {
		return false
	}
	a.mark[v] = on
	a.addCounts(v, a.root, a.toggle[:firstScenario], sign)
	return true
}

// remark tries to extend the primary tree to v, or to pull it back from v.
func (a *annealer) remark(v int32, allowance float64) {
	t := a.countsAt(v)
	switch up := a.up(v); {
	case !a.mark[v]:
		if t[marked] == 0 && slices.Max(t[firstScenario:]) > 0 {
			a.setMark(v, true, allowance)
		}
	case up != a.root && t[marked] == 1 && a.countsAt(up)[marked] == 1 && a.rng.IntN(3) > 0:
		// A mark on the parent costs nothing, and limits the retreat to one edge.
		a.setMark(up, true, 0)
		if !a.setMark(v, false, allowance) {
			a.setMark(up, false, 0)
		}
	default:
		a.setMark(v, false, allowance)
	}
}

// run anneals from p and returns the best plan that it saw. It starts at initial
// times the mean cost of an edge of p, and cools geometrically.
func (a *annealer) run(p *plan, moves int, initial float64, pause func()) *plan {
	const stride = 64
	if len(p.order) < 2 {
		return p
	}
	a.load(p)
	temperature := initial * float64(p.cost) / float64(len(p.order)-1)
	cooling := math.Pow(lowTemperature/initial, stride/float64(moves))
	best, kept := p.cost, 0
	var parent []int32
	var mark []bool
	for move := range moves {
		if move%stride == 0 {
			temperature *= cooling
			pause()
		}
		v, allowance := a.nodes[a.rng.IntN(len(a.nodes))], temperature*a.rng.ExpFloat64()
		if len(a.scenarios) > 0 && a.rng.IntN(3) == 0 {
			a.remark(v, allowance)
		} else {
			out := a.Out(v)
			arc, other := out[a.rng.IntN(len(out))], out[a.rng.IntN(len(out))]
			if a.build[other>>1] < a.build[arc>>1] {
				arc = other
			}
			a.exchange(arc^1, allowance)
		}
		// Copying a large tree at every gain would take longer than the moves.
		if move-kept >= len(a.nodes)/stride || move == moves-1 {
			if cost := a.now.total(); cost < best {
				best, kept, parent, mark = cost, move, append(parent[:0], a.parent...), append(mark[:0], a.mark...)
			}
		}
	}
	if parent == nil {
		return p
	}
	edges := make([]int32, len(a.nodes))
	for i, v := range a.nodes {
		edges[i] = parent[v] >> 1
	}
	return a.newPlan(edges, mark)
}
