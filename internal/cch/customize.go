package cch

import (
	"slices"
	"sync"

	"github.com/reoptd/reoptd/reopt/graph"
)

// Subtrees of the elimination tree are independent, so they are shared out among parts
// that run side by side. The nodes above them are topPart, which comes last.
const (
	parts   = 2
	topPart = parts
)

func (t *Topology) assignParts() {
	size, work := make([]int, len(t.node)), make([]int, len(t.node))
	for u := range int32(len(t.node)) {
		degree := int(t.first[u+1] - t.first[u])
		size[u], work[u] = size[u]+1, work[u]+degree*(degree+20)
		if p := t.parent(u); p != none {
			size[p], work[p] = size[p]+size[u], work[p]+work[u]
		}
	}
	var loads [parts]int
	t.part = make([]uint8, len(t.node))
	for u := int32(len(t.node)) - 1; u >= 0; u-- {
		switch p := t.parent(u); {
		case size[u] > len(t.node)/(2*parts):
			t.part[u] = topPart
		case p != none && t.part[p] != topPart:
			t.part[u] = t.part[p]
		default:
			least := slices.Index(loads[:], slices.Min(loads[:]))
			t.part[u], loads[least] = uint8(least), loads[least]+work[u]
		}
	}
}

func inParts(work func(part int)) {
	var others sync.WaitGroup
	for part := 1; part < parts; part++ {
		others.Go(func() { work(part) })
	}
	work(0)
	others.Wait()
}

// customize computes all weights, in time proportional to the triangles.
func (m *Metric) customize(in input) {
	inParts(func(part int) {
		for e := part * len(m.up) / parts; e < (part+1)*len(m.up)/parts; e++ {
			m.up[e], m.down[e] = inf, inf
		}
	})
	inParts(func(part int) {
		for tail := part * in.size() / parts; tail < (part+1)*in.size()/parts; tail++ {
			m.takeArcs(in, graph.Node(tail))
		}
	})
	edgeTo := make([][]int32, parts)
	inParts(func(part int) {
		edgeTo[part] = make([]int32, len(m.node))
		m.closeTriangles(uint8(part), edgeTo[part])
	})
	m.closeTriangles(topPart, edgeTo[0])
}

// takeArcs writes only weights of steps from tail, which no other tail's arcs share.
func (m *Metric) takeArcs(in input, tail graph.Node) {
	if in.noThrough[tail] {
		return
	}
	for _, link := range in.out.Of(tail) {
		if in.noThrough[link.Other] || link.Other == tail {
			continue
		}
		u, v, weights := m.rank[tail], m.rank[link.Other], m.up
		if u > v {
			u, v, weights = v, u, m.down
		}
		e := m.first[u]
		for m.head[e] != v {
			e++
		}
		weights[e] = min(weights[e], uint64(link.Cost))
	}
}

// closeTriangles lowers the weights of a part's edges to those of the ways through a lower node.
func (m *Metric) closeTriangles(part uint8, edgeTo []int32) {
	up, down, head := m.up, m.down[:len(m.up)], m.head
	for u := range int32(len(m.node)) {
		if m.part[u] != part || m.firstBelow[u] == m.firstBelow[u+1] {
			continue
		}
		for e := m.first[u]; e < m.first[u+1]; e++ {
			edgeTo[head[e]] = e
		}
		for _, low := range m.lower(u) {
			toLow, fromLow := down[low.edge], up[low.edge]
			heads := head[low.edge+1 : m.first[low.tail+1]]
			ups, downs := up[low.edge+1:][:len(heads)], down[low.edge+1:][:len(heads)]
			for i, v := range heads {
				e := edgeTo[v]
				up[e], down[e] = min(up[e], toLow+ups[i]), min(down[e], downs[i]+fromLow)
			}
		}
	}
}
