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
	const pointsPerInch = 72.0
	s, out := newPicture(d), bufio.NewWriter(w)
	position := func(p point) string { return fmt.Sprintf("%.1f,%.1f", p.x, s.height-p.y) }

	fmt.Fprintln(out, "digraph {\n\trankdir=LR;")
	fmt.Fprintf(out, "\tnode [shape=box, style=\"rounded,filled\", fixedsize=true, height=%.3f, fontname=monospace, fontsize=%d];\n",
		boxHeight/pointsPerInch, fontSize)
	fmt.Fprintf(out, "\tedge [color=%q, arrowsize=0.7];\n", edgeColour)
	for _, b := range s.boxes {
		fill, outline := b.colours()
		fmt.Fprintf(out, "\t%s [label=%s, pos=%q, width=%.3f, fillcolor=%q, color=%q];\n",
			quoteDOT(b.id), quoteDOT(strings.ReplaceAll(b.caption, "&", "&amp;")),
			position(b.centre), b.width/pointsPerInch, fill, outline)
	}
	for _, row := range d.Layers {
		if len(row) > 0 {
			fmt.Fprint(out, "\t{ rank=same;")
			for _, id := range row {
				fmt.Fprintf(out, " %s;", quoteDOT(id))
			}
			fmt.Fprintln(out, " }")
		}
	}
	for _, c := range s.curves {
		fmt.Fprintf(out, "\t%s -> %s [", quoteDOT(c.From), quoteDOT(c.To))
		if c.Both {
			fmt.Fprintf(out, `dir=both, pos="s,%s `, position(c.tailTip))
		} else {
			fmt.Fprint(out, `pos="`)
		}
		fmt.Fprintf(out, "e,%s", position(c.tip))
		for i, p := range c.points {
			if i%100 == 99 {
				fmt.Fprint(out, `" + "`) // Graphviz bounds the length of one string
			}
			fmt.Fprintf(out, " %s", position(p))
		}
		fmt.Fprintln(out, `"];`)
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

// Backslashes are doubled so that none can escape the closing quote, or start
// one of a label's escapes.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\x00", `\0`)

func quoteDOT(text string) string { return `"` + dotEscaper.Replace(text) + `"` }
