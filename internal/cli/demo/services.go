package demo

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

const (
	servicesName = "services"
	// The graph starts with so many services, and grows to maxServices.
	firstServices, maxServices = 14, 30
)

var tiers = [][]string{
	{"web", "mobile", "admin"},
	{"gateway", "graphql", "auth"},
	{"orders", "billing", "search", "users", "catalog"},
	{"postgres", "cache", "queue", "index"},
}

// services is a call graph in which services are deployed and retired.
type services struct {
	rand *rand.Rand
	// live runs beside tiers, oldest first.
	live  [][]string
	calls []events.ArcAdd
	added int
	count int
}

func newServices() *services {
	return &services{rand: rand.New(rand.NewPCG(seed, 6)), live: make([][]string, len(tiers))}
}

func (s *services) build() (ops []events.Op) {
	for range firstServices {
		ops = append(ops, s.deploy(s.added%len(tiers)))
	}
	return append(ops, &events.LayoutCreate{Layout: "calls"})
}

func (s *services) next() events.Op {
	tier := s.rand.IntN(len(tiers))
	if s.count < maxServices {
		return s.deploy(tier)
	}
	node := s.live[tier][0]
	s.live[tier], s.count = s.live[tier][1:], s.count-1
	s.calls = slices.DeleteFunc(s.calls, func(call events.ArcAdd) bool { return call.From == node || call.To == node })
	return &events.Batch{Events: []events.Op{&events.NodeRemove{Node: node}, s.deploy(tier)}}
}

func (s *services) deploy(tier int) events.Op {
	s.added, s.count = s.added+1, s.count+1
	node := tiers[tier][s.rand.IntN(len(tiers[tier]))] + "-" + strconv.Itoa(s.added)
	op := &events.NodeAdd{Node: node, NodeFields: events.NodeFields{Layer: &tier}}
	if tier > 0 {
		for _, caller := range s.pick(tier-1, func(call events.ArcAdd) string { return call.From }) {
			op.Arcs = append(op.Arcs, events.ArcAdd{From: caller, To: node})
		}
	}
	if tier+1 < len(tiers) && len(s.live[tier+1]) > 0 {
		for _, callee := range s.pick(tier+1, func(call events.ArcAdd) string { return call.To }) {
			op.Arcs = append(op.Arcs, events.ArcAdd{From: node, To: callee})
		}
	}
	s.live[tier], s.calls = append(s.live[tier], node), append(s.calls, op.Arcs...)
	return op
}

// pick returns a tier's services that are at that end of no call, or else any one.
func (s *services) pick(tier int, end func(events.ArcAdd) string) []string {
	idle := slices.DeleteFunc(slices.Clone(s.live[tier]), func(node string) bool {
		return slices.ContainsFunc(s.calls, func(call events.ArcAdd) bool { return end(call) == node })
	})
	if len(idle) > 0 {
		return idle
	}
	return []string{s.live[tier][s.rand.IntN(len(s.live[tier]))]}
}
