package outage

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/kinds/risk/trip"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A route is one way to make the trip. Zones that lengthen the trip must lengthen
// every route, so the routes found so far are the constraints of the search.
type route struct {
	nodes  []graph.Node
	length int64
	// hits is by zone.
	hits []hit
}

// A hit is how much longer one zone alone makes a route.
type hit struct {
	zone int32
	gain int64
}

func (r *route) gain(zone int32) int64 {
	if i, found := slices.BinarySearchFunc(r.hits, zone, func(h hit, zone int32) int { return cmp.Compare(h.zone, zone) }); found {
		return r.hits[i].gain
	}
	return 0
}

func (r *route) bytes() int { return 80 + 4*len(r.nodes) + 16*len(r.hits) }

// PoolBytes is the most memory that a Solver keeps in routes.
func PoolBytes(arcs int) int { return min(16<<20, 4<<10*arcs) + 16*arcs }

// A pool keeps routes from one search and one event to the next.
type pool struct {
	routes []*route
	bytes  int
	// used marks the nodes of every route that an answer or a proof may rest on, kept
	// or not. A rising cost matters only between two of them.
	used []bool
}

func (p *pool) keep(routes []*route) {
	p.routes, p.bytes = routes, 0
	for _, r := range routes {
		p.bytes += r.bytes()
	}
}

// routeOf finds a route in the pool. Failing that, it works out what hits the route,
// and adds it if there is room.
func (s *Solver) routeOf(nodes []graph.Node) *route {
	r := &route{nodes: nodes, length: s.trip.Length(nodes)}
	for _, known := range s.pool.routes {
		if known.length == r.length && slices.Equal(known.nodes, nodes) {
			return known
		}
	}
	for i, v := range nodes {
		s.pool.used[v] = true
		if i == 0 {
			continue
		}
		for _, number := range s.zonesBetween(nodes[i-1], v) {
			z := &s.zones[number]
			if z.gain == 0 && z.delay > 0 {
				r.hits = append(r.hits, hit{zone: number})
			}
			z.gain = trip.Add(z.gain, z.delay)
		}
	}
	slices.SortFunc(r.hits, func(a, b hit) int { return cmp.Compare(a.zone, b.zone) })
	for i := range r.hits {
		z := &s.zones[r.hits[i].zone]
		r.hits[i].gain, z.gain = z.gain, 0
	}
	if s.pool.bytes+r.bytes() <= PoolBytes(s.trip.Graph.NumArcs()) {
		s.pool.routes, s.pool.bytes = append(s.pool.routes, r), s.pool.bytes+r.bytes()
	}
	return r
}

func (s *Solver) zonesBetween(u, v graph.Node) []int32 {
	zones := s.coverage.zones(u, v)
	if s.links != nil && len(s.links.links) > len(s.zones) {
		s.zones = append(s.zones, zone{price: s.question.LinkPrice, delay: graph.Inf})
	}
	return zones
}

// lengthWith is a route's length with some zones down. An arc that several of them hit
// takes only the longest of their delays.
func (s *Solver) lengthWith(r *route, down []int32) int64 {
	var extra int64
	hits := 0
	for _, zone := range down {
		if gain := r.gain(zone); gain > 0 {
			extra, hits = max(extra, gain), hits+1
		}
	}
	if hits > 1 && extra < graph.Inf {
		extra = 0
		for i := 1; i < len(r.nodes); i++ {
			var longest int64
			for _, zone := range s.zonesBetween(r.nodes[i-1], r.nodes[i]) {
				if slices.Contains(down, zone) {
					longest = max(longest, s.zones[zone].delay)
				}
			}
			extra = trip.Add(extra, longest)
		}
	}
	return trip.Add(r.length, extra)
}

// An outcome is the trip with some zones down. Its route is nil if they cut it.
type outcome struct {
	length int64
	route  *route
}

// shortest searches the graph with some zones down, for a route shorter than limit.
func (s *Solver) shortest(down []int32, limit int64) outcome {
	s.takeDown(down)
	length, arcs := s.trip.Shortest(func(arc int32) int64 { return s.extra[arc] }, limit)
	if length == graph.Inf {
		return outcome{length: graph.Inf}
	}
	return outcome{length, s.routeOf(s.trip.Nodes(arcs))}
}

// outages holds what the zones that are down add to each arc.
type outages struct {
	extra []int64
	down  []int32
	// marks is the length of undo before each zone of down.
	marks []int
	undo  []arcExtra
}

type arcExtra struct {
	arc   int32
	extra int64
}

// takeDown changes only the zones after those that the last call began with too.
func (s *Solver) takeDown(down []int32) {
	same := 0
	for same < min(len(down), len(s.down)) && down[same] == s.down[same] {
		same++
	}
	if same < len(s.down) {
		for _, old := range slices.Backward(s.undo[s.marks[same]:]) {
			s.extra[old.arc] = old.extra
		}
		s.down, s.undo, s.marks = s.down[:same], s.undo[:s.marks[same]], s.marks[:same]
	}
	for _, zone := range down[same:] {
		s.down, s.marks = append(s.down, zone), append(s.marks, len(s.undo))
		delay := s.zones[zone].delay
		for _, arc := range s.coverage.arcs(zone) {
			if delay > s.extra[arc] {
				s.undo = append(s.undo, arcExtra{arc, s.extra[arc]})
				s.extra[arc] = delay
			}
		}
	}
}
