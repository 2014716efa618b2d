package layout

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

// WriteSVG renders the drawing with its layers from left to right. New nodes and
// their edges are amber, and arcs that do not lead to a later layer are dashed.
// The picture has no script and no style sheet, so a page can inline it.
func (d *Drawing) WriteSVG(w io.Writer) error {
	p, out := newPicture(d), bufio.NewWriter(w)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" role="img"`,
		p.width, p.height)
	fmt.Fprintf(out, ` font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="%d" fill="%s">`+"\n", fontSize, inkColour)
	fmt.Fprintf(out, "<desc>%d nodes, %d edges, %d crossings</desc>\n", len(p.nodes), len(p.curves), d.Crossings)
	fmt.Fprintln(out, `<rect width="100%" height="100%" fill="#fff"/>`)
	for _, f := range p.frames {
		fmt.Fprintf(out, `<g class="group"><rect x="%.9g" y="%.9g" width="%.9g" height="%.9g" rx="8" fill="%s" stroke="%s"/>`,
			f.low.x, f.low.y, f.high.x-f.low.x, f.high.y-f.low.y, frameFill, frameOutline)
		fmt.Fprintf(out, `<text x="%.9g" y="%.9g" font-weight="bold" fill="%s">%s</text></g>`+"\n",
			f.low.x+framePadding, f.low.y+fontSize+4, edgeColour, escapeXML(f.title))
	}

	fmt.Fprintln(out, `<g stroke-width="1.1">`)
	for _, c := range p.curves {
		writeSVGEdge(out, c, d.Nodes[c.From].New || d.Nodes[c.To].New)
	}
	fmt.Fprintln(out, "</g>\n"+`<g text-anchor="middle">`)
	for _, c := range p.curves {
		if c.text != "" {
			writeSVGLabel(out, c)
		}
	}
	for _, f := range p.nodes {
		writeSVGNode(out, f)
	}
	fmt.Fprintln(out, "</g>\n</svg>")
	return out.Flush()
}

func writeSVGNode(out *bufio.Writer, f figure) {
	fill, outline, ink := f.colours()
	tooltip := f.id
	if f.Label != "" && f.Label != f.id {
		tooltip += ": " + f.Label
	}
	if f.shape.isBare() && !f.New {
		outline = "none"
	}
	fmt.Fprintf(out, `<g class="node"><title>%s</title>`, escapeXML(tooltip))
	if f.shape.path == nil {
		fmt.Fprintf(out, `<rect x="%.9g" y="%.9g" width="%g" height="%d" rx="5"`, f.centre.x-f.width/2, f.centre.y-nodeHeight/2, f.width, nodeHeight)
	} else {
		fmt.Fprintf(out, `<path transform="translate(%.9g %.9g)" d="%s"`, f.centre.x, f.centre.y, f.shape.path(f.width/2))
	}
	if f.New {
		fmt.Fprint(out, ` stroke-width="2"`)
	}
	fmt.Fprintf(out, ` fill="%s" stroke="%s"/><text x="%.9g" y="%.9g" fill="%s">%s</text></g>`+"\n",
		fill, outline, f.centre.x, f.centre.y+fontSize/3, ink, escapeXML(f.caption))
}

func writeSVGEdge(out *bufio.Writer, c curve, isNew bool) {
	colour, dashes, sign := edgeColour, "", "→"
	if c.Both {
		sign = "↔"
	} else if c.against {
		colour, dashes = againstColour, ` stroke-dasharray="5 3"`
	}
	if isNew {
		colour = newOutline
	}
	tooltip := c.From + " " + sign + " " + c.To
	if c.Label != "" {
		tooltip += ": " + c.Label
	}
	fmt.Fprintf(out, `<g class="edge"><title>%s</title><path fill="none" stroke="%s" stroke-opacity=".7"%s d="M%.9g %.9gC`,
		escapeXML(tooltip), colour, dashes, c.points[0].x, c.points[0].y)
	for _, p := range c.points[1:] {
		fmt.Fprintf(out, " %.9g %.9g", p.x, p.y)
	}
	fmt.Fprintf(out, `"/><path fill="%s" d="`, colour)
	writeSVGArrow(out, c.points[len(c.points)-1], c.tip)
	if c.Both {
		writeSVGArrow(out, c.points[0], c.tailTip)
	}
	fmt.Fprintln(out, `"/></g>`)
}

// writeSVGArrow writes the path data of a level or upright arrowhead.
func writeSVGArrow(out *bufio.Writer, base, tip point) {
	const halfWidth = 3
	dx, dy := halfWidth*float64(cmp.Compare(tip.y, base.y)), halfWidth*float64(cmp.Compare(tip.x, base.x))
	fmt.Fprintf(out, "M%.9g %.9gL%.9g %.9gl%g %gz", tip.x, tip.y, base.x-dx, base.y-dy, 2*dx, 2*dy)
}

func writeSVGLabel(out *bufio.Writer, c curve) {
	width := textWidth(c.text, smallFontSize) + 4
	fmt.Fprintf(out, `<g class="label"><rect x="%.1f" y="%.1f" width="%.1f" height="%d" rx="3" fill="#fff" fill-opacity=".85"/>`,
		c.textAt.x-width/2, c.textAt.y-labelHeight/2.0, width, labelHeight)
	fmt.Fprintf(out, `<text x="%.9g" y="%.9g" font-size="%d">%s</text></g>`+"\n", c.textAt.x, c.textAt.y+smallFontSize/3, smallFontSize, escapeXML(c.text))
}

// escapeXML also replaces the characters that XML cannot hold.
func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}
