// Package arbor is what the models whose design is one plain tree share: the tree's
// place in the search driver, and the directed-cut program of an arborescence. A model
// adds the tree's cost.
package arbor

import (
	"crypto/sha256"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A Tree is a design: a node and the edges of a tree around it. The empty tree
// starts at steiner.None.
type Tree struct {
	Start int32
	Edges []int32
	Cost  int64
}

// An Instance is one model's problem at one moment.
type Instance interface {
	// Net is the graph whose nodes and edges a Tree names.
	Net() *steiner.Graph
	// Decimals are those of its amounts.
	Decimals() int
	// Describe writes all that an answer depends on, apart from Net.
	Describe(w *wire.Writer)
	// Repair quickly makes a valid tree from what is left of an old one.
	Repair(old Tree) Tree
	// Inherit says what a bound on an older instance of the model still proves.
	Inherit(old Instance, bound int64) InheritedBound
	// Search improves r's tree and bound. It is abandoned as soon as they meet.
	Search(r *Run) error
	// Answer fills in what is the model's own.
	Answer(t Tree, a *model.Answer)
}

// An InheritedBound is a lower bound on the trees that lack one of the Required
// nodes, or on all trees if there are none.
type InheritedBound struct {
	Bound    int64
	Required []int32
}

// Orient lists the tree's nodes, parents first, and by node the arc that enters it.
func (t Tree) Orient(g *steiner.Graph) (order, parent []int32) {
	if t.Start == steiner.None {
		return nil, nil
	}
	inTree := steiner.Mark(len(g.Edges), t.Edges)
	return g.Orient(t.Start, func(e int32) bool { return inTree[e] })
}

// Pose hands an instance to the driver.
func Pose(in Instance) (driver.Posed[Tree], error) {
	return driver.Posed[Tree]{Instance: &adapter{Instance: in}, Identity: identify(in), Decimals: in.Decimals()}, nil
}

func identify(in Instance) driver.Identity {
	var w wire.Writer
	g := in.Net()
	w.Count(len(g.IDs))
	for _, id := range g.IDs {
		w.Text(id)
	}
	w.Count(len(g.Edges))
	for _, e := range g.Edges {
		w.Count(int(e.U))
		w.Count(int(e.V))
	}
	in.Describe(&w)
	return sha256.Sum256(w.Bytes)
}

// An adapter makes an Instance a driver.Instance. The solution's one note is the
// tree's start.
type adapter struct {
	Instance
	inherited InheritedBound
}

func (a *adapter) Inherit(old driver.Instance[Tree], bound int64) int64 {
	if before, ok := old.(*adapter); ok {
		a.inherited = a.Instance.Inherit(before.Instance, bound)
	}
	if a.inherited.Required != nil {
		return 0
	}
	return a.inherited.Bound
}

func (a *adapter) First(last model.Solution) (t Tree, cost, bound int64) {
	g, old := a.Net(), Tree{Start: steiner.None}
	for _, id := range last.Notes {
		if v, ok := g.Lookup(id); ok {
			old.Start = v
		}
	}
	for _, link := range last.Edges {
		if arc := g.Find(link.From, link.To); arc != steiner.None {
			old.Edges = append(old.Edges, arc>>1)
		}
	}
	old.Edges = steiner.Forest(g, old.Edges)
	t = a.Repair(old)
	return t, t.Cost, 0
}

func (a *adapter) Search(r *driver.Run[Tree]) error { return a.Instance.Search(&Run{r, a.inherited}) }

func (a *adapter) Answer(t Tree, answer *model.Answer) {
	answer.Edges, answer.Scenarios = []model.Edge{}, map[string]model.Recovery{}
	if g := a.Net(); t.Start != steiner.None {
		answer.Notes = []string{g.IDs[t.Start]}
		order, parent := t.Orient(g)
		for _, v := range order[1:] {
			answer.Edges = append(answer.Edges, model.Edge{From: g.IDs[g.Tail(parent[v])], To: g.IDs[v]})
		}
	}
	a.Instance.Answer(t, answer)
}
