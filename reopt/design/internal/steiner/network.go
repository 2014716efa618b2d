package steiner

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Network is a private copy of a graph's nodes and open arcs, without loops.
// It is quick to take; Undirected does the rest off the network's goroutine.
type Network struct {
	Decimals int
	IDs      []string
	// Links name their ends by index into IDs.
	Links []Link
}

// A Link is an open arc. Attrs is nil if it has none.
type Link struct {
	Edge
	Cost  int64
	Attrs *graph.ArcAttrs
}

// Copy lists the nodes in the order of g.Nodes.
func Copy(g *graph.Graph) *Network {
	n := &Network{Decimals: g.Decimals(), IDs: make([]string, 0, g.NumNodes()), Links: make([]Link, 0, g.NumArcs())}
	index := make([]int32, g.NumSlots())
	for v := range g.Nodes() {
		index[v], n.IDs = int32(len(n.IDs)), append(n.IDs, g.ID(v))
	}
	for a := range g.Arcs() {
		if a.Cost != graph.Inf && a.From != a.To {
			n.Links = append(n.Links, Link{Edge{index[a.From], index[a.To]}, a.Cost, a.Attrs})
		}
	}
	return n
}

// Size makes a Network an anytime.Problem.
func (n *Network) Size() (nodes, edges int) { return len(n.IDs), len(n.Links) }

// Undirected joins the arcs between two nodes into one edge, and returns the
// cheapest link of each edge. tie, if not nil, orders links of equal cost. Nodes
// are numbered by id and edges by their ends, so history does not show.
func (n *Network) Undirected(tie func(a, b Link) int) (*Graph, []Link) {
	ids := slices.SortedFunc(slices.Values(n.IDs), graph.CompareIDs)
	g := &Graph{IDs: ids}
	index := make([]int32, len(ids))
	for v, id := range n.IDs {
		index[v], _ = g.Lookup(id)
	}
	links := slices.Clone(n.Links)
	for i, l := range links {
		links[i].Edge = Edge{min(index[l.U], index[l.V]), max(index[l.U], index[l.V])}
	}
	slices.SortFunc(links, func(a, b Link) int {
		order := cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V), cmp.Compare(a.Cost, b.Cost))
		if order != 0 || tie == nil || a.Attrs == b.Attrs {
			return order
		}
		return tie(a, b)
	})
	links = slices.CompactFunc(links, func(a, b Link) bool { return a.Edge == b.Edge })
	edges := make([]Edge, len(links))
	for e, l := range links {
		edges[e] = l.Edge
	}
	return NewGraph(ids, edges), links
}

// Deviation is how much more than its cost the link may turn out to cost.
func (l Link) Deviation() int64 { return DeviationOf(l.Attrs) }

// DeviationOf is an arc's deviation, or 0 if it has none.
func DeviationOf(attrs *graph.ArcAttrs) int64 {
	if attrs == nil {
		return 0
	}
	return max(attrs.Deviation, 0)
}

// ByDeviation is a tie for Undirected that prefers the link with less deviation.
func ByDeviation(a, b Link) int { return cmp.Compare(a.Deviation(), b.Deviation()) }

// Encode is the inverse of DecodeNetwork.
func (n *Network) Encode(w *wire.Writer) {
	w.Count(n.Decimals)
	w.Count(len(n.IDs))
	for _, id := range n.IDs {
		w.Text(id)
	}
	w.Count(len(n.Links))
	for _, l := range n.Links {
		w.Count(int(l.U))
		w.Count(int(l.V))
		w.Int(l.Cost)
		w.Bool(l.Attrs != nil)
		if l.Attrs == nil {
			continue
		}
		w.Int(l.Attrs.PrimaryCost)
		w.Int(l.Attrs.RecoveryCost)
		w.Int(l.Attrs.Deviation)
		w.Count(len(l.Attrs.RecoveryByScenario))
		for _, name := range slices.Sorted(maps.Keys(l.Attrs.RecoveryByScenario)) {
			w.Text(name)
			w.Int(l.Attrs.RecoveryByScenario[name])
		}
	}
}

// DecodeNetwork leaves faults to the reader's Close.
func DecodeNetwork(r *wire.Reader) *Network {
	n := &Network{Decimals: r.Count(18)}
	for range r.Length() {
		n.IDs = append(n.IDs, r.Text())
	}
	last := len(n.IDs) - 1
	if last < 0 {
		r.Count(0)
		return n
	}
	for range r.Length() {
		l := Link{Edge: Edge{int32(r.Count(last)), int32(r.Count(last))}, Cost: r.Int()}
		if r.Bool() {
			l.Attrs = &graph.ArcAttrs{PrimaryCost: r.Int(), RecoveryCost: r.Int(), Deviation: r.Int(), RecoveryByScenario: map[string]int64{}}
			for range r.Length() {
				name := r.Text()
				l.Attrs.RecoveryByScenario[name] = r.Int()
			}
		}
		n.Links = append(n.Links, l)
	}
	return n
}
