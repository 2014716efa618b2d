package subgraph

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The kinds of row and column. Stored recipes and keys use these numbers.
const (
	separatorCut int32 = iota
	firstRootCut
	leafCut
	rootColumn
	limitRow
)

const (
	violated = 1e-4
	// mostCuts ends a round of separation.
	mostCuts = 200
	// A program of fewNodes is not worth starting afresh.
	fewNodes = 100
)

// A program has a column for each node, numbered alike. Without a root it has one more for
// each node that may be the root.
type program struct {
	*problem
	driver.Program
	s       *search
	builder *builder
	keys    steiner.Keys
	// asRoot gives a node's second column, or none.
	asRoot []int32
	// guessing is the time spent on heuristics.
	guessing time.Duration
}

// prove gives up, and asks to be called again, once a better set has halved the gap that the
// reductions had. They then leave a far smaller program.
func (s *search) prove(part *part) (again bool, err error) {
	p := &program{problem: part.problem, s: s, builder: newBuilder(part.problem, s.r.Rand, s.r.Pause)}
	p.Grain, p.Separate, p.Round, p.Rebuild = s.grain, p.separate, p.round, p.row
	p.Raise = func(bound int64) { s.raise(part, bound) }
	halfway := part.bound/2 + s.r.Cost()/2
	p.Incumbent = func() int64 {
		again = s.r.Cost() < halfway && len(p.nodes) > fewNodes
		if again {
			return driver.NoBound
		}
		return s.r.Cost()
	}
	for _, n := range p.nodes {
		column := cuts.Column{Key: steiner.TextKey(n.id), Cost: -s.grain.Best(n.weight), Upper: 1, Kind: cuts.Integer}
		p.IDs, p.keys = append(p.IDs, n.id), append(p.keys, column.Key)
		if n.required {
			column.Lower = 1
		}
		p.Columns = append(p.Columns, column)
	}
	p.addRoots()
	p.addLimits()
	p.addAscentCuts(part.multipliers)
	err = s.r.Prove(p.Program)
	return again, err
}

func (p *program) addRoots() {
	p.asRoot = slices.Repeat([]int32{none}, len(p.nodes))
	if p.root != none {
		return
	}
	one := cuts.Row{Key: cuts.Key(uint64(rootColumn)), Lower: 1, Upper: 1}
	for _, v := range p.roots() {
		key := cuts.Key(uint64(rootColumn), p.keys[v])
		p.asRoot[v] = int32(len(p.Columns))
		p.Columns = append(p.Columns, cuts.Column{Key: key, Upper: 1, Kind: cuts.Integer, Priority: 1})
		one.Add(p.asRoot[v], 1)
	}
	p.Rows = append(p.Rows, one)
}

func (p *program) addLimits() {
	size := cuts.Row{Key: cuts.Key(uint64(limitRow), 0), Lower: float64(p.size), Upper: float64(p.size)}
	unit := arbor.Unit(float64(p.budget) / 16)
	// The costs are rounded down and the budget up, so no solution is lost.
	budget := cuts.Row{Key: cuts.Key(uint64(limitRow), 1), Lower: math.Inf(-1), Upper: driver.Grain(1).Best(p.budget) / unit}
	for v := range p.count() {
		size.Add(v, 1)
		if cost := driver.Grain(1).Float(p.nodes[v].cost) / unit; cost > 1e-8 {
			budget.Add(v, cost)
		}
	}
	if p.size > 0 {
		p.Rows = append(p.Rows, size)
	}
	if p.budget != unlimited {
		p.Rows = append(p.Rows, budget)
	}
}

// addAscentCuts starts the LP near the bound of the dual ascent. The nodes at which one of its
// cuts can be entered separate those within.
func (p *program) addAscentCuts(m multipliers) {
	const mostNodes = 1 << 19
	weight, constant := m.apply(p.problem)
	size := 0
	p.ascend(weight, aim{-p.s.r.Cost() - constant, none}, func(set []int32) {
		size += len(set) + len(p.nodes)/16
		if size > mostNodes {
			return
		}
		inside := steiner.Mark(len(p.nodes), set)
		within := slices.DeleteFunc(slices.Clone(set), func(v int32) bool {
			return v != set[0] && slices.ContainsFunc(p.in[v], func(u int32) bool { return !inside[u] })
		})
		if row, ok := p.row(driver.Cut{Kind: separatorCut, Tag: none, Anchor: set[0], Nodes: within}); ok {
			p.Cuts = append(p.Cuts, row)
		}
	}, p.s.r.Pause)
}

// mayRoot reports whether u can be the root of a set that has v. Without directions any node
// could, so the heaviest is.
func (p *program) mayRoot(u, v int32) bool {
	return p.asRoot[u] != none && (p.directed || cmp.Or(cmp.Compare(p.nodes[u].weight, p.nodes[v].weight), cmp.Compare(v, u)) >= 0)
}

// row builds a cut, unless it is not valid for p. Each kind says what a set with the anchor has.
func (p *program) row(c driver.Cut) (cuts.Row, bool) {
	v := c.Anchor
	if v == none {
		return cuts.Row{}, false
	}
	row := cuts.Row{Key: cuts.Key(uint64(c.Kind), p.keys[v], p.keys.Set(c.Nodes)), Upper: math.Inf(1), Recipe: c.Recipe()}
	own, nodes, roots := 1.0, []int32(nil), []int32(nil)
	switch {
	case c.Kind == separatorCut && slices.Contains(c.Nodes, v) && !slices.Contains(c.Nodes, p.root):
		// It has its root in some nodes around the anchor, or a node that leads into them.
		nodes, roots = p.separator(c.Nodes), c.Nodes
	case c.Kind == firstRootCut && p.root == none:
		roots = p.roots()
	case c.Kind == leafCut && !p.constrained() && p.nodes[v].needless():
		// It goes on from a needless node.
		nodes = p.out[v]
		if !p.directed {
			own = 2
		}
	case c.Kind == rootColumn && p.asRoot[v] != none:
		// The root is in the set.
		row.Index, row.Value = []int32{v, p.asRoot[v]}, []float64{1, -1}
		return row, true
	default:
		return row, false
	}
	row.Add(v, -own)
	for _, u := range nodes {
		row.Add(u, 1)
	}
	for _, u := range roots {
		if p.mayRoot(u, v) {
			row.Add(p.asRoot[u], 1)
		}
	}
	return row, true
}

