package cch

import "slices"

// A subgraph is connected and undirected.
type subgraph struct{ first, head []int32 }

func (g subgraph) of(n int32) []int32 { return g.head[g.first[n]:g.first[n+1]] }

// A cutter finds small balanced separators as Inertial Flow does (Schild and Sommer
// 2015): it lines the nodes up in several directions, and takes the least cut
// between the two ends of each line. It departs from the paper in needing no
// coordinates. A direction is the difference of the hops from two far-apart nodes.
type cutter struct {
	subgraph
	hops  [4][]int32
	queue []int32
	nodes []flowNode
}

// endShare is the percentage of the nodes at each end of a line.
const endShare = 20

// separate returns the best separator of at most limit nodes that it finds, or nil.
func (c *cutter) separate(g subgraph, limit int) (best []int32) {
	c.subgraph = g
	size := len(g.first) - 1
	directions := [][2]int{{0, 1}, {2, 3}, {0, 2}, {1, 2}, {0, 3}, {1, 3}}
	if size < 2000 {
		directions = directions[:3]
	}
	// The subgraph is listed breadth first, so its last node is far from the first.
	c.countHops(1, c.countHops(0, int32(size-1)))
	third := int32(0)
	for n := range int32(size) {
		if min(c.hops[0][n], c.hops[1][n]) > min(c.hops[0][third], c.hops[1][third]) {
			third = n
		}
	}
	c.countHops(3, c.countHops(2, third))

	bestSide := 0
	for _, ends := range directions {
		c.markEnds(c.hops[ends[0]], c.hops[ends[1]])
		separator, side := c.minimumCut(limit)
		if separator != nil && (best == nil || len(separator)*bestSide < len(best)*side) {
			best, bestSide = separator, side
			limit = min(limit, 2*len(best))
		}
	}
	return best
}

// countHops fills c.hops[i], and returns the farthest node.
func (c *cutter) countHops(i int, start int32) int32 {
	hops := append(c.hops[i][:0], make([]int32, len(c.first)-1)...)
	queue := append(c.queue[:0], start)
	hops[start] = 1
	for next := 0; next < len(queue); next++ {
		for _, n := range c.of(queue[next]) {
			if hops[n] == 0 {
				hops[n], queue = hops[queue[next]]+1, append(queue, n)
			}
		}
	}
	c.hops[i], c.queue = hops, queue
	return queue[len(queue)-1]
}

// A flowNode lets one unit pass, unless it is a source.
type flowNode struct {
	source, sink bool
	// fedBy is the neighbour whose flow enters it, or none.
	fedBy int32
	// The search of round reached it from the node from, by entering the node via.
	// Origin is the first node of that path after the source.
	round, from, via, origin int32
	// spent is the round in which a path with this origin carried flow.
	spent int32
}

const none int32 = -1

// markEnds makes sources of the nodes that are nearest to a rather than b, and sinks
// of those at the other end.
func (c *cutter) markEnds(a, b []int32) {
	shift := slices.Max(b)
	places := make([]int32, slices.Max(a)+shift+2)
	for n := range a {
		places[a[n]-b[n]+shift+1]++
	}
	for key := range places[1:] {
		places[key+1] += places[key]
	}
	end := int32(max(1, len(a)*endShare/100))
	c.nodes = c.nodes[:0]
	for n := range a {
		place := &places[a[n]-b[n]+shift]
		c.nodes = append(c.nodes, flowNode{source: *place < end, sink: *place >= int32(len(a))-end, fedBy: none})
		*place++
	}
}

// minimumCut returns the fewest nodes that part the sources from the sinks, and the
// size of the smaller side. It returns nil if they are more than limit.
func (c *cutter) minimumCut(limit int) (separator []int32, side int) {
	var rim []int32
	for n, node := range c.nodes {
		if node.source && slices.ContainsFunc(c.of(int32(n)), func(m int32) bool { return !c.nodes[m].source }) {
			rim = append(rim, int32(n))
		}
	}
	round := int32(1)
	for flow := 0; ; round++ {
		added := c.augment(rim, round)
		flow += added
		if flow > limit {
			return nil, 0
		}
		if added == 0 {
			break
		}
	}
	reached := func(n int32) bool { return c.nodes[n].source || c.nodes[n].round == round }
	for n := range int32(len(c.nodes)) {
		if reached(n) {
			side++
		} else if c.nodes[n].fedBy != none && slices.ContainsFunc(c.of(n), reached) {
			separator = append(separator, n)
		}
	}
	return separator, max(1, min(side, len(c.nodes)-side-len(separator)))
}

// augment searches the residual graph breadth first, and sends flow along disjoint
// paths as it finds them. It returns their number.
func (c *cutter) augment(rim []int32, round int32) (paths int) {
	nodes, queue := c.nodes, append(c.queue[:0], rim...)
	// enter follows the only residual arc out of the entrance of via.
	enter := func(from, via int32) {
		next, origin := nodes[via].fedBy, nodes[from].origin
		if nodes[via].source || !nodes[from].source && nodes[origin].spent == round {
			return
		}
		if next == none && nodes[via].sink {
			if !nodes[from].source {
				nodes[origin].spent = round
			}
			c.sendFlow(from, via)
			paths++
			return
		}
		if next == none {
			next = via
		}
		if node := &nodes[next]; !node.source && node.round != round {
			if nodes[from].source {
				origin = next
			}
			node.round, node.from, node.via, node.origin = round, from, via, origin
			queue = append(queue, next)
		}
	}
	for i := 0; i < len(queue); i++ {
		from := queue[i]
		for _, via := range c.of(from) {
			enter(from, via)
		}
		if nodes[from].fedBy != none {
			enter(from, from)
		}
	}
	c.queue = queue
	return paths
}

// sendFlow follows the search's path back from its last step. A step that enters
// its own node takes that node's flow back.
func (c *cutter) sendFlow(from, via int32) {
	for {
		c.nodes[via].fedBy = from
		if via == from {
			c.nodes[via].fedBy = none
		}
		if c.nodes[from].source {
			return
		}
		from, via = c.nodes[from].from, c.nodes[from].via
	}
}
