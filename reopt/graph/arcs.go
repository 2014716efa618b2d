package graph

import (
	"fmt"
	"iter"
)

// An Arc is a copy of one arc of the graph.
type Arc struct {
	From, To Node
	Key      string
	// Cost is Inf if the arc is closed.
	Cost int64
	// Attrs is nil for an arc that has none.
	Attrs *ArcAttrs
	// Length is in metres, and counts only if HasLength. [Graph.Length] has the default.
	Length    float64
	HasLength bool
	Label     string
}

// Unset marks an amount in ArcAttrs that was not given.
const Unset int64 = -1

// ArcAttrs are the amounts that only designs use, in the graph's units. They
// never change once on an arc, so they may be shared.
type ArcAttrs struct {
	PrimaryCost, RecoveryCost, Deviation int64
	RecoveryByScenario                   map[string]int64
}

func (g *Graph) arcAt(from Node, i int32) Arc {
	link := g.out.Links[i]
	return g.extras.get(g.out.tags[i]).arc(from, link.Other, link.Cost)
}

// Arcs yields every arc, grouped by the node that it leaves.
func (g *Graph) Arcs() iter.Seq[Arc] {
	return func(yield func(Arc) bool) {
		for from, s := range g.out.Spans {
			for i := s.First; i < s.First+s.Degree; i++ {
				if !yield(g.arcAt(Node(from), i)) {
					return
				}
			}
		}
	}
}

// Between yields the arcs from one node to another.
func (g *Graph) Between(from, to Node) iter.Seq[Arc] {
	return func(yield func(Arc) bool) {
		for i := range g.out.between(from, to, &g.in) {
			if !yield(g.arcAt(from, i)) {
				return
			}
		}
	}
}

// Arc finds one arc.
func (g *Graph) Arc(from, to Node, key string) (Arc, bool) {
	i := g.find(from, to, key)
	if i < 0 {
		return Arc{}, false
	}
	return g.arcAt(from, i), true
}

// CheapestArc finds the arc that a shortest path would take from one node to
// another. Among equals it is the one with the least key.
func (g *Graph) CheapestArc(from, to Node) (best Arc, found bool) {
	for i := range g.out.between(from, to, &g.in) {
		if arc := g.arcAt(from, i); !found || arc.Cost < best.Cost || arc.Cost == best.Cost && arc.Key < best.Key {
			best, found = arc, true
		}
	}
	return best, found
}

func (g *Graph) find(from, to Node, key string) int32 {
	for i := range g.out.between(from, to, &g.in) {
		if len(g.extras.rows) == 0 && key == "" || g.extras.get(g.out.tags[i]).key == key {
			return i
		}
	}
	return -1
}

func (g *Graph) describe(from, to Node, key string) string {
	if key == "" {
		return fmt.Sprintf("the arc from %q to %q", g.ids[from], g.ids[to])
	}
	return fmt.Sprintf("the arc from %q to %q with key %q", g.ids[from], g.ids[to], key)
}

func (g *Graph) require(from, to Node, key string) (int32, error) {
	i := g.find(from, to, key)
	switch {
	case i >= 0:
		return i, nil
	case g.find(to, from, key) >= 0:
		return i, fmt.Errorf("%s does not exist; there is one only the other way round, from %q to %q",
			g.describe(from, to, key), g.ids[to], g.ids[from])
	}
	return i, fmt.Errorf("%s does not exist", g.describe(from, to, key))
}

// checkCost tells whether cost may take the place of old.
func (g *Graph) checkCost(cost, old int64) error {
	switch {
	case cost < 0:
		return fmt.Errorf("a cost of %d units is negative", cost)
	case cost != Inf && cost > MaxTotalCost-(g.totalCost-old%Inf):
		return g.overflow(g.Decimal(cost))
	}
	return nil
}

// account adds a cost to the totals, or with sign -1 takes it out.
func (g *Graph) account(cost int64, sign int) {
	g.totalCost += int64(sign) * (cost % Inf)
	if cost == 0 {
		g.zeroArcs += sign
	}
}

