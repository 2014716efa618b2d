package osrm

import (
	"encoding/json"
	"math"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// encodePolyline writes Google's format: each change of latitude and then of
// longitude, in groups of five bits.
func encodePolyline(points []geo.Point, scale float64) string {
	var text []byte
	var last [2]int64
	for _, p := range points {
		for axis, value := range [2]float64{p.Y, p.X} {
			whole := int64(math.Round(value * scale))
			delta := whole - last[axis]
			bits := uint64(delta<<1 ^ delta>>63)
			for ; bits >= 32; bits >>= 5 {
				text = append(text, byte(32|bits&31)+63)
			}
			text, last[axis] = append(text, byte(bits)+63), whole
		}
	}
	return string(text)
}

func decodePolyline(text string, scale float64) (points []geo.Point, ok bool) {
	var at [2]int64
	var bits uint64
	axis, shift := 0, 0
	for _, c := range []byte(text) {
		if c < 63 || c > 126 || shift > 55 {
			return nil, false
		}
		bits, shift = bits|uint64((c-63)&31)<<shift, shift+5
		if c-63 >= 32 {
			continue
		}
		at[axis] += int64(bits>>1) ^ -int64(bits&1)
		if axis == 1 {
			points = append(points, geo.Point{X: float64(at[1]) / scale, Y: float64(at[0]) / scale})
		}
		axis, bits, shift = 1-axis, 0, 0
	}
	return points, axis == 0 && shift == 0
}

// simplify is Douglas and Peucker's algorithm, to about a pixel of a map that shows the whole line.
func simplify(points []geo.Point) (kept []geo.Point) {
	const pixels = 1000
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = geo.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, geo.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	tolerance := geo.Plane(low, high) / pixels
	kept = append(kept, points[0])
	for first, ends := 0, []int{len(points) - 1}; len(ends) > 0; {
		last, farthest, most := ends[len(ends)-1], 0, tolerance*tolerance
		for i := first + 1; i < last; i++ {
			if d := squareFromSegment(points[i], points[first], points[last]); d > most {
				farthest, most = i, d
			}
		}
		if farthest > 0 {
			ends = append(ends, farthest)
		} else {
			kept, first, ends = append(kept, points[last]), last, ends[:len(ends)-1]
		}
	}
	return kept
}

func squareFromSegment(p, a, b geo.Point) float64 {
	dx, dy, x, y := b.X-a.X, b.Y-a.Y, p.X-a.X, p.Y-a.Y
	if square := dx*dx + dy*dy; square > 0 {
		along := min(max((x*dx+y*dy)/square, 0), 1)
		x, y = x-along*dx, y-along*dy
	}
	return x*x + y*y
}

func encodeGeometry(points []geo.Point, form string) (json.RawMessage, error) {
	switch form {
	case "polyline":
		return json.Marshal(encodePolyline(points, 1e5))
	case "polyline6":
		return json.Marshal(encodePolyline(points, 1e6))
	}
	line := struct {
		Type        string       `json:"type"`
		Coordinates [][2]float64 `json:"coordinates"`
	}{Type: "LineString"}
	for _, p := range points {
		line.Coordinates = append(line.Coordinates, [2]float64{p.X, p.Y})
	}
	return json.Marshal(line)
}
