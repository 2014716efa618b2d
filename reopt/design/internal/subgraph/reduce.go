package subgraph

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// An edit drops and merges nodes of a problem, and then makes a new one.
type edit struct {
	*problem
	nodes   []node
	arcs    []steiner.Edge
	dropped []bool
	// into is the node that each has been merged into, or none.
	into []int32
}

func (p *problem) edit() *edit {
	e := &edit{p, slices.Clone(p.nodes), p.arcs(), make([]bool, len(p.nodes)), slices.Repeat([]int32{none}, len(p.nodes))}
	for v := range e.nodes {
		e.nodes[v].members = slices.Clip(e.nodes[v].members)
	}
	return e
}

func (e *edit) find(v int32) int32 {
	for e.into[v] != none {
		if next := e.into[e.into[v]]; next != none {
			e.into[v] = next
		}
		v = e.into[v]
	}
	return v
}

func (e *edit) merge(v, into int32) {
	v, into = e.find(v), e.find(into)
	if v == into {
		return
	}
	a, b := e.nodes[into], e.nodes[v]
	if len(a.members) < len(b.members) {
		a, b = b, a
	}
	e.nodes[into] = node{a.id, append(a.members, b.members...), a.weight + b.weight, a.cost + b.cost, a.required || b.required, a.rootable || b.rootable}
	e.into[v] = into
}

// done returns nil if the edit has left no solution.
func (e *edit) done() *problem {
	p := &problem{limits: e.limits, root: none}
	number := slices.Repeat([]int32{none}, len(e.nodes))
	for v, n := range e.nodes {
		switch {
		case e.into[v] != none:
		case !e.dropped[v]:
			number[v], p.nodes = p.count(), append(p.nodes, n)
		case n.required:
			return nil
		}
	}
	arcs := e.arcs[:0]
	for _, a := range e.arcs {
		if u, v := number[e.find(a.U)], number[e.find(a.V)]; u != none && v != none {
			arcs = append(arcs, steiner.Edge{U: u, V: v})
		}
	}
	p.link(arcs)
	switch roots, required := p.roots(), p.required(); {
	case len(roots) == 0 || len(p.nodes) < p.size:
		return nil
	case len(roots) == 1:
		p.setRoot(roots[0])
	case !p.directed && len(required) > 0:
		p.setRoot(required[0])
	}
	return p
}

// reduce shrinks a problem by rules that keep a best solution, unless that is one of the
// sets that it offers. It returns nil if no solution is left.
func reduce(p *problem, offer func(members []int32), pause func()) *problem {
	rules := []func(*edit){(*edit).dropUnreachable}
	switch {
	case p.size > 0:
	case p.constrained():
		rules = append(rules, (*edit).mergeWanted)
	case p.directed:
		rules = append(rules, (*edit).mergeWanted, (*edit).dropDeadEnds, func(e *edit) { e.dropDominated(pause) })
	default:
		rules = append(rules, (*edit).mergeWanted, func(e *edit) { e.foldLeaves(offer) }, (*edit).mergeChains, func(e *edit) { e.dropDominated(pause) })
	}
	for {
		before := len(p.nodes)
		for _, rule := range rules {
			pause()
			e := p.edit()
			rule(e)
			p = e.done()
			if p == nil {
				return nil
			}
			if lone := p.bestLoneNode(); lone != nil {
				offer(p.nodes[lone[0]].members)
			}
		}
		if 100*len(p.nodes) >= 99*before {
			return p
		}
	}
}

// dropUnreachable drops the nodes that are too dear or that no root reaches. A root must
// reach every required node.
func (e *edit) dropUnreachable() {
	const mostSearches = 50
	if required := e.required(); e.root == none {
		for _, v := range required[:min(len(required), mostSearches)] {
			for u, reaches := range e.reach(e.in, v) {
				e.nodes[u].rootable = e.nodes[u].rootable && reaches
			}
		}
	}
	for v, reached := range e.reach(e.out, slices.DeleteFunc(e.roots(), func(v int32) bool { return !e.nodes[v].rootable })...) {
		e.dropped[v] = !reached || e.nodes[v].cost > e.budget
	}
}

