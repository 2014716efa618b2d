package design_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

type spot = [2]float64

type locationalReferee struct {
	method string
	// customers is how many to draw, or 0 for all nodes.
	customers int
	rooted    bool

	root string
	// listed overrides the default of all nodes or none.
	listed map[string]bool
	sites  map[string][]spot
}

func (r *locationalReferee) scatter(s *robustStream, id string) events.Op {
	x, y, radius := 10*s.Float64(), 10*s.Float64(), 12*s.Float64()
	op := &events.NodeUpdate{Node: id}
	for range 1 + s.IntN(3) {
		op.Locations = append(op.Locations, spot{x + radius*(s.Float64()-0.5), y + radius*(s.Float64()-0.5)})
	}
	return op
}

func (r *locationalReferee) create(s *robustStream) (ops []events.Op) {
	for v := range s.nodes {
		ops = append(ops, r.scatter(s, strconv.Itoa(v)))
	}
	op := &events.DesignCreate{Design: "d", Model: "locational", Method: r.method}
	for range r.customers {
		op.Customers = append(op.Customers, s.anyNode())
	}
	if r.rooted {
		op.Root = s.anyNode()
	}
	return append(ops, op)
}

func (r *locationalReferee) mutate(s *robustStream) events.Op {
	id := s.anyNode()
	switch sites := r.sites[id]; s.IntN(5) {
	case 0:
		return &events.CustomerAdd{Design: "d", Node: id}
	case 1:
		return &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Locations: sites[min(1, len(sites)/2):]}}
	case 2:
		wider := append(slices.Clone(sites[:min(2, len(sites))]), spot{10 * s.Float64(), 10 * s.Float64()})
		return &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Locations: wider}}
	}
	return r.scatter(s, id)
}

func (r *locationalReferee) follow(op events.Op) {
	if r.sites == nil {
		r.sites, r.listed = map[string][]spot{}, map[string]bool{}
	}
	switch op := op.(type) {
	case *events.DesignCreate:
		r.root = op.Root
		for _, id := range op.Customers {
			r.listed[id] = true
		}
	case *events.NodeUpdate:
		r.sites[op.Node] = op.Locations
	case *events.CustomerAdd:
		r.listed[op.Node] = true
	case *events.CustomerRemove:
		r.listed[op.Node] = false
	case *events.NodeRemove:
		delete(r.listed, op.Node)
		delete(r.sites, op.Node)
	}
}

