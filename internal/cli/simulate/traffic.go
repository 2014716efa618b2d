// Package simulate makes up plausible streams of changes, and sends them at a
// steady rate.
package simulate

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// The shares of the cost changes.
const (
	closureShare = 0.02
	jamShare     = 0.3
	jams         = 8
	// maxClosed keeps a long run from closing every road.
	maxClosed = 0.005
)

// Traffic changes a road network as a day would. Costs scatter around their first
// values, jams creep along the roads, some roads close for a while, and the trees'
// roots drive about.
type Traffic struct {
	rand      *rand.Rand
	graph     *graph.Graph
	arcs      []graph.Arc
	rootShare float64
	vehicles  []vehicle
	jams      [jams]graph.Node
	closed    []graph.Arc
}

// NewTraffic reads the network, which must not change afterwards. rootShare is
// the share of events that move a root.
func NewTraffic(network *reopt.Network, rootShare float64, seed uint64) (*Traffic, error) {
	g := network.Graph()
	t := &Traffic{rand: rand.New(rand.NewPCG(seed, 4)), graph: g, rootShare: rootShare, vehicles: vehiclesOf(network)}
	for arc := range g.Arcs() {
		if arc.Cost != graph.Inf {
			t.arcs = append(t.arcs, arc)
		}
	}
	if len(t.arcs) == 0 {
		return nil, errors.New("the network has no open arc to change")
	}
	for i := range t.jams {
		t.jams[i] = t.anyArc().From
	}
	return t, nil
}

func (t *Traffic) anyArc() graph.Arc { return t.arcs[t.rand.IntN(len(t.arcs))] }

// leave picks an open arc out of a node, or any arc if it is a dead end.
func (t *Traffic) leave(from graph.Node) graph.Arc {
	if links := t.graph.Out().Of(from); len(links) > 0 {
		for arc := range t.graph.Between(from, links[t.rand.IntN(len(links))].Other) {
			if arc.Cost != graph.Inf {
				return arc
			}
		}
	}
	return t.anyArc()
}

// Next returns the next change.
func (t *Traffic) Next() events.Op {
	if len(t.vehicles) > 0 && t.rand.Float64() < t.rootShare {
		return t.Drive()
	}
	switch pick := t.rand.Float64(); {
	case pick < closureShare && float64(len(t.closed)) > maxClosed*float64(len(t.arcs)):
		arc := t.closed[0]
		t.closed = t.closed[1:]
		return t.scaled(arc, 1)
	case pick < closureShare:
		arc := t.anyArc()
		t.closed = append(t.closed, arc)
		return t.costing(arc, graph.Inf)
	case pick < closureShare+jamShare:
		jam := &t.jams[t.rand.IntN(jams)]
		arc := t.leave(*jam)
		*jam = arc.To
		return t.scaled(arc, 1.5+2*t.rand.Float64())
	}
	return t.scaled(t.anyArc(), math.Exp(0.25*t.rand.NormFloat64()))
}

// scaled keeps four significant digits of the factor's effect, for readable events.
func (t *Traffic) scaled(arc graph.Arc, factor float64) events.Op {
	cost := min(float64(arc.Cost)*factor, float64(graph.MaxTotalCost))
	unit := math.Pow(10, max(0, math.Floor(math.Log10(cost))-3))
	return t.costing(arc, int64(math.Round(cost/unit))*int64(unit))
}

func (t *Traffic) costing(arc graph.Arc, cost int64) events.Op {
	return &events.ArcCost{From: t.graph.ID(arc.From), To: t.graph.ID(arc.To), Key: arc.Key, Cost: t.graph.Decimal(cost)}
}
