package outage

import (
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/reopt/graph"
)

// blockNodes is how many successive nodes share a box. A loaded graph numbers
// neighbours alike, which makes the boxes small. In any other order they rule out less.
const blockNodes = 32

// diskCoverage works out hits as they are asked for, and remembers a bounded number.
// Most disks never come near a route, and all pairs might not fit in memory.
type diskCoverage struct {
	g       *graph.Graph
	circles []geo.Circle
	// points is by node, and blocks holds the arcs out of each block of nodes. Both
	// are nil until needed.
	points []geo.Vector
	blocks []geo.Cuboid

	byZone     map[int32][]int32
	byLink     map[Link][]int32
	remembered int
}

func (c *diskCoverage) reset(g *graph.Graph) {
	c.g, c.points, c.blocks = g, nil, nil
	c.forget()
}

func (c *diskCoverage) forget() {
	c.byZone, c.byLink, c.remembered = map[int32][]int32{}, map[Link][]int32{}, 0
}

// remember counts a list, and makes room for it if need be.
func (c *diskCoverage) remember(list []int32) {
	const entryOverhead = 12
	if c.remembered > 1<<16+4*c.g.NumArcs() {
		c.forget()
	}
	c.remembered += entryOverhead + len(list)
}

func (c *diskCoverage) place() {
	if c.points != nil {
		return
	}
	c.points = make([]geo.Vector, c.g.NumSlots())
	for v := range c.g.Nodes() {
		x, y, _ := c.g.Position(v)
		c.points[v] = geo.NewVector(c.g.Geographic(), geo.Point{X: x, Y: y})
	}
	for v := range graph.Node(len(c.points)) {
		if v%blockNodes == 0 {
			c.blocks = append(c.blocks, geo.EmptyCuboid())
		}
		for _, link := range c.g.Out().Of(v) {
			c.blocks[v/blockNodes].AddSegment(c.g.Geographic(), c.points[v], c.points[link.Other])
		}
	}
}

func (c *diskCoverage) arcs(zone int32) []int32 {
	arcs, known := c.byZone[zone]
	if known {
		return arcs
	}
	c.place()
	circle, out := &c.circles[zone], c.g.Out()
	for block := range c.blocks {
		if !circle.MayMeet(&c.blocks[block]) {
			continue
		}
		for v := block * blockNodes; v < min((block+1)*blockNodes, len(c.points)); v++ {
			for place, link := range out.Of(graph.Node(v)) {
				// The ends are taken in one order, so that rounding treats both ways alike.
				if ends := linkOf(graph.Node(v), link.Other); circle.Meets(c.points[ends[0]], c.points[ends[1]]) {
					arcs = append(arcs, out.Spans[v].First+int32(place))
				}
			}
		}
	}
	c.remember(arcs)
	c.byZone[zone] = arcs
	return arcs
}

func (c *diskCoverage) zones(u, v graph.Node) []int32 {
	link := linkOf(u, v)
	zones, known := c.byLink[link]
	if known {
		return zones
	}
	c.place()
	a, b, box := c.points[link[0]], c.points[link[1]], geo.EmptyCuboid()
	box.AddSegment(c.g.Geographic(), a, b)
	for zone := range c.circles {
		if circle := &c.circles[zone]; circle.MayMeet(&box) && circle.Meets(a, b) {
			zones = append(zones, int32(zone))
		}
	}
	c.remember(zones)
	c.byLink[link] = zones
	return zones
}
