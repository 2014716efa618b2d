package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
)

// The plot's frame, in pixels, and its ranges, in powers of ten.
const (
	plotLeft, plotRight, plotTop, plotBottom = 70, 590, 40, 330
	mostChanges, leastRatio, mostRatio       = 7, -5, 0.5
)

var plotColours = []string{"#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#777", "#000"}

func plotX(changes float64) float64 {
	return plotLeft + math.Log10(changes)/mostChanges*(plotRight-plotLeft)
}

func plotY(ratio float64) float64 {
	return plotBottom - (max(math.Log10(ratio), leastRatio)-leastRatio)/(mostRatio-leastRatio)*(plotBottom-plotTop)
}

// writePlot draws the time of a batch against its size, as SVG.
func writePlot(path string, reports []report) error {
	var svg bytes.Buffer
	add := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	add(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 385" width="700" font-family="sans-serif" font-size="12">`)
	add(`<rect width="700" height="385" fill="#fff"/>`)
	add(`<text x="%d" y="24" font-size="14">Time to update a tree, as a share of a fresh solve</text>`, plotLeft)
	add(`<text x="%d" y="372" text-anchor="middle">cost changes in one batch</text>`, (plotLeft+plotRight)/2)
	for power, label := range []string{"1", "10", "100", "1k", "10k", "100k", "1M", "10M"} {
		x := plotX(math.Pow10(power))
		add(`<path d="M%.0f %dV%d" stroke="#e5e5e5"/><text x="%.0f" y="%d" text-anchor="middle">%s</text>`, x, plotTop, plotBottom, x, plotBottom+18, label)
	}
	for power := leastRatio; power <= 0; power++ {
		y := plotY(math.Pow10(power))
		add(`<path d="M%d %.0fH%d" stroke="#e5e5e5"/><text x="%d" y="%.0f" text-anchor="end">%.*f</text>`, plotLeft, y, plotRight, plotLeft-8, y+4, -power, math.Pow10(power))
	}
	for i, r := range reports {
		colour, points := plotColours[i%len(plotColours)], ""
		for j, size := range batchSizes(r.arcs) {
			points += fmt.Sprintf(" %.1f,%.1f", plotX(min(float64(size), 1e7)), plotY(r.batches[j]))
		}
		add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, points, colour)
		y := plotTop + 20*i + 10
		add(`<path d="M%d %dh20" stroke="%s" stroke-width="2"/><text x="%d" y="%d">%s</text>`, plotRight+14, y, colour, plotRight+40, y+4, r.name)
	}
	add(`</svg>`)
	return os.WriteFile(path, svg.Bytes(), 0o644)
}
