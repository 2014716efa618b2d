package regret

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A core is the part of a network where there is a choice. An edge is weak if it is in
// the cheapest tree of some scenario, and strong if it is in that of all. Some best tree
// has all strong edges and only weak ones (Yaman, Karaşan and Pınar, 2001), and the strong
// ones add no regret. So the core is the weak edges, with the strong ones contracted.
type core struct {
	*network
	// origin gives the core's edges their numbers in the whole, and strong lists others. Both are sorted.
	origin, strong []int32
}

// reduce takes a network that is connected but for lone nodes.
func reduce(n *network) *core {
	c := &core{}
	lowest := n.scenario(make([]bool, len(n.Edges)))
	replacement, merged := n.replacements(lowest), steiner.NewSets(n.NumNodes())
	for _, e := range lowest.cheapest {
		if f := replacement[e]; f == steiner.None || n.high[e] < n.low[f] || n.high[e] == n.low[f] && e < f {
			c.strong = append(c.strong, e)
			merged.Join(n.Edges[e].U, n.Edges[e].V)
		}
	}
	joined := steiner.NewSets(n.NumNodes())
	for e, high := range n.ends() {
		switch u, v := n.Edges[e].U, n.Edges[e].V; {
		case high:
			joined.Join(u, v)
		case joined.Find(u) != joined.Find(v) && merged.Find(u) != merged.Find(v):
			c.origin = append(c.origin, e)
		}
	}
	slices.Sort(c.strong)
	slices.Sort(c.origin)

	// A merged node has the id of its first member.
	var ids []string
	number := slices.Repeat([]int32{steiner.None}, len(n.IDs))
	for v := range n.NumNodes() {
		if part := merged.Find(v); number[part] == steiner.None && len(n.Out(v)) > 0 {
			number[part], ids = int32(len(ids)), append(ids, n.IDs[v])
		}
	}
	edges, low, high := make([]steiner.Edge, len(c.origin)), make([]int64, len(c.origin)), make([]int64, len(c.origin))
	for e, was := range c.origin {
		edges[e] = steiner.Edge{U: number[merged.Find(n.Edges[was].U)], V: number[merged.Find(n.Edges[was].V)]}
		low[e], high[e] = n.low[was], n.high[was]
	}
	c.network = newNetwork(steiner.NewGraph(ids, edges), low, high)
	return c
}
