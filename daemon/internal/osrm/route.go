package osrm

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/routing"
	"github.com/reoptd/reoptd/reopt/graph"
)

type routeOptions struct {
	geometries, overview string
	annotations          []string
	// stops are the coordinates at which a leg ends or begins.
	stops []int
}

var allAnnotations = []string{"nodes", "distance", "duration", "weight", "speed", "datasources"}

func route(q *request) (answer, error) {
	switch {
	case len(q.points) < 2:
		return nil, refuse("InvalidOptions", "a route needs at least two coordinates")
	case len(q.points) > maxWaypoints:
		return nil, refuse("TooBig", "a route may have %d coordinates", maxWaypoints)
	}
	o := routeOptions{
		geometries: q.choice("geometries", "polyline", "polyline6", "geojson"),
		overview:   q.choice("overview", "simplified", "full", "false"), stops: q.indices("waypoints"),
	}
	switch text := q.take("annotations"); text {
	case "", "false":
	case "true":
		o.annotations = allAnnotations
	default:
		o.annotations = q.names("annotations", text, allAnnotations...)
	}
	if rising := slices.IsSorted(o.stops) && len(slices.Compact(slices.Clone(o.stops))) == len(o.stops); !rising || o.stops[0] != 0 || o.stops[len(o.stops)-1] != len(q.points)-1 {
		q.fail("InvalidValue", "waypoints must rise from the first coordinate to the last")
	}
	q.unsupported(q.flag("steps"), "steps=true, for turn instructions,")
	q.unsupported(q.choice("continue_straight", "default", "false", "true") == "true" && len(q.points) > 2, "continue_straight=true")
	// OSRM promises no alternatives either.
	text := q.take("alternatives")
	if _, err := strconv.ParseUint(text, 10, 32); err != nil && !slices.Contains([]string{"", "true", "false"}, text) {
		q.fail("InvalidQuery", "alternatives must be true, false or a number")
	}
	return func(ctx context.Context, r *routing.Reader) ([]byte, error) { return q.answerRoute(ctx, r, o) }, nil
}

// totals are those of a route or a leg.
type totals struct {
	Distance float64     `json:"distance"`
	Duration json.Number `json:"duration"`
	Weight   json.Number `json:"weight"`
}

func newTotals(g *graph.Graph, cost int64, length float64) totals {
	duration := json.Number(g.Decimal(cost))
	return totals{metres(length), duration, duration}
}

type leg struct {
	totals
	Summary    string      `json:"summary"`
	Steps      [0]struct{} `json:"steps"`
	Annotation *annotation `json:"annotation,omitempty"`
}

type annotation struct {
	Nodes       []nodeID      `json:"nodes,omitzero"`
	Distance    []float64     `json:"distance,omitzero"`
	Duration    []json.Number `json:"duration,omitzero"`
	Weight      []json.Number `json:"weight,omitzero"`
	Speed       []float64     `json:"speed,omitzero"`
	Datasources []int         `json:"datasources,omitzero"`
}

type wholeRoute struct {
	totals
	WeightName string          `json:"weight_name"`
	Geometry   json.RawMessage `json:"geometry,omitempty"`
	Legs       []leg           `json:"legs"`
}

func (q *request) answerRoute(ctx context.Context, r *routing.Reader, o routeOptions) ([]byte, error) {
	g := r.Graph()
	waypoints, err := q.snapAll(g)
	if err != nil {
		return nil, err
	}
	whole, nodes := wholeRoute{WeightName: "duration"}, []graph.Node{waypoints[0].slot}
	var cost, legCost int64
	var length float64
	legStart := 0
	for i := 1; i < len(waypoints); i++ {
		part, err := r.Route(ctx, waypoints[i-1].slot, waypoints[i].slot)
		switch {
		case err != nil:
			return nil, err
		case part.Cost == graph.Inf:
			return nil, refuse("NoRoute", "there is no route from coordinate %d to coordinate %d", i-1, i)
		case cost+part.Cost >= graph.Inf:
			return nil, refuse("TooBig", "the route's duration overflows")
		}
		nodes, cost, legCost = append(nodes, part.Nodes[1:]...), cost+part.Cost, legCost+part.Cost
		if slices.Contains(o.stops, i) {
			next, legLength := newLeg(r, nodes[legStart:], legCost, o.annotations)
			whole.Legs, length, legStart, legCost = append(whole.Legs, next), length+legLength, len(nodes)-1, 0
		}
	}
	whole.totals = newTotals(g, cost, length)
	if o.overview != "false" {
		whole.Geometry, err = encodeGeometry(lineOf(g, nodes, o.overview == "simplified"), o.geometries)
		if err != nil {
			return nil, err
		}
	}
	return json.Marshal(struct {
		head
		Routes    []wholeRoute `json:"routes"`
		Waypoints []waypoint   `json:"waypoints,omitempty"`
	}{headOf(r), []wholeRoute{whole}, q.shown(waypoints, o.stops)})
}

// lineOf passes over nodes with no position. A line has at least two points.
func lineOf(g *graph.Graph, nodes []graph.Node, simplified bool) []geo.Point {
	points := make([]geo.Point, 0, len(nodes)+1)
	for _, n := range nodes {
		if x, y, placed := g.Position(n); placed {
			points = append(points, geo.Point{X: x, Y: y})
		}
	}
	if len(points) == 1 {
		points = append(points, points[0])
	}
	if simplified {
		return simplify(points)
	}
	return points
}

func newLeg(r *routing.Reader, nodes []graph.Node, cost int64, wanted []string) (l leg, length float64) {
	g := r.Graph()
	all := annotation{Distance: []float64{}, Duration: []json.Number{}, Speed: []float64{}}
	for i := 1; i < len(nodes); i++ {
		arc := r.Arc(nodes[i-1], nodes[i])
		step, _ := g.Length(arc)
		length += step
		if wanted == nil {
			continue
		}
		var speed float64
		if arc.Cost > 0 {
			speed = math.Round(10*step/inSeconds(g, arc.Cost)) / 10
		}
		all.Distance, all.Duration, all.Speed = append(all.Distance, metres(step)), append(all.Duration, json.Number(g.Decimal(arc.Cost))), append(all.Speed, speed)
	}
	l.totals = newTotals(g, cost, length)
	if wanted != nil {
		l.Annotation = all.pick(g, nodes, wanted)
	}
	return l, length
}

func (all annotation) pick(g *graph.Graph, nodes []graph.Node, wanted []string) *annotation {
	a := new(annotation)
	for _, name := range wanted {
		switch name {
		case "nodes":
			a.Nodes = make([]nodeID, len(nodes))
			for i, n := range nodes {
				a.Nodes[i] = nodeID(g.ID(n))
			}
		case "distance":
			a.Distance = all.Distance
		case "duration":
			a.Duration = all.Duration
		case "weight":
			a.Weight = all.Duration
		case "speed":
			a.Speed = all.Speed
		case "datasources":
			a.Datasources = make([]int, len(all.Distance))
		}
	}
	return a
}

func inSeconds(g *graph.Graph, cost int64) float64 { return float64(cost) / math.Pow10(g.Decimals()) }
