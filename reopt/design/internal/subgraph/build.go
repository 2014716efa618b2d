package subgraph

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/internal/base/pqueue"
)

// A builder makes solutions by joining nodes along shortest paths and pruning a tree of them.
type builder struct {
	*problem
	// random, if not nil, adds noise to the choices.
	random *rand.Rand
	pause  func()
	// use is each node's share of the size and the budget. length is what it costs a path to
	// pass it, and guided is that after a caller's discounts.
	use            []float64
	length, guided []int64
	paths          dijkstra.Search

	// set lists the nodes so far, the root first.
	set   []int32
	has   []bool
	spent int64
	// parent is by node, for the tree that span made.
	parent []int32
}

func newBuilder(p *problem, random *rand.Rand, pause func()) *builder {
	const scale = 1e9
	n := len(p.nodes)
	b := &builder{problem: p, random: random, pause: pause, use: make([]float64, n), length: make([]int64, n), has: make([]bool, n), parent: make([]int32, n)}
	var uses, weights float64
	for v, node := range p.nodes {
		if p.size > 0 {
			b.use[v] = 1 / float64(p.size)
		}
		if p.budget != unlimited {
			b.use[v] += min(float64(node.cost)/float64(p.budget+1), 2)
		}
		uses, weights = uses+b.use[v], weights+float64(max(node.weight, -node.weight))
	}
	for v, node := range p.nodes {
		b.length[v] = max(0, -node.weight)
		if p.constrained() {
			b.length[v] = 1 + int64(scale*(b.use[v]+float64(b.length[v])/(weights+1)*uses))
		}
	}
	return b
}

// build makes a solution from the largest part of a seed, or returns nil. Discount, if not
// nil, gives the factor on a node's length.
func (b *builder) build(seed []int32, discount func(v int32) float64) []int32 {
	b.guided = append(b.guided[:0], b.length...)
	for v := int32(0); discount != nil && v < b.count(); v++ {
		b.guided[v] = int64(float64(b.length[v]) * discount(v))
	}
	part := b.largestPart(slices.Concat(seed, b.required()))
	if b.root == none && (len(part) == 0 || b.directed && !b.reachesRequired(part[0])) {
		part = b.pickRoot()
	}
	if len(part) == 0 {
		return nil
	}
	b.reset(part)
	b.connect()
	if b.constrained() {
		b.shrink()
		b.fill()
	}
	for before := 0; b.size == 0 && len(b.set) != before; {
		before = len(b.set)
		b.prune()
	}
	if !b.allows(b.set) {
		return nil
	}
	return slices.Clone(b.set)
}

func (b *builder) reachesRequired(root int32) bool {
	reached := b.reach(b.out, root)
	return !slices.ContainsFunc(b.required(), func(v int32) bool { return !reached[v] })
}

// pickRoot takes the heaviest node that fits, in a part that is large enough if there is one.
func (b *builder) pickRoot() []int32 {
	roots := b.where(func(n *node) bool { return n.rootable && n.cost <= b.budget })
	slices.SortStableFunc(roots, func(u, v int32) int { return cmp.Compare(b.nodes[v].weight, b.nodes[u].weight) })
	// A node that a failed root reaches would fail too.
	failed := make([]bool, len(b.nodes))
	const mostSearches = 50
	searches := 0
	for _, v := range roots {
		if failed[v] {
			continue
		}
		searches++
		if len(spread(b.out, failed, v)) >= b.size && (searches > mostSearches || b.reachesRequired(v)) {
			return []int32{v}
		}
	}
	return nil
}

func (b *builder) reset(set []int32) {
	clear(b.has)
	b.set, b.spent = nil, 0
	for _, v := range set {
		b.add(v)
	}
}

func (b *builder) add(v int32) {
	b.set, b.has[v], b.spent = append(b.set, v), true, b.spent+b.nodes[v].cost
}

// startPaths begins a search from the set. Its Via is the node before.
func (b *builder) startPaths() {
	b.pause()
	b.paths.Reset(len(b.nodes))
	for _, v := range b.set {
		b.paths.AddSource(v, 0)
	}
}

func (b *builder) scan(v int32) {
	for _, w := range b.out[v] {
		b.paths.Relax(w, b.paths.Dist[v]+b.guided[w], v)
	}
}

// connect joins the required nodes, the nearest first, and without limits all positive ones.
func (b *builder) connect() {
	isTarget := func(n *node) bool { return n.required || n.weight > 0 && !b.constrained() }
	left := len(slices.DeleteFunc(b.where(isTarget), func(v int32) bool { return b.has[v] }))
	b.startPaths()
	for v, ok := b.paths.Next(); ok && left > 0; v, ok = b.paths.Next() {
		for w := v; isTarget(&b.nodes[v]) && !b.has[w]; {
			if isTarget(&b.nodes[w]) {
				left--
			}
			before := b.paths.Via[w]
			b.add(w)
			b.paths.AddSource(w, 0)
			w = before
		}
		b.scan(v)
	}
}

