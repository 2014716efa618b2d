package osm

import "slices"

// largePiece is the number of nodes from which a piece of the network is always kept.
const largePiece = 1000

// mainPieces says which nodes to keep, and counts the pieces and the nodes that are dropped.
//
// A position that snapped to a fenced yard, or to a one-way street that leaves
// the extract, would have no route. So only the large strongly connected
// components are kept, with the roads between them. A map that has none loses
// only those unconnected pieces that are at most half the size of its largest.
func (net *network) mainPieces() (keep []bool, pieces, dropped int) {
	keep = net.betweenLargeComponents()
	everywhere := func(int32, int32) bool { return true }
	if !slices.Contains(keep, true) {
		piece, sizes := net.label(net.inOrder(), everywhere)
		largest := slices.Max(sizes)
		for u := range keep {
			size := sizes[piece[u]]
			keep[u] = size >= largePiece || size > 1 && 2*size > largest
		}
	}
	var lost []int32
	for u := range int32(len(keep)) {
		// A node whose neighbours are all outside the file is no piece of a road.
		if !keep[u] && net.first[u] < net.first[u+1] {
			lost = append(lost, u)
		}
	}
	_, sizes := net.label(lost, func(_, i int32) bool { return !keep[net.head[i]] })
	return keep, len(sizes), len(lost)
}

func (net *network) inOrder() []int32 {
	order := make([]int32, len(net.nodes))
	for u := range order {
		order[u] = int32(u)
	}
	return order
}

// leaves and enters report whether a path can go on from u along its link i, or come to u against it.
func (net *network) leaves(u, i int32) bool { return net.out[i] != closed && !net.barrier[u] }
func (net *network) enters(_, i int32) bool { return net.in[i] != closed && !net.barrier[net.head[i]] }

// label searches from each start in turn, over the links that follow allows and
// the nodes that no earlier search took. It returns by node the number of the
// search that took it, or absent, and how many each search took.
func (net *network) label(starts []int32, follow func(u, i int32) bool) (piece []int32, sizes []int) {
	piece = slices.Repeat([]int32{absent}, len(net.nodes))
	var stack []int32
	for _, start := range starts {
		if piece[start] != absent {
			continue
		}
		number, size := int32(len(sizes)), 0
		piece[start] = number
		for stack = append(stack, start); len(stack) > 0; size++ {
			u := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for i := net.first[u]; i < net.first[u+1]; i++ {
				if v := net.head[i]; piece[v] == absent && follow(u, i) {
					piece[v] = number
					stack = append(stack, v)
				}
			}
		}
		sizes = append(sizes, size)
	}
	return piece, sizes
}

// betweenLargeComponents marks the nodes that a large strongly connected component
// reaches and that reach one. The components are by Kosaraju's algorithm.
func (net *network) betweenLargeComponents() []bool {
	component, sizes := net.label(net.reversePostorder(), net.enters)
	var large []int32
	for u, c := range component {
		if sizes[c] >= largePiece {
			large = append(large, int32(u))
		}
	}
	reached, _ := net.label(large, net.leaves)
	reaches, _ := net.label(large, net.enters)
	keep := make([]bool, len(net.nodes))
	for u := range keep {
		keep[u] = reached[u] != absent && reaches[u] != absent
	}
	// A barrier is the end of the road before it.
	for u := range int32(len(keep)) {
		for i := net.first[u]; net.barrier[u] && i < net.first[u+1]; i++ {
			v := net.head[i]
			keep[u] = keep[u] || keep[v] && !net.barrier[v] && net.in[i] != closed && net.out[i] != closed
		}
	}
	return keep
}

// reversePostorder lists the nodes by a depth-first search, the last to be finished first.
func (net *network) reversePostorder() []int32 {
	type frame struct{ node, next int32 }
	order, seen := make([]int32, 0, len(net.nodes)), make([]bool, len(net.nodes))
	var stack []frame
	for start := range int32(len(seen)) {
		if !seen[start] {
			seen[start], stack = true, append(stack, frame{start, net.first[start]})
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			u, i := top.node, top.next
			top.next++
			if i == net.first[u+1] {
				order, stack = append(order, u), stack[:len(stack)-1]
			} else if v := net.head[i]; !seen[v] && net.leaves(u, i) {
				seen[v], stack = true, append(stack, frame{v, net.first[v]})
			}
		}
	}
	slices.Reverse(order)
	return order
}
