package twolevel

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
	"github.com/reoptd/reoptd/reopt/graph"
)

// keptCommits is how many plain commits a solver can be behind and still honour each.
const keptCommits = 4

// listedLinks are those that commits have listed, by linkKey. They follow from the events
// alone. A plain commit, one without a list, builds whatever the solver has found, so
// only the solver knows its links.
type listedLinks = immutable.Map[model.Edge]

func linkKey(link model.Edge) string {
	return strconv.Quote(min(link.From, link.To)) + max(link.From, link.To)
}

// A commitLog counts the plain commits.
type commitLog struct {
	commits int
	// recent makes the stages of the last ones, oldest first.
	recent []func() *stage
}

// after returns the stages of the commits after the first so many.
func (l commitLog) after(honoured int) []func() *stage {
	return l.recent[max(0, len(l.recent)-(l.commits-honoured)):]
}

func (p *problem) committed() bool { return p.commits > 0 || p.listed.Len() > 0 }

// unbuilt is the stage as if nothing were built.
func (st *stage) unbuilt() *stage {
	free := *st
	free.listed = listedLinks{}
	return &free
}

func (s *spec) Commit(g *graph.Graph, op *events.DesignCommit, freeze func() func() *graph.Graph) (model.Spec, error) {
	next := *s
	for key, link := range s.listed.All() {
		// A link that is out of use at a commit no longer counts as built.
		if _, open := findLink(g, link); !open {
			next.listed = next.listed.Without(key)
		}
	}
	if op.Edges != nil {
		return &next, next.list(g, *op.Edges)
	}
	// Designs and commits share the frozen graph, so a commit takes no memory of its own.
	frozen, demand := freeze(), next.demand
	committed := func() *stage { return &stage{demand, steiner.Copy(frozen())} }
	next.commits++
	next.recent = append(slices.Clone(s.recent[max(0, len(s.recent)+1-keptCommits):]), committed)
	return &next, nil
}

// list adds built links. They must form a forest with those listed before.
func (d *demand) list(g *graph.Graph, edges []events.BuiltEdge) error {
	index, parts := map[string]int32{}, steiner.NewSets(int32(2*(d.listed.Len()+len(edges))))
	join := func(link model.Edge) bool {
		for _, id := range []string{link.From, link.To} {
			if _, ok := index[id]; !ok {
				index[id] = int32(len(index))
			}
		}
		return parts.Join(index[link.From], index[link.To])
	}
	for _, link := range d.listed.All() {
		join(link)
	}
	for _, edge := range edges {
		link := model.Edge{From: edge.From, To: edge.To, Primary: edge.Primary}
		if exists, _ := findLink(g, link); !exists {
			return fmt.Errorf("edges: no arc joins %q and %q", link.From, link.To)
		}
		before, known := d.listed.Get(linkKey(link))
		if !known && !join(link) {
			return fmt.Errorf("edges: the link from %q to %q closes a cycle of built links, and a design is a tree", link.From, link.To)
		}
		link.Primary = link.Primary || before.Primary
		if !known || link != before {
			d.listed = d.listed.With(linkKey(link), link)
		}
	}
	return nil
}

// findLink reports whether g has an arc between a link's ends, and an open one.
func findLink(g *graph.Graph, link model.Edge) (exists, open bool) {
	from, hasFrom := g.Lookup(link.From)
	to, hasTo := g.Lookup(link.To)
	if !hasFrom || !hasTo {
		return false, false
	}
	for _, ends := range [][2]graph.Node{{from, to}, {to, from}} {
		for arc := range g.Between(ends[0], ends[1]) {
			exists, open = true, open || arc.Cost != graph.Inf
		}
	}
	return exists, open
}