// AddArc adds an arc between two nodes of the graph.
func (g *Graph) AddArc(arc Arc) error {
	if g.find(arc.From, arc.To, arc.Key) >= 0 {
		return fmt.Errorf("%s exists already; arc.cost changes it, and another key adds a parallel one", g.describe(arc.From, arc.To, arc.Key))
	}
	if g.arcs >= MaxArcs {
		return fmt.Errorf("the network is at its limit of %d arcs", MaxArcs)
	}
	if g.crowded(arc.From, arc.To) {
		return fmt.Errorf("the arcs from %q to %q are at the limit of %d parallel ones", g.ids[arc.From], g.ids[arc.To], MaxParallel)
	}
	if err := g.checkCost(arc.Cost, 0); err != nil {
		return err
	}
	g.link(arc)
	g.journal = append(g.journal, undo{kind: undoAddArc, from: arc.From, to: arc.To, extra: extra{key: arc.Key}})
	return nil
}

func (g *Graph) crowded(from, to Node) bool {
	parallel := 0
	if g.out.Spans[from].Degree >= MaxParallel {
		for range g.out.between(from, to, &g.in) {
			parallel++
		}
	}
	return parallel >= MaxParallel
}

// SetCost changes an arc's cost.
func (g *Graph) SetCost(from, to Node, key string, cost int64) error {
	i, err := g.require(from, to, key)
	if err != nil {
		return err
	}
	return g.setCostAt(from, i, cost)
}

func (g *Graph) setCostAt(from Node, i int32, cost int64) error {
	old := g.out.Links[i].Cost
	if err := g.checkCost(cost, old); err != nil || cost == old {
		return err
	}
	g.journal = append(g.journal, undo{kind: undoSetCost, from: from, to: g.out.Links[i].Other, extra: g.extras.get(g.out.tags[i]), cost: old})
	g.storeCost(from, i, cost)
	return nil
}

// RemoveArc removes an arc.
func (g *Graph) RemoveArc(from, to Node, key string) error {
	i, err := g.require(from, to, key)
	if err == nil {
		g.removeLink(from, i)
	}
	return err
}

func (g *Graph) removeLink(from Node, i int32) {
	link := g.out.Links[i]
	g.journal = append(g.journal, undo{kind: undoRemoveArc, from: from, to: link.Other, cost: link.Cost, extra: g.extras.get(g.out.tags[i])})
	g.unlink(from, i)
}

func (g *Graph) storeCost(from Node, i int32, cost int64) {
	link := &g.out.Links[i]
	g.account(link.Cost, -1)
	g.account(cost, +1)
	link.Cost = cost
	g.in.Links[g.in.Spans[link.Other].First+link.Twin].Cost = cost
	g.noteArc(from, link.Other)
}

func (g *Graph) link(arc Arc) {
	g.eachBareEnd(arc.From, arc.To, g.enterPlace)
	outPlace, inPlace := g.out.Spans[arc.From].Degree, g.in.Spans[arc.To].Degree
	g.out.push(arc.From, Link{arc.Cost, arc.To, inPlace}, g.extras.put(extraOf(arc)), g.arcs)
	g.in.push(arc.To, Link{arc.Cost, arc.From, outPlace}, 0, g.arcs)
	g.arcs++
	g.account(arc.Cost, +1)
	g.noteArc(arc.From, arc.To)
	g.noteReshape()
}

func (g *Graph) unlink(from Node, i int32) {
	link := g.out.Links[i]
	g.extras.release(g.out.tags[i])
	g.out.drop(from, i-g.out.Spans[from].First, &g.in)
	g.in.drop(link.Other, link.Twin, &g.out)
	g.eachBareEnd(from, link.Other, g.leavePlace)
	g.arcs--
	g.account(link.Cost, -1)
	g.noteArc(from, link.Other)
	g.noteReshape()
}
