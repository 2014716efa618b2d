package subgraph

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A problem is an instance, or what reductions and branching have made of it.
type problem struct {
	limits
	nodes []node
	// out and in list each node's neighbours in order. Without directions they are alike.
	out, in [][]int32
	// root is none while there is a choice.
	root int32
}

// A node stands for some members of the instance, and has the id of one.
type node struct {
	id                 string
	members            []int32
	weight, cost       int64
	required, rootable bool
}

// wanted reports whether, size aside, a solution loses nothing by having the node.
func (n *node) wanted() bool { return n.required || n.weight >= 0 && n.cost == 0 }

// needless reports whether, limits aside, the node can only serve to join others.
func (n *node) needless() bool { return !n.required && n.weight <= 0 }

func (p *problem) count() int32 { return int32(len(p.nodes)) }

// link sets the arcs. It passes over loops and repeats.
func (p *problem) link(arcs []steiner.Edge) {
	p.out = make([][]int32, len(p.nodes))
	p.in = p.out
	if p.directed {
		p.in = make([][]int32, len(p.nodes))
	}
	for _, a := range arcs {
		if a.U != a.V {
			p.out[a.U], p.in[a.V] = append(p.out[a.U], a.V), append(p.in[a.V], a.U)
		}
	}
	for v := range p.nodes {
		slices.Sort(p.out[v])
		p.out[v] = slices.Compact(p.out[v])
		if p.directed {
			slices.Sort(p.in[v])
			p.in[v] = slices.Compact(p.in[v])
		}
	}
}

// arcs lists an edge without direction once.
func (p *problem) arcs() (arcs []steiner.Edge) {
	for u, heads := range p.out {
		for _, v := range heads {
			if p.directed || int32(u) < v {
				arcs = append(arcs, steiner.Edge{U: int32(u), V: v})
			}
		}
	}
	return arcs
}

func (p *problem) joined(from, to int32) bool {
	_, found := slices.BinarySearch(p.out[from], to)
	return found
}

func (p *problem) setRoot(root int32) {
	for v := range p.nodes {
		p.nodes[v].rootable = int32(v) == root
	}
	p.root, p.nodes[root].required = root, true
}

func (p *problem) where(test func(n *node) bool) (list []int32) {
	for v := range p.count() {
		if test(&p.nodes[v]) {
			list = append(list, v)
		}
	}
	return list
}

func (p *problem) required() []int32 { return p.where(func(n *node) bool { return n.required }) }

func (p *problem) roots() []int32 { return p.where(func(n *node) bool { return n.rootable }) }

// reach marks the nodes that some others reach, along p.out or against it along p.in.
func (p *problem) reach(along [][]int32, from ...int32) []bool {
	reached := make([]bool, len(p.nodes))
	spread(along, reached, from...)
	return reached
}

// spread marks and lists some nodes and all that they reach. It passes no marked node.
func spread(along [][]int32, marked []bool, from ...int32) (found []int32) {
	visit := func(nodes []int32) {
		for _, v := range nodes {
			if !marked[v] {
				marked[v], found = true, append(found, v)
			}
		}
	}
	visit(from)
	for i := 0; i < len(found); i++ {
		visit(along[found[i]])
	}
	return found
}

// largestPart finds a root for a set. It returns a root that reaches the whole set within it,
// if there is one, and the nodes that this root reaches, itself first.
func (p *problem) largestPart(set []int32) (part []int32) {
	passed := slices.Repeat([]bool{true}, len(p.nodes))
	for _, v := range set {
		passed[v] = false
	}
	outside, top := slices.Clone(passed), none
	for _, v := range set {
		if p.nodes[v].rootable && !passed[v] {
			// Only the last search to start can have a root that reaches all.
			if found := spread(p.out, passed, v); len(found) > len(part) {
				part = found
			}
			top = v
		}
	}
	if top == none {
		return nil
	}
	if last := spread(p.out, outside, top); len(last) > len(part) {
		return last
	}
	return part
}

func (p *problem) heaviest(nodes []int32) int32 {
	return slices.MaxFunc(nodes, func(u, v int32) int { return cmp.Compare(p.nodes[u].weight, p.nodes[v].weight) })
}

func (p *problem) weigh(set []int32) (weight int64) {
	for _, v := range set {
		weight += p.nodes[v].weight
	}
	return weight
}

func (p *problem) spend(set []int32) (cost int64) {
	for _, v := range set {
		cost += p.nodes[v].cost
	}
	return cost
}

// allows reports whether a set is a solution.
func (p *problem) allows(set []int32) bool {
	missing := len(p.required())
	for _, v := range set {
		if p.nodes[v].required {
			missing--
		}
	}
	return len(set) > 0 && missing == 0 && p.spend(set) <= p.budget && (p.size == 0 || len(set) == p.size) && len(p.largestPart(set)) == len(set)
}

// bestLoneNode returns the best solution that is one node, or nil.
func (p *problem) bestLoneNode() (best []int32) {
	required := len(p.required())
	for v, n := range p.nodes {
		fits := n.rootable && n.cost <= p.budget && p.size <= 1 && (required == 0 || required == 1 && n.required)
		if fits && (best == nil || n.weight > p.weigh(best)) {
			best = []int32{int32(v)}
		}
	}
	return best
}

// mostWeight is the most that a set can weigh if it need not be connected.
func (p *problem) mostWeight() (most int64) {
	var optional []int64
	for _, n := range p.nodes {
		if n.required {
			most += n.weight
		} else {
			optional = append(optional, n.weight)
		}
	}
	slices.Sort(optional)
	size := len(p.nodes) - len(optional)
	for _, weight := range slices.Backward(optional) {
		if p.size > 0 && size >= p.size || p.size == 0 && size > 0 && weight <= 0 {
			break
		}
		most, size = most+weight, size+1
	}
	return most
}
