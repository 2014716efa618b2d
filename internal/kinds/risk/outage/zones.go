package outage

import (
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Disk is a zone on the map. It hits the arcs that come within Radius of Centre.
type Disk struct {
	Centre geo.Point
	Radius float64
	Price  int64
	// Delay is added to each arc that the disk hits. graph.Inf closes them.
	Delay int64
}

// A coverage says which zones hit which arcs. Zones are numbered from 0.
type coverage interface {
	// reset moves on to a graph whose arcs may have new indexes.
	reset(g *graph.Graph)
	// arcs lists the arcs that a zone hits.
	arcs(zone int32) []int32
	// zones lists those that hit the arcs between two nodes. The next call may reuse it.
	zones(u, v graph.Node) []int32
}

// A Link is two joined nodes, the lesser slot first.
type Link [2]graph.Node

func linkOf(u, v graph.Node) Link { return Link{min(u, v), max(u, v)} }

// linkCoverage makes each link a zone. It numbers them as they are asked for.
type linkCoverage struct {
	g       *graph.Graph
	links   []Link
	numbers map[Link]int32
	one     [1]int32
}

func (c *linkCoverage) reset(g *graph.Graph) { c.g = g }

func (c *linkCoverage) arcs(zone int32) (arcs []int32) {
	out, link := c.g.Out(), c.links[zone]
	for i, tail := range link {
		for place, l := range out.Of(tail) {
			if l.Other == link[1-i] {
				arcs = append(arcs, out.Spans[tail].First+int32(place))
			}
		}
	}
	return arcs
}

func (c *linkCoverage) zones(u, v graph.Node) []int32 {
	link := linkOf(u, v)
	zone, known := c.numbers[link]
	if !known {
		zone = int32(len(c.links))
		c.links, c.numbers[link] = append(c.links, link), zone
	}
	c.one[0] = zone
	return c.one[:]
}
