package layout

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// Measures of a rendered drawing, in points.
const (
	nodeHeight   = 24
	nodePadding  = 10
	framePadding = 10
	margin       = 28
	leastGap     = 56
	gapStep      = 48
	widestGap    = 320
	// spread scales a document's x, to leave room for an arrow between two nodes.
	spread = 1.25
)

// A picture is a Drawing turned on its side, so that layers are columns and
// labels, which are wide, stack up instead of lining up.
type picture struct {
	width, height float64
	nodes         []figure
	curves        []curve
	frames        []frame

	columns map[int]column // by the document's y
	shift   float64        // from the document's scaled x to the picture's y
}

type point struct{ x, y float64 }

// A figure is a node in the picture.
type figure struct {
	Node
	id, caption string
	shape       shape
	centre      point
	width       float64
}

// A frame is a group's box in the picture.
type frame struct {
	title     string
	low, high point
}

// A column is a layer, with the gap after it.
type column struct{ left, width, gap float64 }

func (c column) right() float64 { return c.left + c.width }

func newPicture(d *Drawing) *picture {
	p := &picture{}
	for _, id := range slices.Sorted(maps.Keys(d.Nodes)) {
		n := d.Nodes[id]
		p.nodes = append(p.nodes, figure{Node: n, id: id, caption: oneLine(cmp.Or(n.Label, id), captionRunes), shape: shapeNamed(n.Shape)})
	}
	p.measureHeight(d)
	p.measureColumns(d)
	for i, f := range p.nodes {
		c := p.columns[f.Y]
		p.nodes[i].centre, p.nodes[i].width = point{c.left + c.width/2, p.y(f.X)}, c.width
	}
	for _, b := range d.Boxes {
		p.frames = append(p.frames, frame{
			oneLine(b.Group, captionRunes),
			point{p.columns[b.Y[0]].left - framePadding, p.y(b.X[0])}, point{p.columns[b.Y[1]].right() + framePadding, p.y(b.X[1])},
		})
	}
	p.addCurves(d)
	p.placeLabels()
	return p
}

// y turns the document's x into the picture's y.
func (p *picture) y(x int) float64 { return spread*float64(x) + p.shift }

func (p *picture) measureHeight(d *Drawing) {
	var xs []int
	for _, n := range d.Nodes {
		xs = append(xs, n.X)
	}
	for _, e := range d.Edges {
		for _, at := range e.route() {
			xs = append(xs, at[0])
		}
	}
	for _, b := range d.Boxes {
		xs = append(xs, b.X[:]...)
	}
	if len(xs) == 0 {
		xs = []int{0}
	}
	p.shift = margin + nodeHeight/2 - p.y(slices.Min(xs))
	p.height = p.y(slices.Max(xs)) + nodeHeight/2 + margin
}

func (p *picture) measureColumns(d *Drawing) {
	widths, gaps := map[int]float64{}, map[int]float64{}
	for _, f := range p.nodes {
		widths[f.Y] = max(widths[f.Y], math.Ceil(textWidth(f.caption, fontSize)*f.shape.widening)+2*nodePadding)
	}
	for _, b := range d.Boxes {
		columns := max(1, (b.Y[1]-b.Y[0])/layerPitch+1)
		title := math.Ceil(textWidth(oneLine(b.Group, captionRunes), fontSize) / float64(columns))
		widths[b.Y[0]], widths[b.Y[1]] = max(widths[b.Y[0]], title), max(widths[b.Y[1]], title)
	}
	for _, e := range d.Edges {
		route := e.route()
		for i, at := range route {
			widths[at[1]] += 0 // a layer of bends alone is a column of no width
			if i > 0 {
				// Steep edges are hard to follow, so the gap grows with them. It grows in
				// steps, so that most changes leave the columns where they were.
				y, climb := min(at[1], route[i-1][1]), math.Abs(p.y(at[0])-p.y(route[i-1][0]))
				gaps[y] = max(gaps[y], min(leastGap+gapStep*math.Round(climb/5/gapStep), widestGap))
			}
		}
		if e.Label != "" && len(route) >= 2 {
			y := min(route[0][1], route[1][1])
			gaps[y] = max(gaps[y], leastGap+gapStep*math.Ceil(1.2*textWidth(oneLine(e.Label, labelRunes), smallFontSize)/gapStep))
		}
	}
	p.columns, p.width = map[int]column{}, 2*margin
	left := float64(margin)
	for _, y := range slices.Sorted(maps.Keys(widths)) {
		c := column{left, widths[y], max(gaps[y], leastGap)}
		p.columns[y], p.width, left = c, c.right()+margin, c.right()+c.gap
	}
}
