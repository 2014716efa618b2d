package osrm

import (
	"context"
	"encoding/json"
	"math"
	"strconv"

	"github.com/reoptd/reoptd/internal/routing"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A waypoint is the node that a coordinate stands for.
type waypoint struct {
	Name     string     `json:"name"`
	Location [2]float64 `json:"location"`
	Distance float64    `json:"distance"`
	// Node is no part of OSRM's protocol.
	Node  string   `json:"node"`
	Nodes []nodeID `json:"nodes,omitempty"`
	slot  graph.Node
}

// A nodeID is written as a number where it is one, as OSM's are.
type nodeID string

func (id nodeID) MarshalJSON() ([]byte, error) {
	if n, err := strconv.ParseInt(string(id), 10, 64); err == nil && strconv.FormatInt(n, 10) == string(id) {
		return []byte(id), nil
	}
	return json.Marshal(string(id))
}

func metres(length float64) float64 { return math.Round(length*1000) / 1000 }

// newWaypoint takes its name from the node, or else from a street at it.
func newWaypoint(g *graph.Graph, near graph.Nearby) waypoint {
	n, attrs := near.Node, g.Attrs(near.Node)
	w := waypoint{Name: attrs.Label, Location: [2]float64{attrs.X, attrs.Y}, Distance: metres(near.Distance), Node: g.ID(n), slot: n}
	if links := g.Out().Of(n); w.Name == "" && len(links) > 0 {
		arc, _ := g.CheapestArc(n, links[0].Other)
		w.Name = arc.Label
	}
	return w
}

func (q *request) snap(g *graph.Graph, i int) (waypoint, error) {
	p := q.points[i]
	if err := g.CheckPoint(p.X, p.Y); err != nil {
		return waypoint{}, refuse("InvalidValue", "coordinate %d: %v", i, err)
	}
	near, err := g.Snap(p.X, p.Y)
	if err != nil {
		return waypoint{}, refuse("NoSegment", "coordinate %d: %v", i, err)
	}
	if near.Distance > q.radiuses[i] {
		return waypoint{}, refuse("NoSegment", "coordinate %d: the nearest node is %.1f away, beyond its radius", i, near.Distance)
	}
	return newWaypoint(g, near), nil
}

func (q *request) snapAll(g *graph.Graph) (waypoints []waypoint, err error) {
	waypoints = make([]waypoint, len(q.points))
	for i := 0; i < len(waypoints) && err == nil; i++ {
		waypoints[i], err = q.snap(g, i)
	}
	return waypoints, err
}

// shown picks the waypoints for a reply.
func (q *request) shown(waypoints []waypoint, indices []int) (picked []waypoint) {
	for _, i := range indices {
		if !q.skipWaypoints {
			picked = append(picked, waypoints[i])
		}
	}
	return picked
}

func nearest(q *request) (answer, error) {
	count := q.positive("number", 1)
	switch {
	case len(q.points) != 1 || count != math.Trunc(count):
		return nil, refuse("InvalidOptions", "the nearest service takes one coordinate, and a whole number")
	case count > maxNearest:
		return nil, refuse("TooBig", "number may be at most %d", maxNearest)
	}
	return func(_ context.Context, r *routing.Reader) ([]byte, error) {
		g := r.Graph()
		if _, err := q.snap(g, 0); err != nil {
			return nil, err
		}
		reply := struct {
			head
			Waypoints []waypoint `json:"waypoints,omitempty"`
		}{head: headOf(r)}
		for _, near := range g.Nearest(q.points[0].X, q.points[0].Y, int(count)) {
			if w := newWaypoint(g, near); near.Distance <= q.radiuses[0] && !q.skipWaypoints {
				w.Nodes = []nodeID{nodeID(w.Node), nodeID(w.Node)}
				reply.Waypoints = append(reply.Waypoints, w)
			}
		}
		return json.Marshal(reply)
	}, nil
}