// mergeWanted merges wanted nodes that reach each other, since a best solution has both or
// neither, and those that the root reaches.
func (e *edit) mergeWanted() {
	var wanted []int32
	passed := make([]bool, len(e.nodes))
	for v := range e.count() {
		passed[v] = !e.nodes[v].wanted()
	}
	merged := slices.Clone(passed)
	if e.root != none {
		for _, v := range spread(e.out, merged, e.root) {
			e.merge(v, e.root)
			passed[v] = true
		}
	}
	// These are Kosaraju's two searches for strong components.
	var finish func(v int32)
	finish = func(v int32) {
		if !passed[v] {
			passed[v] = true
			for _, w := range e.out[v] {
				finish(w)
			}
			wanted = append(wanted, v)
		}
	}
	for v := range e.count() {
		finish(v)
	}
	for _, top := range slices.Backward(wanted) {
		for _, v := range spread(e.in, merged, top) {
			e.merge(v, top)
		}
	}
}

// dropDeadEnds drops the nodes that lead to none that is of use.
func (e *edit) dropDeadEnds() {
	for v, leads := range e.reach(e.in, e.where(func(n *node) bool { return !n.needless() })...) {
		e.dropped[v] = !leads
	}
}

// foldLeaves drops a needless leaf, and merges any other but the root into its neighbour.
// Such a leaf is in a solution without that neighbour only if it is all of it.
func (e *edit) foldLeaves(offer func(members []int32)) {
	degree := make([]int, len(e.nodes))
	var leaves []int32
	for v := range e.count() {
		degree[v] = len(e.out[v])
		if degree[v] <= 1 {
			leaves = append(leaves, v)
		}
	}
	var heaviest node
	for ; len(leaves) > 0; leaves = leaves[1:] {
		v := leaves[0]
		if v == e.root {
			continue
		}
		if e.root == none && e.nodes[v].weight > heaviest.weight {
			heaviest = e.nodes[v]
		}
		i := slices.IndexFunc(e.out[v], func(w int32) bool { return !e.dropped[w] && e.into[w] == none })
		if i < 0 {
			e.dropped[v] = true
			continue
		}
		w := e.out[v][i]
		if e.nodes[v].needless() {
			e.dropped[v] = true
		} else {
			e.merge(v, w)
		}
		degree[w]--
		if degree[w] == 1 {
			leaves = append(leaves, w)
		}
	}
	if heaviest.members != nil {
		offer(heaviest.members)
	}
}

// mergeChains merges needless neighbours that have two neighbours each.
func (e *edit) mergeChains() {
	inChain := func(v int32) bool { return len(e.out[v]) == 2 && e.problem.nodes[v].needless() }
	for _, a := range e.arcs {
		if inChain(a.U) && inChain(a.V) {
			e.merge(a.U, a.V)
		}
	}
}

// dropDominated drops a needless node if another that is no worse has all its neighbours.
func (e *edit) dropDominated(pause func()) {
	const mostRivals = 200
	covers := func(along [][]int32, u, v int32) bool {
		return !slices.ContainsFunc(along[v], func(w int32) bool {
			if w == u || e.dropped[w] {
				return false
			}
			_, found := slices.BinarySearch(along[u], w)
			return !found
		})
	}
	for v := range e.count() {
		if !e.nodes[v].needless() || len(e.out[v]) == 0 {
			continue
		}
		pause()
		// A rival is a neighbour of each of v's, or that neighbour itself.
		w := slices.MinFunc(e.out[v], func(a, b int32) int { return len(e.in[a]) - len(e.in[b]) })
		rivals := append([]int32{w}, e.in[w][:min(len(e.in[w]), mostRivals)]...)
		e.dropped[v] = slices.ContainsFunc(rivals, func(u int32) bool {
			rival, own := &e.nodes[u], &e.nodes[v]
			return u != v && !e.dropped[u] && (rival.required || rival.weight >= own.weight) && (rival.rootable || !own.rootable) &&
				covers(e.out, u, v) && (!e.directed || covers(e.in, u, v))
		})
	}
}
