package trip

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// Changes is how one graph differs from the one before, as far as routes go.
type Changes struct {
	// Reshaped says that arcs may have new indexes.
	Reshaped bool
	Pairs    []Change
	// Shortcut is a lower bound on any route that has got shorter, and Opening on any
	// that is new. Each is graph.Inf if there is none.
	Shortcut, Opening int64
}

// A Change is what has become of the arcs from one node to another.
type Change struct {
	From, To graph.Node
	// Before and After are the least cost, or graph.Inf.
	Before, After int64
	// better says that some arc now beats all that were there, in cost or deviation.
	better bool
}

// Fits reports whether Follow can take g: each node that has arcs in both graphs
// must be the same in all that matters to a route or a zone.
func (t *Trip) Fits(g *graph.Graph) bool {
	old := t.Graph
	if g.NumSlots() < old.NumSlots() || g.Decimals() != old.Decimals() || g.Geographic() != old.Geographic() {
		return false
	}
	for v := range old.Nodes() {
		if g.ID(v) == "" || len(old.Out().Of(v))+len(old.In().Of(v)) == 0 {
			continue
		}
		x, y, _ := g.Position(v)
		oldX, oldY, _ := old.Position(v)
		if g.ID(v) != old.ID(v) || g.NoThrough()[v] != old.NoThrough()[v] || x != oldX || y != oldY {
			return false
		}
	}
	return true
}

// Follow moves on to a graph that Fits, in time linear in its size. If onlyCosts,
// the caller knows that nothing else has changed.
func (t *Trip) Follow(g *graph.Graph, onlyCosts bool) Changes {
	c := Changes{Shortcut: graph.Inf, Opening: graph.Inf}
	if g == t.Graph {
		return c
	}
	old := *t
	t.Graph = g
	tails, sameArcs := t.dearerOrCheaper(&old)
	c.Reshaped = !sameArcs || !onlyCosts
	if c.Reshaped && t.Deviations != nil || !sameArcs {
		if t.Deviations != nil {
			t.Deviations = deviationsOf(g)
		}
		tails = t.differingTails(&old)
	}
	for _, v := range tails {
		c.Pairs = appendChanges(c.Pairs, v, old.openArcs(v), t.openArcs(v))
	}
	t.repairLabels(&c)
	return c
}

// dearerOrCheaper is the quick comparison of two graphs whose arcs have the same
// indexes. It lists the tails of those whose costs differ.
func (t *Trip) dearerOrCheaper(old *Trip) (tails []graph.Node, sameArcs bool) {
	before, after := old.Graph.Out(), t.Graph.Out()
	if len(before.Links) != len(after.Links) || !slices.Equal(before.Spans, after.Spans) {
		return nil, false
	}
	for v, span := range after.Spans {
		differs := false
		for arc := span.First; arc < span.First+span.Degree; arc++ {
			if before.Links[arc].Other != after.Links[arc].Other {
				return nil, false
			}
			differs = differs || before.Links[arc].Cost != after.Links[arc].Cost
		}
		if differs {
			tails = append(tails, graph.Node(v))
		}
	}
	return tails, true
}

func (t *Trip) differingTails(old *Trip) (tails []graph.Node) {
	for v := range graph.Node(t.Graph.NumSlots()) {
		links, deviations := t.arcsOf(v)
		oldLinks, oldDeviations := old.arcsOf(v)
		if !slices.Equal(links, oldLinks) || !slices.Equal(deviations, oldDeviations) {
			tails = append(tails, v)
		}
	}
	return tails
}

func (t *Trip) arcsOf(v graph.Node) (links []graph.Link, deviations []int64) {
	if int(v) >= t.Graph.NumSlots() {
		return nil, nil
	}
	if span := t.Graph.Out().Spans[v]; t.Deviations != nil {
		deviations = t.Deviations[span.First : span.First+span.Degree]
	}
	return t.Graph.Out().Of(v), deviations
}

type openArc struct {
	head            graph.Node
	cost, deviation int64
}

// openArcs lists the open arcs out of v by head and cost, without those that a
// parallel one matches or beats in both cost and deviation.
func (t *Trip) openArcs(v graph.Node) (arcs []openArc) {
	links, deviations := t.arcsOf(v)
	for i, link := range links {
		arc := openArc{head: link.Other, cost: link.Cost}
		if deviations != nil {
			arc.deviation = deviations[i]
		}
		if link.Cost != graph.Inf {
			arcs = append(arcs, arc)
		}
	}
	slices.SortFunc(arcs, func(a, b openArc) int {
		return cmp.Or(cmp.Compare(a.head, b.head), cmp.Compare(a.cost, b.cost), cmp.Compare(a.deviation, b.deviation))
	})
	kept := arcs[:0]
	for _, arc := range arcs {
		if len(kept) == 0 || !kept[len(kept)-1].covers(arc) {
			kept = append(kept, arc)
		}
	}
	return kept
}

func (a openArc) covers(b openArc) bool {
	return a.head == b.head && a.cost <= b.cost && a.deviation <= b.deviation
}

func appendChanges(changes []Change, tail graph.Node, before, after []openArc) []Change {
	for len(before)+len(after) > 0 {
		c := Change{From: tail}
		if len(after) == 0 || len(before) > 0 && before[0].head < after[0].head {
			c.To = before[0].head
		} else {
			c.To = after[0].head
		}
		var was, is []openArc
		c.Before, was, before = cutHead(before, c.To)
		c.After, is, after = cutHead(after, c.To)
		if !slices.Equal(was, is) {
			c.better = slices.ContainsFunc(is, func(arc openArc) bool {
				return !slices.ContainsFunc(was, func(old openArc) bool { return old.covers(arc) })
			})
			changes = append(changes, c)
		}
	}
	return changes
}

// cutHead splits off the leading arcs that go to head, and gives their least cost.
func cutHead(arcs []openArc, head graph.Node) (least int64, parallel, rest []openArc) {
	n := 0
	for n < len(arcs) && arcs[n].head == head {
		n++
	}
	if n == 0 {
		return graph.Inf, nil, arcs
	}
	return arcs[0].cost, arcs[:n], arcs[n:]
}

// repairLabels keeps the labels valid, and sets c's bounds by them.
func (t *Trip) repairLabels(c *Changes) {
	g := t.Graph
	t.remaining.Grow(g.NumSlots())
	t.travelled.Grow(g.NumSlots())
	var better []Change
	for _, pair := range c.Pairs {
		t.loose = t.loose || pair.After > pair.Before
		if pair.better {
			better = append(better, pair)
		}
	}
	if len(better) == 0 {
		return
	}
	if !t.travelled.computed {
		t.travelled.compute(g, g.Out(), t.From, t.To)
	}
	for _, pair := range better {
		t.remaining.offer(g, pair.To, pair.From, pair.After)
		t.travelled.offer(g, pair.From, pair.To, pair.After)
	}
	t.remaining.spread(g, g.In())
	t.travelled.spread(g, g.Out())
	for _, pair := range better {
		least := Add(Add(t.travelled.of(pair.From), pair.After), t.remaining.of(pair.To))
		c.Shortcut = min(c.Shortcut, least)
		if pair.Before == graph.Inf {
			c.Opening = min(c.Opening, least)
		}
	}
}

// MayBeat reports whether a route may now be shorter than one of the given length,
// which was the shortest under some extra costs.
func (c *Changes) MayBeat(length int64) bool {
	if length == graph.Inf {
		return c.Opening < graph.Inf
	}
	return c.Shortcut < length
}
