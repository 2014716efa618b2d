package demo

import (
	"math/rand/v2"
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
	if s.count < maxServices || len(s.live[tier]) <= 3 {
		return s.deploy(tier)
	}
	node := s.live[tier][0]
	s.live[tier], s.count = s.live[tier][1:], s.count-1
	return &events.NodeRemove{Node: node}
}

func (s *services) deploy(tier int) events.Op {
	s.added, s.count = s.added+1, s.count+1
	node := tiers[tier][s.rand.IntN(len(tiers[tier]))] + "-" + strconv.Itoa(s.added)
	op := &events.NodeAdd{Node: node, NodeFields: events.NodeFields{Layer: &tier}}
	if tier > 0 {
		op.Arcs = append(op.Arcs, events.ArcAdd{From: s.pick(tier - 1), To: node})
	}
	if tier+1 < len(tiers) && len(s.live[tier+1]) > 0 {
		op.Arcs = append(op.Arcs, events.ArcAdd{From: node, To: s.pick(tier + 1)})
	}
	s.live[tier] = append(s.live[tier], node)
	return op
}

func (s *services) pick(tier int) string { return s.live[tier][s.rand.IntN(len(s.live[tier]))] }
