package tree

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/internal/view/features"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	// The longer side of what a tree reaches is cut into so many cells.
	coverageCells = 600
	// A cell with no road goes to the nearest one, up to so many cells away.
	coverageReach = 12
	// outside marks the cells of unreachable nodes.
	outside = -1
)

type coverageProperties struct {
	Root  string      `json:"root"`
	Limit json.Number `json:"limit,omitempty"`
	Nodes int         `json:"nodes"`
}

// writeCoverage writes GeoJSON with the area of each root.
func writeCoverage(w io.Writer, v view.Version) error {
	document, g := v.Document, v.Graph
	var tree Document
	if err := cmp.Or(features.CheckPlaced(g), json.Unmarshal(document, &tree)); err != nil {
		return err
	}
	names := []string{tree.Root}
	if tree.Root == "" {
		names = slices.Sorted(maps.Keys(tree.Roots))
	}
	regions, counts := make([]int32, g.NumSlots()), make([]int, len(names))
	for n := range g.Nodes() {
		regions[n] = outside
		if _, reached := tree.Dist[g.ID(n)]; reached {
			i, _ := slices.BinarySearch(names, cmp.Or(tree.Root, tree.Nearest[g.ID(n)]))
			regions[n], counts[i] = int32(i)+1, counts[i]+1
		}
	}
	polygons := rasterize(g, regions).Polygons()
	var areas features.Collection[[]geo.Polygon, coverageProperties]
	for i, name := range names {
		if area := polygons[int32(i)+1]; len(area) > 0 {
			areas.Add(&features.Geometry[[]geo.Polygon]{Type: "MultiPolygon", Coordinates: area}, coverageProperties{name, tree.Limit, counts[i]})
		}
	}
	return areas.Write(w)
}

func position(g *graph.Graph, n graph.Node) (geo.Point, bool) {
	x, y, placed := g.Position(n)
	return geo.Point{X: x, Y: y}, placed
}

// newRaster fits a raster with square cells around the reachable nodes.
func newRaster(g *graph.Graph, regions []int32) *geo.Raster {
	low, high := geo.Point{X: math.Inf(1), Y: math.Inf(1)}, geo.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for n, region := range regions {
		if p, placed := position(g, graph.Node(n)); placed && region > 0 {
			low, high = geo.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, geo.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
		}
	}
	if spread := high.X - low.X + high.Y - low.Y; math.IsInf(spread, 0) {
		return new(geo.Raster)
	}
	stretch := 1.0
	if g.Geographic() {
		stretch = 1 / max(0.01, math.Cos((low.Y+high.Y)/2*geo.Radians))
	}
	const margin = coverageReach + 2
	side := max((high.X-low.X)/stretch, high.Y-low.Y, 1e-4) / coverageCells
	r := &geo.Raster{Cell: geo.Point{X: side * stretch, Y: side}}
	r.Origin = geo.Point{X: low.X - (margin+0.5)*r.Cell.X, Y: low.Y - (margin+0.5)*r.Cell.Y}
	r.Width, r.Height = int((high.X-low.X)/r.Cell.X)+2*margin+2, int((high.Y-low.Y)/r.Cell.Y)+2*margin+2
	r.Regions = make([]int32, r.Width*r.Height)
	return r
}

// rasterize gives each half of an arc to its end's region, and then lets all regions grow alike.
func rasterize(g *graph.Graph, regions []int32) *geo.Raster {
	r := newRaster(g, regions)
	inner := func(x, y float64) bool { return x >= 1 && y >= 1 && x < float64(r.Width-1) && y < float64(r.Height-1) }
	paint := func(p geo.Point, region int32) {
		if inner((p.X-r.Origin.X)/r.Cell.X, (p.Y-r.Origin.Y)/r.Cell.Y) && (region > 0 || r.Regions[r.At(p)] == 0) {
			r.Regions[r.At(p)] = region
		}
	}
	for arc := range g.Arcs() {
		from, placedFrom := position(g, arc.From)
		to, placedTo := position(g, arc.To)
		steps := min(2*math.Hypot((to.X-from.X)/r.Cell.X, (to.Y-from.Y)/r.Cell.Y), 8*coverageCells)
		for step := 0.5; placedFrom && placedTo && step < steps; step++ {
			share, region := step/steps, regions[arc.From]
			if share > 0.5 {
				region = regions[arc.To]
			}
			paint(geo.Point{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y)}, region)
		}
	}
	for n := range g.Nodes() {
		if p, placed := position(g, n); placed {
			paint(p, regions[n])
		}
	}
	for range coverageReach {
		before := slices.Clone(r.Regions)
		for cell, region := range before {
			for _, step := range r.Neighbours() {
				if next := cell + step; region != 0 && r.Regions[next] == 0 && inner(float64(next%r.Width), float64(next/r.Width)) {
					r.Regions[next] = region
				}
			}
		}
	}
	return r
}
