package graph

import (
	"fmt"
	"math"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// maxLength bounds an arc's stated length, so that no sum of lengths overflows.
const maxLength = 1e15

// Geographic reports whether x and y are longitude and latitude.
func (g *Graph) Geographic() bool { return g.geographic }

// SetGeographic makes x and y longitude and latitude, unless a node lies outside
// their ranges. Rollback does not reverse it.
func (g *Graph) SetGeographic() error {
	if g.geographic {
		return nil
	}
	for n, p := range g.points {
		if err := checkOnEarth(g.ids[n], p.position()); p.placed && err != nil {
			return err
		}
	}
	g.geographic = true
	g.noteReshape()
	return nil
}

func checkOnEarth(id string, p geo.Point) error {
	if p.OnEarth() {
		return nil
	}
	hint := "are its coordinates projected?"
	if p.Swapped().OnEarth() {
		hint = "are they swapped?"
	}
	return fmt.Errorf("node %q is at [%v,%v], but in a geographic network x is a longitude from -180 to 180 and y a latitude from -90 to 90; %s",
		id, p.X, p.Y, hint)
}

// Position returns a node's x and y, if it has them. It is quicker than Attrs.
func (g *Graph) Position(n Node) (x, y float64, ok bool) {
	if int(n) >= len(g.points) {
		return 0, 0, false
	}
	p := g.points[n]
	return p.x, p.y, p.placed
}

// Length is an arc's stated length, or else the distance between its ends: in
// metres if the graph is geographic. It is unknown if an end has no position.
func (g *Graph) Length(arc Arc) (length float64, known bool) {
	if arc.HasLength {
		return arc.Length, true
	}
	x1, y1, placed1 := g.Position(arc.From)
	x2, y2, placed2 := g.Position(arc.To)
	if !placed1 || !placed2 {
		return 0, false
	}
	return geo.Distance(g.geographic, geo.Point{X: x1, Y: y1}, geo.Point{X: x2, Y: y2}), true
}

// setLength leaves the arc as it is if no length is given.
func (a *Arc) setLength(given events.Decimal) error {
	if given == "" {
		return nil
	}
	length, err := strconv.ParseFloat(string(given), 64)
	if valid := err == nil && length >= 0 && length <= maxLength; !valid {
		return fmt.Errorf("length: %.48s is not a number from 0 to %g", given, maxLength)
	}
	a.Length, a.HasLength = math.Abs(length), true // Abs turns -0 into 0
	return nil
}

// costAtSpeed returns the seconds that an arc takes at a speed in km/h, in units.
func (g *Graph) costAtSpeed(arc Arc, speed events.Decimal) (int64, error) {
	kmh, err := strconv.ParseFloat(string(speed), 64)
	if valid := err == nil && kmh >= 0 && kmh <= math.MaxFloat32; !valid {
		return 0, fmt.Errorf("%.48s is not a speed in km/h", speed)
	}
	if kmh == 0 {
		return Inf, nil
	}
	length, known := g.Length(arc)
	if !known {
		return 0, fmt.Errorf("%s has no length; give it one, or give both its ends a position", g.describe(arc.From, arc.To, arc.Key))
	}
	// 18/5 is exact where 3.6 is not, so that a true half rounds up.
	units := math.Round(18 * length * math.Pow10(g.decimals) / (5 * kmh))
	if units > float64(MaxTotalCost) {
		return 0, g.overflow(events.Decimal(fmt.Sprintf("a cost of %.6g", 3.6*length/kmh)))
	}
	return int64(units), nil
}
