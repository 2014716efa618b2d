package geo

import "slices"

// A Raster is a grid of cells, each of which belongs to a region or, with 0, to none.
// The cells on its rim must belong to none.
type Raster struct {
	Origin, Cell  Point
	Width, Height int
	Regions       []int32
}

// At is the index of the cell that holds p.
func (r *Raster) At(p Point) int {
	return int((p.Y-r.Origin.Y)/r.Cell.Y)*r.Width + int((p.X-r.Origin.X)/r.Cell.X)
}

// Neighbours are the steps to the cells in the east, north, west and south.
func (r *Raster) Neighbours() [4]int { return [4]int{1, r.Width, -1, -r.Width} }

// A Polygon is a closed ring that runs anticlockwise, followed by those of its holes.
type Polygon [][][2]float64

// Polygons outlines each connected piece of each region above 0.
func (r *Raster) Polygons() map[int32][]Polygon {
	polygons := map[int32][]Polygon{}
	pieces := make([]int, len(r.Regions))
	traced := make([][4]bool, len(r.Regions))
	for start, region := range r.Regions {
		if region <= 0 || pieces[start] != 0 {
			continue
		}
		cells := []int{start}
		pieces[start] = start
		for i := 0; i < len(cells); i++ {
			for _, step := range r.Neighbours() {
				if next := cells[i] + step; r.Regions[next] == region && pieces[next] == 0 {
					cells, pieces[next] = append(cells, next), start
				}
			}
		}
		// The first cell's south side is on the outer ring.
		var polygon Polygon
		for _, cell := range cells {
			if pieces[cell-r.Width] != start && !traced[cell][0] {
				polygon = append(polygon, r.trace(cell, pieces, traced))
			}
		}
		polygons[region] = append(polygons[region], polygon)
	}
	return polygons
}

// trace walks along cells' sides with their piece on its left, starting eastwards. It
// turns right where it can, so that no ring touches itself.
func (r *Raster) trace(cell int, pieces []int, traced [][4]bool) (ring [][2]float64) {
	steps, piece := r.Neighbours(), pieces[cell]
	// These are the corners at which the sides end.
	corners := [4][2]int{{1, 0}, {1, 1}, {0, 1}, {0, 0}}
	for heading := 0; !traced[cell][heading]; {
		traced[cell][heading] = true
		x, y := cell%r.Width+corners[heading][0], cell/r.Width+corners[heading][1]
		ahead, right := cell+steps[heading], (heading+3)%4
		switch {
		case pieces[ahead+steps[right]] == piece:
			cell, heading = ahead+steps[right], right
		case pieces[ahead] == piece:
			cell = ahead
			continue
		default:
			heading = (heading + 1) % 4
		}
		ring = append(ring, [2]float64{r.Origin.X + float64(x)*r.Cell.X, r.Origin.Y + float64(y)*r.Cell.Y})
	}
	return slices.Concat(ring, ring[:1])
}
