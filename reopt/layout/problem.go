package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout/internal/layering"
)

type node struct {
	id, label            string
	group, colour, shape string
	// declared is the layer that events gave the node, or layering.Free.
	declared int32
}

func compareNodes(a, b node) int { return graph.CompareIDs(a.id, b.id) }

type edge = layering.Edge

func compareEdges(a, b edge) int { return cmp.Compare(pairKey(a.From, a.To), pairKey(b.From, b.To)) }

// A problem is a copy of the network, in the graph's own order, and the layout's
// settings.
type problem struct {
	spec   *spec
	nodes  []node
	arcs   []edge
	labels edgeLabels
}

// edgeLabels holds the labels of the arcs between two nodes, by their ids in order.
type edgeLabels map[[2]string][]string

func (l edgeLabels) add(a, b, label string) {
	key := [2]string{min(a, b), max(a, b)}
	l[key] = append(l[key], label)
}

// of joins the distinct labels between two nodes.
func (l edgeLabels) of(a, b string) string {
	labels := l[[2]string{min(a, b), max(a, b)}]
	if len(labels) > 1 {
		labels = slices.Compact(slices.Sorted(slices.Values(labels)))
	}
	return strings.Join(labels, ", ")
}

// Size counts arcs as edges, since they are merged only later.
func (p *problem) Size() (nodes, edges int) { return len(p.nodes), len(p.arcs) }

// canonical returns the nodes sorted by id, and one edge for each pair of nodes
// with arcs, sorted by pair. A drawing then depends on the network alone, and
// not on how the graph happens to store it.
func (p *problem) canonical() ([]node, []edge) {
	byID := make([]int32, len(p.nodes))
	for v := range byID {
		byID[v] = int32(v)
	}
	slices.SortFunc(byID, func(a, b int32) int { return graph.CompareIDs(p.nodes[a].id, p.nodes[b].id) })
	nodes, number := make([]node, len(byID)), make([]int32, len(byID))
	for i, v := range byID {
		nodes[i], number[v] = p.nodes[v], int32(i)
	}

	keys := make([]int64, len(p.arcs))
	for i, a := range p.arcs {
		from, to := number[a.From], number[a.To]
		keys[i] = pairKey(from, to) << 1
		if from > to {
			keys[i]++
		}
	}
	slices.Sort(keys)
	edges := make([]edge, 0, len(keys))
	keys = slices.Compact(keys)
	for i, key := range keys {
		low, high := int32(key>>32), int32(key>>1&(1<<31-1))
		switch {
		case i > 0 && keys[i-1]>>1 == key>>1:
			edges[len(edges)-1].Both = true
		case key&1 == 0:
			edges = append(edges, edge{From: low, To: high})
		default:
			edges = append(edges, edge{From: high, To: low})
		}
	}
	return nodes, edges
}

// pairKey orders pairs of nodes, whichever way round they are given.
func pairKey(a, b int32) int64 { return int64(min(a, b))<<31 | int64(max(a, b)) }

// matchNodes returns each node's index in old, or -1. Both are sorted by id.
func matchNodes(nodes, old []node) []int32 {
	was := make([]int32, len(nodes))
	i := 0
	for v, n := range nodes {
		for i < len(old) && compareNodes(old[i], n) < 0 {
			i++
		}
		was[v] = -1
		if i < len(old) && old[i].id == n.id {
			was[v] = int32(i)
		}
	}
	return was
}
