// Package graph is a directed multigraph on flat arrays, with exact integer
// costs, that changes in place.
//
// Every change can be rolled back, and is logged so that trees can repair only
// what it affects. A Graph may be read by many goroutines while none changes it.
package graph

import (
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
)

// A Node is a slot in the graph's arrays. A removed node's slot is used again,
// and a reload renumbers all of them; only ids are stable.
type Node = int32

// None is no node.
const None Node = -1

const (
	// Inf is the cost of a closed arc and the distance of an unreachable node.
	Inf int64 = 1 << 62
	// MaxTotalCost bounds the sum of all open arcs' costs, in units. No path is
	// longer, and twice that plus Inf still fits an int64, which repairs need.
	MaxTotalCost int64 = 2e18
	// MaxNodes and MaxArcs keep every array index within 32 bits.
	MaxNodes = 50_000_000
	MaxArcs  = 250_000_000
	// MaxParallel bounds the arcs from one node to another, which are searched one by one.
	MaxParallel = 10_000
)

// A Graph holds costs in units of 10^-Decimals.
type Graph struct {
	decimals   int
	geographic bool

	ids     []string // "" in a free slot
	slots   index
	free    []Node
	blocked []bool
	points  []point // as long as the last placed node needs
	details map[Node]nodeDetails
	spatial *lazyIndex

	out, in   Adjacency
	extras    extraTable
	arcs      int
	zeroArcs  int
	totalCost int64

	journal  []undo
	observer observer
	changes  Changes
	reshapes uint64
	// immutable marks a graph that was made never to change.
	immutable bool
}

// New returns an empty graph.
func New(decimals int) *Graph {
	return &Graph{
		decimals: decimals,
		spatial:  new(lazyIndex),
		slots:    newIndex(0),
		details:  map[Node]nodeDetails{},
		out:      Adjacency{tagged: true},
	}
}

// Decimals is the number of decimal places that costs keep.
func (g *Graph) Decimals() int { return g.decimals }

// NumNodes is the number of nodes.
func (g *Graph) NumNodes() int { return g.slots.used }

// NumArcs is the number of arcs, closed ones included.
func (g *Graph) NumArcs() int { return g.arcs }

// NumSlots is one more than the highest Node there can be at present.
func (g *Graph) NumSlots() int { return len(g.ids) }

// HasZeroCosts reports whether any arc costs nothing.
func (g *Graph) HasZeroCosts() bool { return g.zeroArcs > 0 }

// Units converts a decimal to the graph's units, and events.Inf to Inf.
func (g *Graph) Units(d events.Decimal) (int64, error) {
	if d == events.Inf {
		return Inf, nil
	}
	units, err := d.Scale(g.decimals)
	if units > MaxTotalCost || errors.Is(err, events.ErrTooLarge) {
		return 0, g.overflow(d)
	}
	return units, err
}

// Decimal is the inverse of Units.
func (g *Graph) Decimal(units int64) events.Decimal {
	if units == Inf {
		return events.Inf
	}
	return events.FormatUnits(units, g.decimals)
}

func (g *Graph) overflow(cost events.Decimal) error {
	return fmt.Errorf("%.48s could overflow a distance: at %d decimals the limit for all costs together is %s",
		cost, g.decimals, g.Decimal(MaxTotalCost))
}
