package locational

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// An instance has only the edges whose ends both have a position.
type instance struct {
	*steiner.Graph
	ruler
	method   string
	decimals int
	sites    [][]point
	// root is one of the customers, or None if there is none.
	root int32
	// customer marks those that the root can reach.
	customer    []bool
	unreachable []string
}

func (p *problem) Pose() (driver.Posed[arbor.Tree], error) {
	in := p.instance()
	posed, err := arbor.Pose(in)
	if in.method == given {
		posed.Instance = &survey{in: in}
	}
	return posed, err
}

func (p *problem) instance() *instance {
	whole, _ := p.Undirected(nil)
	in := &instance{ruler: ruler(math.Pow10(p.Decimals)), method: p.method, decimals: p.Decimals,
		sites: make([][]point, len(p.IDs)), root: steiner.None, customer: make([]bool, len(p.IDs))}
	for i, id := range p.IDs {
		v, _ := whole.Lookup(id)
		in.sites[v] = p.sites[i]
	}
	in.Graph, _ = whole.Subgraph(func(e int32) bool {
		return in.sites[whole.Edges[e].U] != nil && in.sites[whole.Edges[e].V] != nil
	})

	parts := steiner.NewSets(in.NumNodes())
	for _, e := range in.Edges {
		parts.Join(e.U, e.V)
	}
	var placed []int32
	count := make([]int, len(in.IDs))
	for v := range in.NumNodes() {
		if p.serves(in.IDs[v]) && in.sites[v] != nil {
			placed = append(placed, v)
			count[parts.Find(v)]++
		}
	}
	// Without a root, the design serves the part that has the most customers.
	for _, v := range placed {
		if in.IDs[v] == p.root {
			in.root = v
			break
		}
		if in.root == steiner.None || count[parts.Find(v)] > count[parts.Find(in.root)] {
			in.root = v
		}
	}
	for v := range in.NumNodes() {
		if p.serves(in.IDs[v]) {
			in.customer[v] = in.sites[v] != nil && (p.method == given || parts.Find(v) == parts.Find(in.root))
			if !in.customer[v] {
				in.unreachable = append(in.unreachable, in.IDs[v])
			}
		}
	}
	return in
}

func (in *instance) Net() *steiner.Graph { return in.Graph }

func (in *instance) Decimals() int { return in.decimals }

func (in *instance) Describe(w *wire.Writer) {
	w.Text(in.method)
	w.Count(in.decimals)
	w.Int(int64(in.root))
	for v, sites := range in.sites {
		w.Bool(in.customer[v])
		w.Count(len(sites))
		for _, p := range sites {
			w.Float(p[0])
			w.Float(p[1])
		}
	}
	for _, id := range in.unreachable {
		w.Text(id)
	}
}

// tree prunes some edges that join the customers, and finds their worst case.
func (in *instance) tree(edges []int32, pause func()) arbor.Tree {
	t := arbor.Tree{Start: in.root, Edges: steiner.Prune(in.Graph, edges, in.root, in.customer)}
	t.Cost, _ = in.worstCase(t, pause)
	return t
}

// discs gives each node a disc that holds its sites.
func (in *instance) discs() (middle []point, radius []int64) {
	middle, radius = make([]point, len(in.IDs)), make([]int64, len(in.IDs))
	for v, sites := range in.sites {
		middle[v] = centroid(sites)
		for _, p := range sites {
			radius[v] = max(radius[v], in.length(middle[v], p))
		}
	}
	return middle, radius
}

func (in *instance) Repair(old arbor.Tree) arbor.Tree {
	if in.root == steiner.None {
		return arbor.Tree{Start: steiner.None}
	}
	// An edge between two discs is at most as long as this, which is quick to find.
	middle, radius := in.discs()
	cost := make([]int64, len(in.Edges))
	for e, edge := range in.Edges {
		cost[e] = in.length(middle[edge.U], middle[edge.V])/2 + radius[edge.U]/2 + radius[edge.V]/2
	}
	for _, e := range old.Edges {
		cost[e] = 0
	}
	joined := steiner.Forest(in.Graph, append(old.Edges, steiner.Connect(in.Graph, cost, in.root, in.customer)...))
	return in.tree(joined, func() {})
}

// Inherit keeps the bound for the trees that have not become shorter: those with
// no new edge, and no node that has lost a location.
func (in *instance) Inherit(older arbor.Instance, bound int64) arbor.InheritedBound {
	old, ok := older.(*instance)
	if !ok || in.method != exact || old.decimals != in.decimals {
		return arbor.InheritedBound{}
	}
	inherited, lost := arbor.InheritedBound{Bound: bound}, false
	touch := func(nodes ...int32) {
		if inherited.Required != nil {
			nodes = slices.DeleteFunc(nodes, func(v int32) bool { return !slices.Contains(inherited.Required, v) })
		}
		inherited.Required, lost = nodes, lost || len(nodes) == 0
	}
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	dropped := slices.Clone(old.customer)
	for v, was := range nodes {
		if was == steiner.None {
			continue
		}
		dropped[was] = dropped[was] && !in.customer[v]
		if !slices.Equal(old.sites[was], in.sites[v]) &&
			slices.ContainsFunc(old.sites[was], func(p point) bool { return !slices.Contains(in.sites[v], p) }) {
			touch(int32(v))
		}
	}
	for e, was := range edges {
		if was == steiner.None {
			touch(in.Edges[e].U, in.Edges[e].V)
		}
	}
	if lost || slices.Contains(dropped, true) {
		return arbor.InheritedBound{}
	}
	return inherited
}

func (in *instance) Answer(t arbor.Tree, a *model.Answer) {
	_, choice := in.worstCase(t, func() {})
	in.describe(choice, a)
}

func (in *instance) describe(choice scenario, a *model.Answer) {
	positions, unplaced := map[string]point{}, []string{}
	for v, id := range in.IDs {
		if in.sites[v] == nil {
			unplaced = append(unplaced, id)
		} else if choice[v] != unchosen {
			positions[id] = in.sites[v][choice[v]]
		}
	}
	a.Unreachable = in.unreachable
	a.Set("method", in.method)
	a.Set("positions", positions)
	a.Set("unplaced", unplaced)
}
