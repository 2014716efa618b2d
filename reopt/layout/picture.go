package layout

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Measures of a rendered drawing, in points. Text is monospaced, so its width
// is known without the font.
const (
	fontSize     = 12
	cellWidth    = 7.25
	boxHeight    = 22
	boxPadding   = 10
	arrowLength  = 7
	margin       = 28
	leastGap     = 56
	gapStep      = 48
	widestGap    = 320
	captionRunes = 60
)

// A picture is a Drawing turned on its side, so that layers are columns and
// labels, which are wide, stack up instead of lining up.
type picture struct {
	width, height float64
	boxes         []box
	curves        []curve
}

type point struct{ x, y float64 }

type box struct {
	id, caption string
	Node
	centre point
	width  float64
}

// A curve is an edge as cubic Bézier pieces: a start, then three points each.
// It stops short of a box to leave room for an arrow, which ends at a tip.
type curve struct {
	Edge
	points       []point
	tailTip, tip point
	// against means that the edge does not lead to a later layer.
	against bool
}

type column struct{ left, width float64 }

func (c column) right() float64 { return c.left + c.width }

func newPicture(d *Drawing) *picture {
	s := &picture{}
	top, bottom := math.Inf(1), math.Inf(-1)
	cover := func(x int) { top, bottom = min(top, float64(x)), max(bottom, float64(x)) }
	widths, climbs := map[int]float64{}, map[int]float64{}
	for _, id := range slices.Sorted(maps.Keys(d.Nodes)) {
		n := d.Nodes[id]
		b := box{id: id, caption: caption(id, n.Label), Node: n}
		widths[n.Y] = max(widths[n.Y], math.Ceil(textWidth(b.caption))+2*boxPadding)
		cover(n.X)
		s.boxes = append(s.boxes, b)
	}
	if len(s.boxes) == 0 {
		top, bottom = 0, 0
	}
	for _, e := range d.Edges {
		route := e.route()
		for i, p := range route {
			cover(p[0])
			widths[p[1]] += 0 // a layer of bends alone is a column of no width
			if i > 0 {
				y := min(p[1], route[i-1][1])
				climbs[y] = max(climbs[y], math.Abs(float64(p[0])-float64(route[i-1][0])))
			}
		}
	}

	// Steep edges are hard to follow, so the gap after a column grows with them.
	// It grows in steps, so that most changes leave the columns where they were.
	columns := map[int]column{}
	left := float64(margin)
	for _, y := range slices.Sorted(maps.Keys(widths)) {
		columns[y] = column{left, widths[y]}
		left += widths[y] + min(leastGap+gapStep*math.Round(climbs[y]/5/gapStep), widestGap)
	}
	s.width, s.height = max(left-leastGap, margin)+margin, bottom-top+boxHeight+2*margin
	shift := margin + boxHeight/2 - top
	for i, b := range s.boxes {
		c := columns[b.Y]
		s.boxes[i].centre, s.boxes[i].width = point{c.left + c.width/2, float64(b.X) + shift}, c.width
	}
	for _, e := range d.Edges {
		if len(e.Points) >= 2 {
			c := newCurve(e, columns, shift)
			for _, p := range c.points {
				s.width = max(s.width, p.x+margin/2)
			}
			s.curves = append(s.curves, c)
		}
	}
	return s
}

// route returns the points that a rendered edge passes through. A loop or an
// edge within a layer is rounded off into an arch, which needs only its ends.
func (e Edge) route() [][2]int {
	if n := len(e.Points); n > 2 && e.Points[0][1] == e.Points[n-1][1] {
		return [][2]int{e.Points[0], e.Points[n-1]}
	}
	return e.Points
}

func newCurve(e Edge, columns map[int]column, shift float64) curve {
	route := e.route()
	first, last := route[0], route[len(route)-1]
	c := curve{Edge: e, against: last[1] <= first[1]}
	// side is the point on a column's right side if direction is 1, else its left.
	side := func(p [2]int, direction float64) point {
		if direction > 0 {
			return point{columns[p[1]].right(), float64(p[0]) + shift}
		}
		return point{columns[p[1]].left, float64(p[0]) + shift}
	}
	leaves, arrives := 1.0, -1.0
	if last[1] < first[1] {
		leaves, arrives = -1, 1
	} else if last[1] == first[1] {
		arrives = 1
	}
	c.tailTip, c.tip = side(first, leaves), side(last, arrives)
	if e.From == e.To {
		c.tailTip.y, c.tip.y = c.tip.y-6, c.tip.y+6
	}
	start, end := c.tailTip, point{c.tip.x + arrives*arrowLength, c.tip.y}
	if e.Both {
		start.x += leaves * arrowLength
	}
	c.points = []point{start}
	if leaves == arrives {
		reach := end.x + min(16+math.Abs(end.y-start.y)/5, widestGap/2)
		c.points = append(c.points, point{reach, start.y}, point{reach, end.y}, end)
		return c
	}
	sweepTo := func(p point) {
		from := c.points[len(c.points)-1]
		middle := (from.x + p.x) / 2
		c.points = append(c.points, point{middle, from.y}, point{middle, p.y}, p)
	}
	for _, bend := range route[1 : len(route)-1] {
		sweepTo(side(bend, arrives))
		sweepTo(side(bend, leaves))
	}
	sweepTo(end)
	return c
}

// caption is a node's label, or else its id, on one line of bounded length.
func caption(id, label string) string {
	if label == "" {
		label = id
	}
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, label))
	if len(runes) > captionRunes {
		return string(runes[:captionRunes/2]) + "…" + string(runes[len(runes)-captionRunes/2+1:])
	}
	return string(runes)
}

func textWidth(text string) float64 {
	cells := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		case !unicode.Is(unicode.Mn, r):
			cells++
		}
	}
	return float64(cells) * cellWidth
}
