package steiner

import "github.com/reoptd/reoptd/internal/base/pqueue"

// A Demand asks for a path from the root to a node, in one layer of a model.
type Demand struct {
	Layer int
	Node  int32
}

// A Budget is the slack of a dual solution. Layers may share it, but what is
// left must never rise.
type Budget interface {
	// Left is how much more the layer's cuts across an arc can be worth. It is Far
	// or more for an arc that cannot be used.
	Left(layer int, arc int32) int64
	Spend(layer int, arc int32, amount int64)
}

// Reduced is the Budget of a single layer: reduced costs by arc.
type Reduced []int64

// NewReduced gives both arcs of each edge its cost.
func NewReduced(cost []int64) Reduced {
	r := make(Reduced, 0, 2*len(cost))
	for _, c := range cost {
		r = append(r, c, c)
	}
	return r
}

// Left implements Budget.
func (r Reduced) Left(_ int, arc int32) int64 { return r[arc] }

// Spend implements Budget.
func (r Reduced) Spend(_ int, arc int32, amount int64) {
	if r[arc] < Far {
		r[arc] -= amount
	}
}

// Ascend is Wong's dual ascent, with the lazy choice of a small cut from Pajor,
// Uchoa and Werneck. It returns a lower bound, in exact arithmetic, on the cost
// of meeting all demands, or Far if they cannot be met. emit, if not nil, sees
// each cut that was raised; the set is valid only during the call. pause is
// called often.
func Ascend(g *Graph, root int32, demands []Demand, budget Budget, emit func(layer int, set []int32), pause func()) (bound int64) {
	c := component{g: g, budget: budget, inside: newStamps(len(g.IDs)), toward: make([]int32, len(g.IDs))}
	// active marks the root, the nodes whose demands are open, and some that the root reaches for
	// nothing. Rooted marks the first and the last of those.
	var active, rooted [][]bool
	var waiting pqueue.Queue[int64, int32]
	for i, d := range demands {
		for len(active) <= d.Layer {
			active, rooted = append(active, Mark(len(g.IDs), []int32{root})), append(rooted, Mark(len(g.IDs), []int32{root}))
		}
		if !active[d.Layer][d.Node] {
			active[d.Layer][d.Node] = true
			waiting.Push(int64(len(g.Out(d.Node))), int32(i))
		}
	}
	for waiting.Len() > 0 {
		_, i := waiting.Pop()
		d := demands[i]
		c.restart(d, active[d.Layer])
		for raised := false; ; raised = true {
			pause()
			if !c.grow() {
				// The root or another active node reaches this one for nothing.
				active[d.Layer][d.Node] = rooted[d.Layer][d.Node]
				c.markPath(rooted[d.Layer])
				break
			}
			size := int64(len(c.cut))
			if waiting.Len() > 0 {
				if smallest, _ := waiting.Min(); 4*size > 5*smallest || raised && size > smallest {
					waiting.Push(size, i)
					break
				}
			}
			rise := c.raise()
			bound += rise
			if bound >= Far {
				return Far
			}
			if emit != nil {
				emit(d.Layer, c.nodes)
			}
		}
	}
	return bound
}

// A component is the nodes that reach a demand along saturated arcs.
type component struct {
	g       *Graph
	budget  Budget
	layer   int
	active  []bool
	inside  stamps
	nodes   []int32
	scanned int
	cut     []int32
	// toward is the next node on the way to the demand.
	toward []int32
}

func (c *component) restart(d Demand, active []bool) {
	c.layer, c.active, c.scanned = d.Layer, active, 0
	c.nodes, c.cut = append(c.nodes[:0], d.Node), c.cut[:0]
	c.inside.reset()
	c.inside.set(d.Node)
}

// grow takes in the tails of saturated arcs, and fails at an active one.
func (c *component) grow() bool {
	take := func(a int32) bool {
		w := c.g.Tail(a)
		if c.inside.has(w) {
			return true
		}
		switch left := c.budget.Left(c.layer, a); {
		case left == 0:
			c.inside.set(w)
			c.nodes, c.toward[w] = append(c.nodes, w), c.g.Head(a)
			return !c.active[w]
		case left < Far:
			c.cut = append(c.cut, a)
		}
		return true
	}
	old := c.cut
	c.cut = c.cut[:0]
	for _, a := range old {
		if !take(a) {
			return false
		}
	}
	for ; c.scanned < len(c.nodes); c.scanned++ {
		for _, a := range c.g.Out(c.nodes[c.scanned]) {
			if !take(a ^ 1) {
				return false
			}
		}
	}
	old, c.cut = c.cut, c.cut[:0]
	for _, a := range old {
		if !c.inside.has(c.g.Tail(a)) {
			c.cut = append(c.cut, a)
		}
	}
	return true
}

// markPath follows a failed grow. If that has met a rooted node, the path from there is rooted
// too, which ends later searches sooner.
func (c *component) markPath(rooted []bool) {
	for v := c.nodes[len(c.nodes)-1]; rooted[v] && v != c.nodes[0]; {
		v = c.toward[v]
		rooted[v], c.active[v] = true, true
	}
}

func (c *component) raise() int64 {
	rise := Far
	for _, a := range c.cut {
		rise = min(rise, c.budget.Left(c.layer, a))
	}
	for _, a := range c.cut {
		c.budget.Spend(c.layer, a, rise)
	}
	return rise
}

// Demands asks for each node in one layer.
func Demands(layer int, nodes []int32) []Demand {
	demands := make([]Demand, len(nodes))
	for i, v := range nodes {
		demands[i] = Demand{layer, v}
	}
	return demands
}
