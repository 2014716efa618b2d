package capacity

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/internal/base/dijkstra"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A plan is a design with a flow for each scenario. It changes in place, and the changes
// since the last call of keep can be undone.
type plan struct {
	*instance
	units []int64
	total int64
	// flow is by scenario and edge, and positive along the edge's first arc.
	flow [][]int64
	// price guides the purchases. It is usual, with or without noise, and that is the cost
	// scaled to outweigh the length of any free path.
	price, usual []int64

	journal []entry
	// bought lists the ends of the edges on which push has bought units.
	bought []int32
	// excess is by node, for the scenario that is being routed.
	excess []int64
	paths  dijkstra.Search
	// toward, seen and queue are the memory of freePath.
	toward []int32
	seen   []int
	queue  [2][]int32
	stamp  int
	pause  func()
}

// An entry of the journal is a number's earlier value.
type entry struct {
	at  *int64
	was int64
}

func newPlan(in *instance, pause func()) *plan {
	n, m := len(in.IDs), len(in.Edges)
	p := &plan{instance: in, units: make([]int64, m), excess: make([]int64, n),
		toward: make([]int32, n), seen: make([]int, n), pause: pause}
	scale := max(1, min(int64(n), graph.MaxTotalCost/max(1, in.priceOf(slices.Repeat([]int64{1}, m)))))
	for _, cost := range in.cost {
		p.usual = append(p.usual, cost*scale)
	}
	p.price = slices.Clone(p.usual)
	for range in.balance {
		p.flow = append(p.flow, make([]int64, m))
	}
	return p
}

func (p *plan) set(at *int64, value int64) {
	p.journal = append(p.journal, entry{at, *at})
	*at = value
}

func (p *plan) keep() { p.journal, p.bought = p.journal[:0], p.bought[:0] }

// undo goes back to when the journal had so many entries.
func (p *plan) undo(length int) {
	for _, e := range slices.Backward(p.journal[length:]) {
		*e.at = e.was
	}
	p.journal = p.journal[:length]
}

func (p *plan) setUnits(e int32, units int64) {
	p.set(&p.total, p.total+(units-p.units[e])*p.cost[e])
	p.set(&p.units[e], units)
}

// along is a scenario's flow in an arc's direction.
func (p *plan) along(q int, a int32) int64 { return p.flow[q][a>>1] * int64(1-2*(a&1)) }

// room is how much more an arc can carry without a purchase.
func (p *plan) room(q int, a int32) int64 { return p.units[a>>1] - p.along(q, a) }

// push sends flow along an arc, and buys what that takes.
func (p *plan) push(q int, a int32, amount int64) {
	if lack := amount - p.room(q, a); lack > 0 {
		p.setUnits(a>>1, p.units[a>>1]+lack)
		p.bought = append(p.bought, p.Tail(a), p.Head(a))
	}
	p.set(&p.flow[q][a>>1], p.flow[q][a>>1]+amount*int64(1-2*(a&1)))
}

// load is the most that any scenario sends over an edge.
func (p *plan) load(e int32) (most int64) {
	for _, flow := range p.flow {
		most = max(most, flow[e], -flow[e])
	}
	return most
}

// build starts afresh from some units, which are free, and routes the scenarios in turn.
// With several steps each scenario sends a further share at each, so that the later
// scenarios have a say in the first purchases. Random, if not nil, shuffles the order.
func (p *plan) build(units []int64, steps int64, random *rand.Rand) {
	for e, n := range units {
		p.setUnits(int32(e), n)
	}
	left, sources := make([][]int64, len(p.balance)), make([][]int32, len(p.balance))
	for q, balance := range p.balance {
		clear(p.flow[q])
		left[q] = slices.Clone(balance)
		for v, b := range balance {
			if b > 0 {
				sources[q] = append(sources[q], int32(v))
			}
		}
		if random != nil {
			random.Shuffle(len(sources[q]), func(i, j int) { sources[q][i], sources[q][j] = sources[q][j], sources[q][i] })
		}
	}
	own := p.excess
	for step := range steps {
		for q := range p.balance {
			p.excess = left[q]
			for i, v := range sources[q] {
				p.route(q, v, (p.excess[v]+(int64(i)+step)%(steps-step))/(steps-step))
				p.keep()
			}
		}
	}
	p.excess = own
	for e := range int32(len(p.Edges)) {
		p.setUnits(e, p.load(e))
	}
	p.keep()
}

