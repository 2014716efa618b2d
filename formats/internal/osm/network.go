package osm

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/reoptd/reoptd/internal/base/geo"
)

const (
	// Costs are milliseconds or millimetres.
	costDecimals = 3
	closed       = math.MaxInt64
	absent       = -1
)

// A network has the nodes of the usable ways. Each pair of neighbours is listed
// once at either node, however many ways join them.
type network struct {
	nodes   []node
	barrier []bool
	// Node u's neighbours are head[first[u]:first[u+1]]. Beside head, out has
	// the cost to each and in the cost back, or closed.
	first   []int32
	head    []int32
	out, in []int64
}

// network uses up the extract's nodes. It also counts the ways that lack some.
func (x *extract) network(byLength bool) (net *network, incomplete int) {
	net = new(network)
	x.selectNodes(net)
	net.first = make([]int32, len(net.nodes)+2)
	for _, nodes := range x.eachWay() {
		if slices.Contains(nodes, absent) {
			incomplete++
		}
		for u, v := range segments(nodes) {
			net.first[u+2]++
			net.first[v+2]++
		}
	}
	for u := range net.nodes {
		net.first[u+2] += net.first[u+1]
	}
	size := net.first[len(net.nodes)+1]
	net.head, net.out, net.in = make([]int32, size), make([]int64, size), make([]int64, size)
	// While they are filled, first[u+1] moves from the start of u's neighbours to their end.
	list := func(u, v int32, out, in int64) {
		i := net.first[u+1]
		net.head[i], net.out[i], net.in[i] = v, out, in
		net.first[u+1]++
	}
	for passage, nodes := range x.eachWay() {
		passage = net.timetabled(passage, nodes)
		for u, v := range segments(nodes) {
			metres := net.metres(u, v)
			forward, backward := cost(metres, passage.forward, byLength), cost(metres, passage.backward, byLength)
			list(u, v, forward, backward)
			list(v, u, backward, forward)
		}
	}
	x.wayNodes = nil
	net.mergeParallel()
	return net, incomplete
}

// selectNodes gives net the nodes of the ways, in the order of their ids, and
// turns the ids in wayNodes into indexes of those.
func (x *extract) selectNodes(net *network) {
	if x.nodes.unsorted {
		sort.Sort(byID{&x.nodes})
	}
	index, used, near := make([]int32, x.nodes.len()), 0, 0
	for i, id := range x.wayNodes {
		found := x.nodes.find(id, near)
		x.wayNodes[i] = int64(found)
		if found != absent {
			used += int(1 - index[found])
			index[found], near = 1, found
		}
	}
	net.nodes = make([]node, 0, used)
	for i, isUsed := range index {
		if isUsed == 1 {
			index[i] = int32(len(net.nodes))
			net.nodes = append(net.nodes, *x.nodes.at(i))
		}
	}
	for i, found := range x.wayNodes {
		if found != absent {
			x.wayNodes[i] = int64(index[found])
		}
	}
	x.nodes = nodeTable{}
	net.barrier = make([]bool, used)
	for _, id := range x.barriers {
		if u, ok := slices.BinarySearchFunc(net.nodes, id, func(n node, id int64) int { return cmp.Compare(n.id, id) }); ok {
			net.barrier[u] = true
		}
	}
}

func (x *extract) eachWay() iter.Seq2[passage, []int64] {
	return func(yield func(passage, []int64) bool) {
		start := 0
		for _, w := range x.ways {
			if !yield(w.passage, x.wayNodes[start:w.end]) {
				return
			}
			start = w.end
		}
	}
}

// segments yields each two different nodes that follow one another and are both in the file.
func segments(nodes []int64) iter.Seq2[int32, int32] {
	return func(yield func(int32, int32) bool) {
		for i := 1; i < len(nodes); i++ {
			if u, v := nodes[i-1], nodes[i]; u != v && u != absent && v != absent && !yield(int32(u), int32(v)) {
				return
			}
		}
	}
}

func (net *network) metres(u, v int32) float64 {
	return geo.Sphere(net.nodes[u].position(), net.nodes[v].position())
}

// timetabled gives a ferry the speed that follows from its duration, if all of its way is in the file.
func (net *network) timetabled(p passage, nodes []int64) passage {
	if p.seconds == 0 || slices.Contains(nodes, absent) {
		return p
	}
	var metres float64
	for u, v := range segments(nodes) {
		metres += net.metres(u, v)
	}
	speed := max(3.6*metres/p.seconds, 0.001)
	if p.forward > 0 {
		p.forward = speed
	}
	if p.backward > 0 {
		p.backward = speed
	}
	return p
}

// cost is never 0, even for two nodes on one spot: a network with no free arc has quicker repairs.
func cost(metres, speed float64, byLength bool) int64 {
	switch {
	case speed == 0:
		return closed
	case byLength:
		return max(1, int64(math.Round(1000*metres)))
	}
	return max(1, int64(math.Round(3600*metres/speed)))
}

// mergeParallel keeps the cheapest of the ways between two nodes, so that a
// speed file, which names an arc by its ends, changes the only one.
func (net *network) mergeParallel() {
	listedAt := make([]int32, len(net.nodes)) // by head: 1 + its latest index
	kept := int32(0)
	for u := range net.nodes {
		start, end := net.first[u], net.first[u+1]
		net.first[u] = kept
		for i := start; i < end; i++ {
			v := net.head[i]
			if j := listedAt[v] - 1; j >= net.first[u] {
				net.out[j], net.in[j] = min(net.out[j], net.out[i]), min(net.in[j], net.in[i])
				continue
			}
			net.head[kept], net.out[kept], net.in[kept] = v, net.out[i], net.in[i]
			kept++
			listedAt[v] = kept
		}
	}
	net.first = net.first[:len(net.nodes)+1]
	net.first[len(net.nodes)] = kept
}
