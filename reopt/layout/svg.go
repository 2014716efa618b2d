package layout

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

// Colours shared by the SVG and DOT forms.
const (
	inkColour     = "#1b2733"
	edgeColour    = "#64768a"
	againstColour = "#b4436c"
	nodeFill      = "#eef3f9"
	nodeOutline   = "#6b87a8"
	newFill       = "#ffe9b8"
	newOutline    = "#c98200"
)

// WriteSVG renders the drawing with its layers from left to right. New nodes and
// their edges are amber, and arcs that do not lead to a later layer are dashed.
// The picture has no script and no style sheet, so a page can inline it.
func (d *Drawing) WriteSVG(w io.Writer) error {
	s, out := newPicture(d), bufio.NewWriter(w)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" role="img">`+"\n",
		s.width, s.height)
	fmt.Fprintf(out, "<desc>%d nodes, %d edges, %d crossings</desc>\n", len(s.boxes), len(s.curves), d.Crossings)
	fmt.Fprintln(out, `<rect width="100%" height="100%" fill="#fff"/>`)

	fmt.Fprintln(out, `<g stroke-width="1.1">`)
	for _, c := range s.curves {
		writeSVGEdge(out, c, d.Nodes[c.From].New || d.Nodes[c.To].New)
	}
	fmt.Fprintln(out, "</g>")

	fmt.Fprintf(out, `<g font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="%d" text-anchor="middle" fill="%s">`+"\n",
		fontSize, inkColour)
	for _, b := range s.boxes {
		fill, outline := b.colours()
		tooltip := b.id
		if b.Label != "" && b.Label != b.id {
			tooltip += ": " + b.Label
		}
		fmt.Fprintf(out, `<g class="node"><title>%s</title><rect x="%g" y="%g" width="%g" height="%d" rx="5" fill="%s" stroke="%s"/>`,
			escapeXML(tooltip), b.centre.x-b.width/2, b.centre.y-boxHeight/2, b.width, boxHeight, fill, outline)
		fmt.Fprintf(out, `<text x="%g" y="%g">%s</text></g>`+"\n", b.centre.x, b.centre.y+fontSize/3, escapeXML(b.caption))
	}
	fmt.Fprintln(out, "</g>\n</svg>")
	return out.Flush()
}

func (b box) colours() (fill, outline string) {
	if b.New {
		return newFill, newOutline
	}
	return nodeFill, nodeOutline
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
	fmt.Fprintf(out, `<g class="edge"><title>%s %s %s</title><path fill="none" stroke="%s" stroke-opacity=".7"%s d="M%g %gC`,
		escapeXML(c.From), sign, escapeXML(c.To), colour, dashes, c.points[0].x, c.points[0].y)
	for _, p := range c.points[1:] {
		fmt.Fprintf(out, " %.7g %g", p.x, p.y)
	}
	fmt.Fprintf(out, `"/><path fill="%s" d="`, colour)
	arrow := func(base, tip point) { fmt.Fprintf(out, "M%g %gL%g %gv6z", tip.x, tip.y, base.x, base.y-3) }
	arrow(c.points[len(c.points)-1], c.tip)
	if c.Both {
		arrow(c.points[0], c.tailTip)
	}
	fmt.Fprintln(out, `"/></g>`)
}

// escapeXML also replaces the characters that XML cannot hold.
func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}