// served lists the customers that a design does not call unreachable.
func (r *locationalReferee) served(g *graph.Graph, d *design.Document) (ids []string) {
	for v := range g.Nodes() {
		id := g.ID(v)
		customer, listed := r.listed[id]
		if (customer || !listed && r.customers == 0 || id == r.root) && !slices.Contains(d.Unreachable, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (r *locationalReferee) usable(g *graph.Graph) map[pair]outlay {
	outlays := outlaysOf(g)
	maps.DeleteFunc(outlays, func(ends pair, _ outlay) bool { return r.sites[ends[0]] == nil || r.sites[ends[1]] == nil })
	return outlays
}

func apart(p, q spot) int64 { return int64(math.Round(1e6 * math.Hypot(p[0]-q[0], p[1]-q[1]))) }

// longest is the worst case of a tree whose edges come parents first.
func (r *locationalReferee) longest(edges []design.Edge) int64 {
	below := map[string][3]int64{}
	for _, e := range slices.Backward(edges) {
		parent, child := below[e.From], below[e.To]
		for k, p := range r.sites[e.From] {
			most := int64(0)
			for l, q := range r.sites[e.To] {
				most = max(most, apart(p, q)+child[l])
			}
			parent[k] += most
		}
		below[e.From] = parent
	}
	if len(edges) == 0 {
		return 0
	}
	top := below[edges[0].From]
	return slices.Max(top[:])
}

// tryAll is longest by brute force, with the first nodes' positions given.
func (r *locationalReferee) tryAll(edges []design.Edge, nodes []string, at map[string]spot) (most int64) {
	if len(nodes) == 0 {
		for _, e := range edges {
			most += apart(at[e.From], at[e.To])
		}
		return most
	}
	for _, p := range r.sites[nodes[0]] {
		at[nodes[0]] = p
		most = max(most, r.tryAll(edges, nodes[1:], at))
	}
	return most
}

func (r *locationalReferee) verify(g *graph.Graph, d *design.Document) error {
	outlays, served := r.usable(g), r.served(g, d)
	nodes, err := treeNodes(d, outlays, r.root)
	if err != nil {
		return err
	}
	if nodes == nil {
		nodes = served[:min(1, len(served))]
	}
	for _, id := range slices.Concat(served, nodes) {
		if !slices.Contains(nodes, id) || !slices.Contains(r.sites[id], d.Positions[id]) || len(d.Positions) != len(nodes) {
			return fmt.Errorf("node %s is not in the tree at one of its locations", id)
		}
	}
	reached := slices.Clone(nodes)
	for i := 0; i < len(reached); i++ {
		for v := range g.Nodes() {
			if _, ok := outlays[pairOf(reached[i], g.ID(v))]; ok && !slices.Contains(reached, g.ID(v)) {
				reached = append(reached, g.ID(v))
			}
		}
	}
	if slices.ContainsFunc(d.Unreachable, func(id string) bool { return slices.Contains(reached, id) }) {
		return fmt.Errorf("the tree can reach %v", reached)
	}
	worst := r.longest(d.Edges)
	if len(nodes) <= 7 {
		worst = r.tryAll(d.Edges, nodes, map[string]spot{})
	}
	if shown := r.tryAll(d.Edges, nil, d.Positions); shown != worst || micros(d.Cost) != worst {
		return fmt.Errorf("the worst case is %d, and the positions give %d", worst, shown)
	}
	return nil
}

// least visits every tree on the served customers whose price can still be the least.
// A tree's price never falls as it grows.
func (r *locationalReferee) least(g *graph.Graph, d *design.Document, price func([]design.Edge) int64) int64 {
	served, best := r.served(g, d), int64(math.MaxInt64)
	if len(served) == 0 {
		return 0
	}
	var grow func(nodes []string, tree []design.Edge, free []pair)
	grow = func(nodes []string, tree []design.Edge, free []pair) {
		cost := price(tree)
		if !slices.ContainsFunc(served, func(id string) bool { return !slices.Contains(nodes, id) }) {
			best = min(best, cost)
		}
		for cost < best {
			i := slices.IndexFunc(free, func(p pair) bool { return slices.Contains(nodes, p[0]) != slices.Contains(nodes, p[1]) })
			if i < 0 {
				return
			}
			e := design.Edge{From: free[i][0], To: free[i][1]}
			free = slices.Concat(free[:i], free[i+1:])
			if slices.Contains(nodes, e.To) {
				e.From, e.To = e.To, e.From
			}
			grow(append(nodes, e.To), append(tree, e), free)
		}
	}
	grow([]string{served[0]}, nil, slices.SortedFunc(maps.Keys(r.usable(g)), func(a, b pair) int {
		return cmp.Compare(a[0]+" "+a[1], b[0]+" "+b[1])
	}))
	return best
}

func (r *locationalReferee) optimum(g *graph.Graph, d *design.Document) int64 {
	return r.least(g, d, r.longest)
}

// standIn prices a tree as the method worst or avg does.
func (r *locationalReferee) standIn(edges []design.Edge) (total int64) {
	for _, e := range edges {
		var lengths []int64
		var sum int64
		for _, p := range r.sites[e.From] {
			for _, q := range r.sites[e.To] {
				lengths, sum = append(lengths, apart(p, q)), sum+apart(p, q)
			}
		}
		if r.method == "worst" {
			total += slices.Max(lengths)
		} else {
			total += sum / int64(len(lengths))
		}
	}
	return total
}
