package layout

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// WriteDOT writes the drawing for Graphviz. "neato -n2" renders it where
// WriteSVG would put everything; "dot" keeps each layer together and orders it
// afresh.
func (d *Drawing) WriteDOT(w io.Writer) error {
	p, out := newPicture(d), bufio.NewWriter(w)
	fmt.Fprintln(out, "digraph {\n\trankdir=LR;")
	if len(d.Boxes) > 0 {
		fmt.Fprintln(out, "\tnewrank=true;") // or a layer could not run through clusters
	}
	fmt.Fprintf(out, "\tnode [shape=box, style=\"rounded,filled\", fixedsize=true, height=%.3f, fontname=monospace, fontsize=%d];\n",
		nodeHeight/pointsPerInch, fontSize)
	fmt.Fprintf(out, "\tedge [color=%q, arrowsize=0.7, fontname=monospace, fontsize=%d];\n", edgeColour, smallFontSize)
	for _, f := range p.nodes {
		p.writeDOTNode(out, f)
	}
	p.writeDOTClusters(out, d.Boxes)
	for _, row := range d.Layers {
		if len(row) > 0 {
			fmt.Fprint(out, "\t{ rank=same;")
			for _, id := range row {
				fmt.Fprintf(out, " %s;", quoteDOT(id))
			}
			fmt.Fprintln(out, " }")
		}
	}
	for _, c := range p.curves {
		p.writeDOTEdge(out, c)
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

const pointsPerInch = 72.0

// position writes a point as Graphviz has it, with y upwards.
func (p *picture) position(at point) string { return fmt.Sprintf("%.1f,%.1f", at.x, p.height-at.y) }

func (p *picture) writeDOTNode(out *bufio.Writer, f figure) {
	fill, outline, ink := f.colours()
	fmt.Fprintf(out, "\t%s [label=%s, pos=%q, width=%.3f, fillcolor=%q, color=%q",
		quoteDOT(f.id), labelDOT(f.caption), p.position(f.centre), f.width/pointsPerInch, fill, outline)
	if ink != inkColour {
		fmt.Fprintf(out, ", fontcolor=%q", ink)
	}
	if f.shape.dot != plainBox.dot {
		fmt.Fprintf(out, ", shape=%s, style=filled", f.shape.dot)
	}
	fmt.Fprintln(out, "];")
}

func (p *picture) writeDOTClusters(out *bufio.Writer, boxes []Box) {
	members := map[string][]figure{}
	for _, f := range p.nodes {
		members[f.Group] = append(members[f.Group], f)
	}
	for i, b := range boxes {
		f := p.frames[i]
		title := point{f.low.x + framePadding + textWidth(f.title, fontSize)/2, f.low.y + fontSize}
		fmt.Fprintf(out, "\tsubgraph cluster_%d { graph [label=%s, lp=%q, bb=\"%s,%s\", style=rounded, color=%q, fontname=monospace, fontsize=%d];",
			i, labelDOT(f.title), p.position(title), p.position(point{f.low.x, f.high.y}), p.position(point{f.high.x, f.low.y}), frameOutline, fontSize)
		for _, n := range members[b.Group] {
			if b.X[0] <= n.X && n.X <= b.X[1] && b.Y[0] <= n.Y && n.Y <= b.Y[1] {
				fmt.Fprintf(out, " %s;", quoteDOT(n.id))
			}
		}
		fmt.Fprintln(out, " }")
	}
}

func (p *picture) writeDOTEdge(out *bufio.Writer, c curve) {
	fmt.Fprintf(out, "\t%s -> %s [", quoteDOT(c.From), quoteDOT(c.To))
	if c.text != "" {
		fmt.Fprintf(out, "label=%s, lp=%q, ", labelDOT(c.text), p.position(point{c.textAt.x, c.textAt.y - labelHeight/2}))
	}
	if c.Both {
		fmt.Fprintf(out, `dir=both, pos="s,%s `, p.position(c.tailTip))
	} else {
		fmt.Fprint(out, `pos="`)
	}
	fmt.Fprintf(out, "e,%s", p.position(c.tip))
	for i, at := range c.points {
		if i%100 == 99 {
			fmt.Fprint(out, `" + "`) // Graphviz bounds the length of one string
		}
		fmt.Fprintf(out, " %s", p.position(at))
	}
	fmt.Fprintln(out, `"];`)
}

// labelDOT quotes text that Graphviz shows, where it would read "&" as an entity.
func labelDOT(text string) string { return quoteDOT(strings.ReplaceAll(text, "&", "&amp;")) }

// Backslashes are doubled so that none can escape the closing quote, or start
// one of a label's escapes.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\x00", `\0`)

func quoteDOT(text string) string { return `"` + dotEscaper.Replace(text) + `"` }
