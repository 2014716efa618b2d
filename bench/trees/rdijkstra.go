package main

import (
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// rDijkstra is the R-Auction paper's baseline: keep the new root's old subtree,
// and grow the rest by Dijkstra's algorithm on an indexed binary heap.
type rDijkstra struct {
	g      *graph.Graph
	dist   []int64
	parent []graph.Node
	place  []int32 // in heap, counting from 1
	heap   []graph.Node
	kept   []graph.Node
}

func newRDijkstra(g *graph.Graph) *rDijkstra {
	n := g.NumSlots()
	return &rDijkstra{g: g, dist: make([]int64, n), parent: make([]graph.Node, n), place: make([]int32, n)}
}

func (d *rDijkstra) reroot(old *tree.Tree, root graph.Node) {
	for n := range d.dist {
		d.dist[n], d.parent[n] = graph.Inf, graph.None
	}
	d.dist[root], d.kept, d.heap = 0, append(d.kept[:0], root), append(d.heap[:0], graph.None)
	for next := 0; next < len(d.kept); next++ {
		tail := d.kept[next]
		for _, link := range d.g.Out().Of(tail) {
			if head := link.Other; old.Parent(head) == tail && d.dist[head] == graph.Inf {
				d.dist[head], d.parent[head] = old.Dist(head)-old.Dist(root), tail
				d.kept = append(d.kept, head)
			}
		}
	}
	for _, tail := range d.kept {
		d.scan(tail)
	}
	for len(d.heap) > 1 {
		d.scan(d.pop())
	}
}

func (d *rDijkstra) scan(tail graph.Node) {
	if d.g.NoThrough()[tail] {
		return
	}
	for _, link := range d.g.Out().Of(tail) {
		head := link.Other
		if dist := d.dist[tail] + link.Cost; dist < d.dist[head] {
			if d.dist[head] == graph.Inf {
				d.place[head], d.heap = int32(len(d.heap)), append(d.heap, head)
			}
			d.dist[head], d.parent[head] = dist, tail
			i := d.place[head]
			for ; i > 1 && d.dist[d.heap[i/2]] > dist; i /= 2 {
				d.put(i, d.heap[i/2])
			}
			d.put(i, head)
		}
	}
}

func (d *rDijkstra) put(i int32, n graph.Node) { d.heap[i], d.place[n] = n, i }

func (d *rDijkstra) pop() graph.Node {
	end := int32(len(d.heap) - 1)
	top, last := d.heap[1], d.heap[end]
	i := int32(1)
	for child := int32(2); child < end; child = 2 * i {
		if child+1 < end && d.dist[d.heap[child+1]] < d.dist[d.heap[child]] {
			child++
		}
		if d.dist[d.heap[child]] >= d.dist[last] {
			break
		}
		d.put(i, d.heap[child])
		i = child
	}
	d.put(i, last)
	d.heap = d.heap[:end]
	return top
}
