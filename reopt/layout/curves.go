package layout

import (
	"cmp"
	"math"
	"slices"
)

const (
	arrowLength = 7
	// Ports are at most portPitch apart, within portSpan along a node's side.
	portPitch, portSpan = 10, 16
	mostPorts           = 4
	// leastDirect is the shortest arrow between two nodes of a column.
	leastDirect = 2 * arrowLength
)

// A curve is an edge as cubic Bézier pieces: a start, then three points each.
// It stops short of a node to leave room for an arrow, which ends at a tip.
type curve struct {
	Edge
	points       []point
	tailTip, tip point
	// against means that the edge does not lead to a later layer.
	against bool
	// text is the label as shown, with its centre at textAt.
	text   string
	textAt point
}

// route returns the points that a rendered edge passes through. A loop or an
// edge within a layer needs only its ends.
func (e Edge) route() [][2]int {
	if n := len(e.Points); n > 2 && e.Points[0][1] == e.Points[n-1][1] {
		return [][2]int{e.Points[0], e.Points[n-1]}
	}
	return e.Points
}

// A side is the right (1) or left (-1) of the node at a point of the document.
type side struct {
	at        [2]int
	direction float64
}

// The roles of an edge at one of its nodes.
const (
	leaving = iota
	twoWay
	arriving
)

// An end is where an edge meets a side.
type end struct {
	role int
	// Ends are sorted by tier and then by key, which keeps them from crossing.
	tier, key int
	tip       *point
}

func (p *picture) addCurves(d *Drawing) {
	for _, e := range d.Edges {
		if len(e.Points) >= 2 {
			p.curves = append(p.curves, curve{Edge: e, against: e.Points[len(e.Points)-1][1] <= e.Points[0][1]})
		}
	}
	ends, below := map[side][]end{}, nodesBelow(d)
	var indirect []*curve
	for i := range p.curves {
		c := &p.curves[i]
		if !p.connectDirectly(c, below) {
			c.addEnds(ends)
			indirect = append(indirect, c)
		}
	}
	shapes := map[[2]int]shape{}
	for _, f := range p.nodes {
		shapes[[2]int{f.X, f.Y}] = f.shape
	}
	for s, list := range ends {
		p.assignPorts(s, shapes[s.at], list)
	}
	for _, c := range indirect {
		p.connect(c)
	}
}

// nodesBelow maps each node to the next of its layer.
func nodesBelow(d *Drawing) map[string]string {
	below := map[string]string{}
	for _, row := range d.Layers {
		for i := 1; i < len(row); i++ {
			below[row[i-1]] = row[i]
		}
	}
	return below
}

// connectDirectly draws an edge between neighbours in a column as a short upright
// arrow, if there is room, and reports whether it did.
func (p *picture) connectDirectly(c *curve, below map[string]string) bool {
	from, to := c.Points[0], c.Points[len(c.Points)-1]
	room := math.Abs(p.y(to[0])-p.y(from[0])) - nodeHeight
	if below[c.From] != c.To && below[c.To] != c.From || room < leastDirect || c.Label != "" {
		return false
	}
	x, down := p.columns[from[1]].left+p.columns[from[1]].width/2, float64(cmp.Compare(to[0], from[0]))
	c.tailTip, c.tip = point{x, p.y(from[0]) + down*nodeHeight/2}, point{x, p.y(to[0]) - down*nodeHeight/2}
	start, stop := c.tailTip, point{x, c.tip.y - down*arrowLength}
	if c.Both {
		start.y += down * arrowLength
	}
	c.points = []point{start, start, stop, stop}
	return true
}

// directions returns the sides of its nodes that an edge leaves and arrives at.
// One within a layer keeps to the right.
func (c *curve) directions() (tail, head float64) {
	switch from, to := c.Points[0][1], c.Points[len(c.Points)-1][1]; {
	case from < to:
		return 1, -1
	case from > to:
		return -1, 1
	}
	return 1, 1
}

func (c *curve) addEnds(ends map[side][]end) {
	route := c.route()
	tail, head := c.directions()
	add := func(s side, toward [2]int, e end) {
		if c.Both {
			e.role = twoWay
		}
		e.key = toward[0]
		if tail == head {
			// Arches go to the top or the bottom, and the shortest is outermost.
			e.tier, e.key = cmp.Or(cmp.Compare(toward[0], s.at[0]), 2), -toward[0]
		}
		ends[s] = append(ends[s], e)
	}
	add(side{route[0], tail}, route[1], end{role: leaving, tip: &c.tailTip})
	add(side{route[len(route)-1], head}, route[len(route)-2], end{role: arriving, tip: &c.tip})
}

// assignPorts spreads the ends along a side. Only ends of one role share a port:
// an arrowhead on an edge that leaves would show an arc that does not exist.
func (p *picture) assignPorts(s side, outline shape, ends []end) {
	countPorts := func() int {
		return len(slices.CompactFunc(slices.Clone(ends), func(a, b end) bool { return a.role == b.role }))
	}
	slices.SortStableFunc(ends, func(a, b end) int { return cmp.Or(cmp.Compare(a.tier, b.tier), cmp.Compare(a.key, b.key)) })
	if countPorts() > mostPorts {
		slices.SortStableFunc(ends, func(a, b end) int { return a.role - b.role })
	}
	intervals, c := float64(countPorts()-1), p.columns[s.at[1]]
	pitch := min(portPitch, math.Floor(portSpan/max(intervals, 1)))
	dy := -pitch * intervals / 2
	for i, e := range ends {
		if i > 0 && e.role != ends[i-1].role {
			dy += pitch
		}
		*e.tip = point{c.left + c.width/2 + s.direction*outline.reach(c.width/2, dy), p.y(s.at[0]) + dy}
	}
}

// connect draws an edge between its ports.
func (p *picture) connect(c *curve) {
	tail, head := c.directions()
	start, stop := c.tailTip, point{c.tip.x + head*arrowLength, c.tip.y}
	if c.Both {
		start.x += tail * arrowLength
	}
	c.points = []point{start}
	route := c.route()
	if tail == head {
		own := p.columns[route[0][1]]
		reach := own.right() + min(28+math.Abs(stop.y-start.y)/5, own.gap)
		c.points = append(c.points, point{reach, start.y}, point{reach, stop.y}, stop)
		p.width = max(p.width, reach+margin/2)
		return
	}
	sweepTo := func(to point) {
		from := c.points[len(c.points)-1]
		middle := (from.x + to.x) / 2
		c.points = append(c.points, point{middle, from.y}, point{middle, to.y}, to)
	}
	for _, bend := range route[1 : len(route)-1] {
		passed := p.columns[bend[1]]
		middle := passed.left + passed.width/2
		sweepTo(point{middle + head*passed.width/2, p.y(bend[0])})
		sweepTo(point{middle + tail*passed.width/2, p.y(bend[0])})
	}
	sweepTo(stop)
}
