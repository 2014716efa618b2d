package cch

import (
	"iter"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An input is what a hierarchy needs of a graph.
type input struct {
	out       *graph.Adjacency
	noThrough []bool
}

func inputOf(g *graph.Graph) input { return input{g.Out(), g.NoThrough()} }

// clone returns a copy for another goroutine.
func (in input) clone() input {
	return input{&graph.Adjacency{Spans: slices.Clone(in.out.Spans), Links: slices.Clone(in.out.Links)}, slices.Clone(in.noThrough)}
}

func (in input) size() int { return len(in.out.Spans) }

// arcs yields each arc's tail and link, but for loops.
func (in input) arcs() iter.Seq2[graph.Node, graph.Link] {
	return func(yield func(graph.Node, graph.Link) bool) {
		for tail := range graph.Node(in.size()) {
			for _, link := range in.out.Of(tail) {
				if link.Other != tail && !yield(tail, link) {
					return
				}
			}
		}
	}
}

// neighbours lists the nodes that an arc in either direction joins to each node.
func (in input) neighbours() [][]int32 {
	degree, total := make([]int32, in.size()), 0
	for tail, link := range in.arcs() {
		degree[tail]++
		degree[link.Other]++
		total += 2
	}
	lists, all := make([][]int32, in.size()), make([]int32, total)
	for n, d := range degree {
		lists[n], all = all[:0:d], all[d:]
	}
	for tail, link := range in.arcs() {
		lists[tail], lists[link.Other] = append(lists[tail], link.Other), append(lists[link.Other], tail)
	}
	for n, list := range lists {
		slices.Sort(list)
		lists[n] = slices.Compact(list)
	}
	return lists
}
