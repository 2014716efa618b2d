package oracle

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// A Stream makes random valid changes to its Graph, with whole costs.
type Stream struct {
	Graph
	Rand *rand.Rand
	// Nodes is the number of ids in use.
	Nodes int
	// Costs are drawn from MinCost to MaxCost. A narrow range makes many ties.
	MinCost, MaxCost int64
	// Keep holds the nodes that must not be removed.
	Keep map[string]bool
}

// NewStream picks the size and the costs from the seed.
func NewStream(seed uint64) *Stream {
	r := rand.New(rand.NewPCG(seed, 0))
	return &Stream{
		Graph: New(), Rand: r, Keep: map[string]bool{},
		Nodes:   []int{3, 6, 12, 30}[r.IntN(4)],
		MinCost: r.Int64N(2),
		MaxCost: []int64{1, 3, 10, 1000, 1e15}[r.IntN(5)],
	}
}

// Node picks an existing node.
func (s *Stream) Node() string {
	ids := slices.Sorted(maps.Keys(s.Through))
	return ids[s.Rand.IntN(len(ids))]
}

func (s *Stream) arc() Arc {
	arcs := slices.SortedFunc(maps.Keys(s.Costs), func(a, b Arc) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Key, b.Key))
	})
	return arcs[s.Rand.IntN(len(arcs))]
}

func (s *Stream) setCost(arc Arc) events.Decimal {
	if s.Rand.IntN(10) == 0 {
		s.Costs[arc] = Closed
		return events.Inf
	}
	s.Costs[arc] = s.MinCost + s.Rand.Int64N(s.MaxCost-s.MinCost+1)
	return events.FormatUnits(s.Costs[arc], 0)
}

// Next changes the Graph and returns the operation that does the same.
func (s *Stream) Next() events.Op {
	for {
		switch pick := s.Rand.IntN(100); {
		case pick < 35 && len(s.Costs) < 3*s.Nodes || len(s.Costs) < s.Nodes:
			arc := Arc{strconv.Itoa(s.Rand.IntN(s.Nodes)), strconv.Itoa(s.Rand.IntN(s.Nodes)), []string{"", "", "k"}[s.Rand.IntN(3)]}
			if _, exists := s.Costs[arc]; exists {
				continue
			}
			for _, id := range []string{arc.From, arc.To} {
				if _, exists := s.Through[id]; !exists {
					s.Through[id] = true
				}
			}
			return &events.ArcAdd{From: arc.From, To: arc.To, Key: arc.Key, Cost: s.setCost(arc)}
		case pick < 80:
			arc := s.arc()
			return &events.ArcCost{From: arc.From, To: arc.To, Key: arc.Key, Cost: s.setCost(arc)}
		case pick < 90:
			arc := s.arc()
			delete(s.Costs, arc)
			return &events.ArcRemove{From: arc.From, To: arc.To, Key: arc.Key}
		case pick < 98:
			id := s.Node()
			s.Through[id] = s.Rand.IntN(4) > 0
			return &events.NodeUpdate{Node: id, NodeFields: events.NodeFields{Through: new(s.Through[id])}}
		default:
			if id := s.Node(); !s.Keep[id] {
				s.RemoveNode(id)
				return &events.NodeRemove{Node: id}
			}
		}
	}
}