// span sorts the set as a tree, parents first. It takes the heavy nodes early, so that the
// light ones tend to be leaves.
func (b *builder) span() {
	b.pause()
	var waiting pqueue.Queue[float64, int32]
	open := slices.Clone(b.has)
	waiting.Push(0, b.set[0])
	open[b.set[0]], b.parent[b.set[0]], b.set = false, none, b.set[:0]
	for waiting.Len() > 0 {
		_, v := waiting.Pop()
		b.set = append(b.set, v)
		for _, w := range b.out[v] {
			if open[w] {
				open[w], b.parent[w] = false, v
				waiting.Push(-b.worth(b.nodes[w].weight, b.use[w]), w)
			}
		}
	}
}

// worth is a weight for its share of the limits.
func (b *builder) worth(weight int64, use float64) float64 {
	worth := float64(weight) / (use + 1e-9)
	if b.random != nil {
		worth *= 0.85 + 0.3*b.random.Float64()
	}
	return worth
}

// prune keeps the best part of a tree of the set.
func (b *builder) prune() {
	b.span()
	gain, needed := make([]int64, len(b.nodes)), make([]int, len(b.nodes))
	required, top := len(b.required()), none
	for _, v := range slices.Backward(b.set) {
		n := &b.nodes[v]
		gain[v] += n.weight
		if n.required {
			needed[v]++
		}
		if n.rootable && needed[v] == required && (top == none || gain[v] > gain[top]) {
			top = v
		}
		if up := b.parent[v]; up != none && (gain[v] > 0 || needed[v] > 0) {
			gain[up], needed[up] = gain[up]+gain[v], needed[up]+needed[v]
		}
	}
	if top == none {
		return
	}
	order := b.set
	b.reset([]int32{top})
	for _, v := range order[1:] {
		if b.has[b.parent[v]] && (gain[v] > 0 || needed[v] > 0) {
			b.add(v)
		}
	}
}

// shrink drops the leaves of least worth until the set is within the limits.
func (b *builder) shrink() {
	b.span()
	children := make([]int, len(b.nodes))
	for _, v := range b.set[1:] {
		children[b.parent[v]]++
	}
	var leaves pqueue.Queue[float64, int32]
	consider := func(v int32) {
		if children[v] == 0 && !b.nodes[v].required && v != b.set[0] {
			leaves.Push(b.worth(b.nodes[v].weight, b.use[v]), v)
		}
	}
	for _, v := range b.set {
		consider(v)
	}
	for size := len(b.set); leaves.Len() > 0 && (b.spent > b.budget || b.size > 0 && size > b.size); size-- {
		_, v := leaves.Pop()
		b.has[v], b.spent = false, b.spent-b.nodes[v].cost
		children[b.parent[v]]--
		consider(b.parent[v])
	}
	b.set = slices.DeleteFunc(b.set, func(v int32) bool { return !b.has[v] })
}

// A path leads from the set to a node.
type path struct {
	weight, cost int64
	nodes        int
	use          float64
}

func (b *builder) fits(p path) bool {
	return b.spent+p.cost <= b.budget && (b.size == 0 || len(b.set)+p.nodes <= b.size)
}

func (b *builder) extend(p path, v int32) path {
	return path{p.weight + b.nodes[v].weight, p.cost + b.nodes[v].cost, p.nodes + 1, p.use + b.use[v]}
}

// fill adds the paths of most worth while they fit. Unless a size asks for them, they must gain.
func (b *builder) fill() {
	to := make([]path, len(b.nodes))
	for added := 0; b.size == 0 || len(b.set) < b.size; {
		var ends pqueue.Queue[float64, int32]
		b.startPaths()
		for v, ok := b.paths.Next(); ok && ends.Len() < 2*len(b.set)+200; v, ok = b.paths.Next() {
			to[v] = path{}
			if !b.has[v] {
				to[v] = b.extend(to[b.paths.Via[v]], v)
				if !b.fits(to[v]) {
					continue
				}
				if b.size > 0 || to[v].weight > 0 {
					ends.Push(-b.worth(to[v].weight, to[v].use), v)
				}
			}
			b.scan(v)
		}
		if ends.Len() == 0 {
			return
		}
		// A long fill takes ever more paths from one search, to stay near linear time.
		for range min(1+added/8, ends.Len()) {
			_, end := ends.Pop()
			var rest path
			for v := end; !b.has[v]; v = b.paths.Via[v] {
				rest = b.extend(rest, v)
			}
			for v, fits := end, b.fits(rest); fits && !b.has[v]; v = b.paths.Via[v] {
				b.add(v)
			}
			added++
		}
	}
}
