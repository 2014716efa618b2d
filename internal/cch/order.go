package cch

import (
	"context"
	"errors"
	"math"
	"slices"
)

// errUnsuited says that a hierarchy would be too large to be of use.
var errUnsuited = errors.New("the graph has no small separators")

const (
	// lowDegree is the most neighbours that a node may have to be ranked ahead of
	// the dissection. That leaves it a quarter of a road network, and costs few edges.
	lowDegree = 5
	// hubDegree is a number of neighbours that no road network has.
	hubDegree = 1000
)

// contractionOrder lists the nodes from the lowest rank to the highest. It needs no
// coordinates.
func contractionOrder(ctx context.Context, in input) ([]int32, error) {
	neighbours := in.neighbours()
	if slices.ContainsFunc(neighbours, func(list []int32) bool { return len(list) > hubDegree }) {
		return nil, errUnsuited
	}
	order, rest := contractLowDegrees(neighbours)
	d := dissection{order: order, neighbours: neighbours, local: make([]int32, len(neighbours))}
	err := d.orderComponents(ctx, rest)
	return d.order, err
}

// contractLowDegrees removes nodes of low degree and joins their neighbours. It takes
// no two neighbours in one round, so that a long road gives a shallow hierarchy.
func contractLowDegrees(neighbours [][]int32) (order, rest []int32) {
	order, rest = make([]int32, 0, len(neighbours)), make([]int32, len(neighbours))
	for n := range rest {
		rest[n] = int32(n)
	}
	waitsUntil := make([]int32, len(neighbours))
	for round, degree := int32(0), 2; degree <= lowDegree; round++ {
		before := len(rest)
		rest = slices.DeleteFunc(rest, func(n int32) bool {
			if len(neighbours[n]) > degree || waitsUntil[n] > round {
				return false
			}
			for _, a := range neighbours[n] {
				list := slices.DeleteFunc(neighbours[a], func(b int32) bool { return b == n || slices.Contains(neighbours[n], b) })
				for _, b := range neighbours[n] {
					if b != a {
						list = append(list, b)
					}
				}
				neighbours[a], waitsUntil[a] = list, round+1
			}
			order, neighbours[n] = append(order, n), nil
			return true
		})
		if before-len(rest) <= before/200 {
			degree++
		}
	}
	return order, rest
}

// A dissection ranks each part's separator above the pieces that it leaves.
type dissection struct {
	order      []int32
	neighbours [][]int32
	// local is zero between uses. It marks the nodes of a set, or numbers them from 1.
	local  []int32
	cutter cutter
}

func (d *dissection) orderComponents(ctx context.Context, nodes []int32) error {
	for _, component := range d.components(nodes) {
		if len(component) <= 3 {
			d.order = append(d.order, component...)
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		// A grid needs the square root of its size, and roads far less.
		separator := d.cutter.separate(d.subgraph(component), 32+2*int(math.Sqrt(float64(len(component)))))
		if separator == nil {
			return errUnsuited
		}
		for i, n := range separator {
			separator[i], component[n] = component[n], -1
		}
		if err := d.orderComponents(ctx, slices.DeleteFunc(component, func(n int32) bool { return n < 0 })); err != nil {
			return err
		}
		d.order = append(d.order, separator...)
	}
	return nil
}

// components splits a set of nodes, and lists each part breadth first.
func (d *dissection) components(nodes []int32) (parts [][]int32) {
	for _, n := range nodes {
		d.local[n] = 1
	}
	queue := make([]int32, 0, len(nodes))
	for _, start := range nodes {
		if d.local[start] == 0 {
			continue
		}
		first := len(queue)
		queue, d.local[start] = append(queue, start), 0
		for next := first; next < len(queue); next++ {
			for _, n := range d.neighbours[queue[next]] {
				if d.local[n] != 0 {
					queue, d.local[n] = append(queue, n), 0
				}
			}
		}
		parts = append(parts, queue[first:])
	}
	return parts
}

// subgraph numbers nodes by their places in the list. It is valid until the next call.
func (d *dissection) subgraph(nodes []int32) subgraph {
	for i, n := range nodes {
		d.local[n] = int32(i) + 1
	}
	g := subgraph{append(d.cutter.first[:0], 0), d.cutter.head[:0]}
	for _, n := range nodes {
		for _, other := range d.neighbours[n] {
			if d.local[other] != 0 {
				g.head = append(g.head, d.local[other]-1)
			}
		}
		g.first = append(g.first, int32(len(g.head)))
	}
	for _, n := range nodes {
		d.local[n] = 0
	}
	return g
}
