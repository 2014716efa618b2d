package layout

import (
	"fmt"
	"math"
	"strings"
)

// A shape is an outline that a node can have.
type shape struct {
	// dot is Graphviz's name for it.
	dot string
	// widening is how much wider than a box it must be to hold the same text.
	widening float64
	// path returns SVG path data around the origin, for half the node's width.
	// A plain box has none.
	path func(w float64) string
	// inset is how far its side lies within that of a box, at a share of the way
	// from its middle to its top or bottom. It is nil for upright sides.
	inset func(w, share float64) float64
}

// pathOf returns a path that format makes from these, by index: w, -w, w less
// corner, and its negative. The node's top is at -12 and its bottom at 12.
func pathOf(corner float64, format string) func(float64) string {
	return func(w float64) string { return fmt.Sprintf(format, w, -w, w-corner, corner-w) }
}

var plainBox = shape{dot: "box", widening: 1}

var shapes = map[string]shape{
	"ellipse": {"ellipse", 1.15, pathOf(0, "M%[2]g 0A%[1]g 12 0 0 1 %[1]g 0A%[1]g 12 0 0 1 %[2]g 0z"),
		func(w, share float64) float64 { return w * (1 - math.Sqrt(1-share*share)) }},
	// A circle around a name would be too tall, so it has round ends instead.
	"circle": {"ellipse", 1, pathOf(12, "M%[4]g -12H%[3]gA12 12 0 0 1 %[3]g 12H%[4]gA12 12 0 0 1 %[4]g -12z"),
		func(_, share float64) float64 { return 12 * (1 - math.Sqrt(1-share*share)) }},
	"diamond": {"diamond", 1.5, pathOf(0, "M%[2]g 0L0 -14L%[1]g 0L0 14z"),
		func(w, share float64) float64 { return w * share * 12 / 14 }},
	"hexagon": {"hexagon", 1.05, pathOf(10, "M%[2]g 0L%[4]g -12H%[3]gL%[1]g 0L%[3]g 12H%[4]gz"),
		func(_, share float64) float64 { return 10 * share }},
	"octagon":       {"octagon", 1, pathOf(7, "M%[2]g -5L%[4]g -12H%[3]gL%[1]g -5V5L%[3]g 12H%[4]gL%[2]g 5z"), nil},
	"parallelogram": {"parallelogram", 1.05, pathOf(8, "M%[4]g -12H%[1]gL%[3]g 12H%[2]gz"), func(_, _ float64) float64 { return 4 }},
	"cylinder": {"cylinder", 1,
		pathOf(0, "M%[2]g -11A%[1]g 3 0 0 1 %[1]g -11V10A%[1]g 3 0 0 1 %[2]g 10zM%[1]g -11A%[1]g 3 0 0 1 %[2]g -11"), nil},
	"note":      {"note", 1, pathOf(7, "M%[2]g -12H%[3]gL%[1]g -5V12H%[2]gzM%[1]g -5H%[3]gV-12"), nil},
	"folder":    {"folder", 1, pathOf(0, "M%[2]g -14h16l3 3H%[1]gV12H%[2]gz"), nil},
	"component": {"component", 1, pathOf(0, "M%[2]g -12H%[1]gV12H%[2]gzM%[2]g -8h6v4h-6M%[2]g 4h6v4h-6"), nil},
	"plaintext": {"plaintext", 1, nil, nil},
}

// shapeNamed returns a plain box for a name that it does not know.
func shapeNamed(name string) shape {
	if known, ok := shapes[strings.ToLower(name)]; ok {
		return known
	}
	return plainBox
}

// isBare reports whether the shape is drawn without an outline.
func (s shape) isBare() bool { return s.dot == "plaintext" }

// reach is how far a side is from the middle of a node of half-width w, at dy
// below its centre.
func (s shape) reach(w, dy float64) float64 {
	if s.inset == nil {
		return w
	}
	return w - math.Round(s.inset(w, math.Abs(dy)/(nodeHeight/2)))
}