// route sends some of a node's excess to the nodes that lack flow, by the cheapest paths.
// Capacity that is there already costs nothing.
func (p *plan) route(q int, source int32, amount int64) {
	s := &p.paths
	for amount > 0 {
		p.pause()
		s.Reset(len(p.IDs))
		s.AddSource(source, 0)
		sink, _ := s.Next()
		for ; p.excess[sink] >= 0; sink, _ = s.Next() {
			for _, a := range p.Out(sink) {
				// The unit for each arc makes paths short among the free ones.
				length := s.Dist[sink] + 1
				if p.room(q, a) <= 0 {
					length += p.price[a>>1]
				}
				s.Relax(p.Head(a), length, a)
			}
		}
		sent := min(amount, -p.excess[sink])
		for v := sink; v != source; v = p.Tail(s.Via[v]) {
			if room := p.room(q, s.Via[v]); room > 0 {
				sent = min(sent, room)
			}
		}
		for v := sink; v != source; v = p.Tail(s.Via[v]) {
			p.push(q, s.Via[v], sent)
		}
		p.excess[source], p.excess[sink], amount = p.excess[source]-sent, p.excess[sink]+sent, amount-sent
	}
}

// cut lowers some edges to the given units, and buys other ways for the flows that no
// longer fit. It takes the scenarios from the first one given, round the list.
func (p *plan) cut(edges []int32, units []int64, first int) {
	for i, e := range edges {
		p.setUnits(e, units[i])
	}
	for i := range p.flow {
		q := (first + i) % len(p.flow)
		var sources []int32
		for _, e := range edges {
			for _, a := range [2]int32{2 * e, 2*e + 1} {
				if over := -p.room(q, a); over > 0 {
					p.push(q, a^1, over)
					p.excess[p.Tail(a)] += over
					p.excess[p.Head(a)] -= over
					sources = append(sources, p.Tail(a))
				}
			}
		}
		for _, v := range sources {
			p.route(q, v, p.excess[v])
		}
	}
}

// trim sells the units of some edges that the flows can do without, the dearest first.
func (p *plan) trim(edges []int32) {
	edges = slices.DeleteFunc(edges, func(e int32) bool { return p.units[e] == 0 })
	slices.SortFunc(edges, func(e, f int32) int { return cmp.Or(cmp.Compare(p.price[f], p.price[e]), cmp.Compare(e, f)) })
	for _, e := range slices.Compact(edges) {
		p.pause()
		// A node's own balance often rules the edge out at once.
		needed := max(0, p.units[e]-min(p.slack(p.Edges[e].U), p.slack(p.Edges[e].V)))
		for q := 0; q < len(p.flow) && needed < p.units[e]; q++ {
			a := 2 * e
			if p.flow[q][e] < 0 {
				a++
			}
			for p.along(q, a) > needed && p.divert(q, a, p.along(q, a)-needed) {
			}
			needed = max(needed, p.along(q, a))
		}
		if needed < p.units[e] {
			p.setUnits(e, needed)
		}
	}
}

// slack is the capacity at a node beyond its largest balance.
func (p *plan) slack(v int32) int64 {
	slack := -p.peak[v]
	for _, a := range p.Out(v) {
		slack += p.units[a>>1]
	}
	return slack
}

// divert moves up to so much flow from an arc to one path that has room, if there is one.
func (p *plan) divert(q int, arc int32, amount int64) bool {
	path := p.freePath(q, arc)
	if path == nil {
		return false
	}
	for _, a := range path {
		amount = min(amount, p.room(q, a))
	}
	for _, a := range append(path, arc^1) {
		p.push(q, a, amount)
	}
	return true
}

// freePath finds another way from an arc's tail to its head along arcs that have room. It
// searches from both ends, so a failure costs only the smaller side of the full cut.
func (p *plan) freePath(q int, arc int32) []int32 {
	p.stamp += 2
	for side, v := range [2]int32{p.Tail(arc), p.Head(arc)} {
		p.queue[side], p.seen[v], p.toward[v] = append(p.queue[side][:0], v), p.stamp+side, steiner.None
	}
	for i := 0; ; i++ {
		for side := range int32(2) {
			if i == len(p.queue[side]) {
				return nil
			}
			for _, a := range p.Out(p.queue[side][i]) {
				w := p.Head(a)
				if p.units[a>>1] == 0 || p.seen[w] == p.stamp+int(side) || a>>1 == arc>>1 || p.room(q, a^side) <= 0 {
					continue
				}
				if p.seen[w] >= p.stamp {
					return p.pathThrough(a ^ side)
				}
				p.queue[side], p.seen[w], p.toward[w] = append(p.queue[side], w), p.stamp+int(side), a^side
			}
		}
	}
}

// pathThrough lists the arcs of the path on which freePath's searches have met.
func (p *plan) pathThrough(meeting int32) []int32 {
	path := []int32{meeting}
	for a := p.toward[p.Tail(meeting)]; a != steiner.None; a = p.toward[p.Tail(a)] {
		path = append(path, a)
	}
	for a := p.toward[p.Head(meeting)]; a != steiner.None; a = p.toward[p.Head(a)] {
		path = append(path, a)
	}
	return path
}
