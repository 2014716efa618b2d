package layout

import "math"

const labelHeight = 13

// labelPlaces are the points along an edge's first piece that its label may take,
// the best first.
var labelPlaces = [...]float64{0.5, 0.6, 0.4, 0.68, 0.32, 0.76, 0.24}

// A labelRow is a band of one gap between columns, a label high.
type labelRow struct{ y, band int }

type labelSpace struct {
	centre point
	width  float64
}

// mostInRow bounds the labels of one band that later ones keep clear of.
const mostInRow = 16

// placeLabels puts each edge's label on its curve, in the first gap that it
// crosses, where it covers least of the labels before it.
func (p *picture) placeLabels() {
	taken := map[labelRow][]labelSpace{}
	for i := range p.curves {
		c := &p.curves[i]
		if c.Label == "" {
			continue
		}
		c.text = oneLine(c.Label, labelRunes)
		route, width := c.route(), textWidth(c.text, smallFontSize)+4
		y, least := min(route[0][1], route[1][1]), math.Inf(1)
		before := p.columns[y]
		for _, t := range labelPlaces {
			at := bezier(c.points, t)
			at.x = min(max(at.x, before.right()+arrowLength+width/2), before.right()+before.gap-arrowLength-width/2)
			if covered := overlap(taken, y, labelSpace{at, width}); covered < least {
				c.textAt, least = at, covered
			}
		}
		if row := (labelRow{y, int(c.textAt.y / labelHeight)}); len(taken[row]) < mostInRow {
			taken[row] = append(taken[row], labelSpace{c.textAt, width})
		}
		p.width = max(p.width, c.textAt.x+width/2+margin/2)
	}
}

// overlap is the area of taken labels that one in the gap after layer y would cover.
func overlap(taken map[labelRow][]labelSpace, y int, l labelSpace) (area float64) {
	band := int(l.centre.y / labelHeight)
	for near := band - 1; near <= band+1; near++ {
		for _, other := range taken[labelRow{y, near}] {
			area += max(0, (l.width+other.width)/2-math.Abs(l.centre.x-other.centre.x)) * max(0, labelHeight-math.Abs(l.centre.y-other.centre.y))
		}
	}
	return area
}

// bezier returns the point at t, from 0 to 1, of a curve's first piece.
func bezier(points []point, t float64) (at point) {
	u := 1 - t
	for i, weight := range [...]float64{u * u * u, 3 * u * u * t, 3 * u * t * t, t * t * t} {
		at = point{at.x + weight*points[i].x, at.y + weight*points[i].y}
	}
	return point{math.Round(at.x), math.Round(at.y)}
}