// separator lists the nodes that lead into a set, and that the root reaches without passing another.
func (p *program) separator(set []int32) (nodes []int32) {
	marked := steiner.Mark(len(p.nodes), set)
	for _, v := range set {
		for _, u := range p.in[v] {
			if !marked[u] {
				marked[u], nodes = true, append(nodes, u)
			}
		}
	}
	if p.root == none {
		return nodes
	}
	if marked[p.root] {
		return []int32{p.root}
	}
	reached := steiner.Mark(len(p.nodes), spread(p.out, marked, p.root))
	return slices.DeleteFunc(nodes, func(u int32) bool { return !slices.ContainsFunc(p.in[u], func(w int32) bool { return reached[w] }) })
}

func (p *program) separate(ctx context.Context, x []float64) (rows []cuts.Row) {
	add := func(kind, anchor int32, nodes ...int32) bool {
		row, ok := p.row(driver.Cut{Kind: kind, Tag: none, Anchor: anchor, Nodes: nodes})
		if ok && row.Violation(x) > violated {
			rows = append(rows, row)
		}
		return ctx.Err() == nil && len(rows) < mostCuts
	}
	var support []int32
	for v := range p.count() {
		if x[v] > violated || p.asRoot[v] != none && x[p.asRoot[v]] > violated {
			support = append(support, v)
		}
	}
	slices.SortStableFunc(support, func(u, v int32) int { return cmp.Compare(x[v], x[u]) })
	p.minimumCuts(x, support, func(v int32, set []int32) bool { return add(separatorCut, v, set...) })
	for i, v := range support {
		add(rootColumn, v)
		add(leafCut, v)
		if !p.directed && i < mostCuts {
			add(firstRootCut, v)
		}
	}
	if set := integral(x[:len(p.nodes)]); len(rows) == 0 && set != nil && ctx.Err() == nil && p.spend(set) > p.budget {
		// Within its tolerance the LP can pass the budget. No set has all of these nodes.
		row := cuts.Row{Lower: math.Inf(-1), Upper: float64(len(set) - 1), Index: set, Value: slices.Repeat([]float64{1}, len(set))}
		rows = append(rows, row)
	}
	return rows
}

// integral lists the nodes of a point whose shares are all whole, and is otherwise nil.
func integral(shares []float64) (set []int32) {
	for v, share := range shares {
		if min(share, 1-share) > violated {
			return nil
		}
		if share > 0.5 {
			set = append(set, int32(v))
		}
	}
	return set
}

// minimumCuts sends each node of the support its share from the root, through nodes that
// pass no more than theirs. It emits the nodes around one that falls short, until emit
// returns false. The support comes by falling shares, so a node that is done becomes a source.
func (p *program) minimumCuts(x []float64, support []int32, emit func(v int32, set []int32) bool) {
	// The node at place i of the support is split into an entry 2i and an exit 2i+1.
	place := slices.Repeat([]int32{none}, len(p.nodes))
	var edges []steiner.Edge
	for i, v := range support {
		place[v], edges = int32(i), append(edges, steiner.Edge{U: int32(2 * i), V: int32(2*i + 1)})
	}
	for _, u := range support {
		for _, v := range p.out[u] {
			if place[v] != none {
				edges = append(edges, steiner.Edge{U: 2*place[u] + 1, V: 2 * place[v]})
			}
		}
	}
	f := steiner.NewFlow(steiner.NewGraph(make([]string, 2*len(support)), edges))
	for e := range edges {
		f.Residual[2*e] = math.Inf(1)
	}
	for i, v := range support {
		f.Residual[2*i] = x[v]
		if v == p.root {
			f.Supply[2*i] = math.Inf(1)
		} else if p.asRoot[v] != none {
			f.Supply[2*i] = x[p.asRoot[v]]
		}
	}
	for i, v := range support {
		f.Supply[2*i] -= x[v]
		var set []int32
		for _, half := range f.Fill(int32(2*i), violated) {
			if half%2 == 0 {
				set = append(set, support[half/2])
			}
		}
		if set != nil && !emit(v, set) {
			return
		}
		f.Supply[2*i] = math.Inf(1)
	}
}

// round builds on the point, and for a share of the time searches on from the best set.
func (p *program) round(_ context.Context, x []float64, feasible bool) {
	r := p.s.r
	if set := integral(x[:len(p.nodes)]); feasible && p.allows(set) {
		p.s.offer(p.problem, set)
		return
	}
	began := r.Worked()
	if p.guessing > began/4 {
		return
	}
	var seed []int32
	for v := range p.count() {
		if x[v] > 0.4+0.5*r.Rand.Float64() {
			seed = append(seed, v)
		}
	}
	p.s.offer(p.problem, p.builder.build(seed, func(v int32) float64 { return (1 - x[v]) * (0.8 + 0.2*r.Rand.Float64()) }))
	p.s.explore(p.problem, firstMoves)
	p.guessing += r.Worked() - began
}
