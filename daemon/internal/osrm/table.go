package osrm

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/routing"
	"github.com/reoptd/reoptd/reopt/graph"
)

type tableOptions struct {
	sources, destinations []int
	durations, distances  bool
	// fallbackSpeed, unless 0, fills the cells that have no route from the straight line.
	fallbackSpeed, scale float64
	fromSnapped          bool
}

func table(q *request) (answer, error) {
	annotations := q.names("annotations", cmp.Or(q.take("annotations"), "duration"), "duration", "distance")
	o := tableOptions{
		sources: q.indices("sources"), destinations: q.indices("destinations"),
		durations: slices.Contains(annotations, "duration"), distances: slices.Contains(annotations, "distance"),
		fallbackSpeed: q.positive("fallback_speed", 0), scale: q.positive("scale_factor", 1),
		fromSnapped: q.choice("fallback_coordinate", "input", "snapped") == "snapped",
	}
	q.cells = int64(len(o.sources) * len(o.destinations))
	if q.cells > maxCells {
		return nil, refuse("TooBig", "a table may have %d cells", maxCells)
	}
	return func(ctx context.Context, r *routing.Reader) ([]byte, error) { return q.answerTable(ctx, r, o) }, nil
}

func (q *request) answerTable(ctx context.Context, r *routing.Reader, o tableOptions) ([]byte, error) {
	g := r.Graph()
	waypoints, err := q.snapAll(g)
	if err != nil {
		return nil, err
	}
	slots := func(indices []int) (nodes []graph.Node) {
		for _, i := range indices {
			nodes = append(nodes, waypoints[i].slot)
		}
		return nodes
	}
	t, err := r.Table(ctx, slots(o.sources), slots(o.destinations), o.distances)
	if err != nil {
		return nil, err
	}
	points, width := slices.Clone(q.points), len(o.destinations)
	for i := 0; o.fromSnapped && i < len(points); i++ {
		points[i] = geo.Point{X: waypoints[i].Location[0], Y: waypoints[i].Location[1]}
	}
	straight := func(cell int) float64 {
		return geo.Distance(g.Geographic(), points[o.sources[cell/width]], points[o.destinations[cell%width]])
	}
	reply := struct {
		head
		Sources      []waypoint `json:"sources,omitempty"`
		Destinations []waypoint `json:"destinations,omitempty"`
		Estimated    [][2]int   `json:"fallback_speed_cells,omitempty"`
	}{head: headOf(r), Sources: q.shown(waypoints, o.sources), Destinations: q.shown(waypoints, o.destinations)}
	for cell, cost := range t.Costs {
		if cost == graph.Inf && o.fallbackSpeed > 0 {
			reply.Estimated = append(reply.Estimated, [2]int{cell / width, cell % width})
		}
	}
	body, err := json.Marshal(reply)
	if err != nil {
		return nil, err
	}

	// The matrices are most of the work, and so are not written by reflection.
	body = body[:len(body)-1]
	matrix := func(name string, entry func(cell int)) {
		body = append(body, `,"`+name+`":[[`...)
		for cell, cost := range t.Costs {
			if cell%width > 0 {
				body = append(body, ',')
			} else if cell > 0 {
				body = append(body, "],["...)
			}
			if cost == graph.Inf && o.fallbackSpeed == 0 {
				body = append(body, "null"...)
			} else {
				entry(cell)
			}
		}
		body = append(body, "]]"...)
	}
	write := func(value float64) { body = strconv.AppendFloat(body, min(value, 1e300), 'f', -1, 64) }
	if o.durations {
		matrix("durations", func(cell int) {
			switch cost := t.Costs[cell]; {
			case cost == graph.Inf:
				write(o.scale * straight(cell) / o.fallbackSpeed)
			case o.scale != 1:
				write(o.scale * inSeconds(g, cost))
			default:
				body = append(body, g.Decimal(cost)...)
			}
		})
	}
	if o.distances {
		matrix("distances", func(cell int) {
			if t.Costs[cell] == graph.Inf {
				t.Lengths[cell] = straight(cell)
			}
			write(metres(t.Lengths[cell]))
		})
	}
	return append(body, '}'), nil
}
