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
	// Every so many changes, the proxy moves to another call.
	proxyEvery = 6
	proxy      = "proxy"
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
	steps int
	// proxied is the call that goes through the proxy, once there is one.
	proxied events.ArcAdd
}

func newServices() *services {
	return &services{rand: rand.New(rand.NewPCG(seed, 6)), live: make([][]string, len(tiers))}
}

func (s *services) build() (ops []events.Op) {
	for range firstServices {
		ops = append(ops, s.deploy(s.added%len(tiers)))
	}
	return append(ops, &events.LayoutCreate{Layout: "calls", Grow: true})
}

func (s *services) next() events.Op {
	s.steps++
	if s.steps%proxyEvery == 0 {
		return s.moveProxy()
	}
	tier := s.rand.IntN(len(tiers))
	if s.count < maxServices {
		return s.deploy(tier)
	}
	node := s.live[tier][0]
	s.live[tier], s.count = s.live[tier][1:], s.count-1
	s.calls = slices.DeleteFunc(s.calls, func(call events.ArcAdd) bool { return call.From == node || call.To == node })
	return &events.Batch{Events: []events.Op{&events.NodeRemove{Node: node}, s.deploy(tier)}}
}

// moveProxy puts the proxy between two adjacent services, where it needs a layer of its own.
func (s *services) moveProxy() events.Op {
	var ops []events.Op
	if s.proxied.From != "" {
		ops = append(ops, &events.NodeRemove{Node: proxy})
		if live := slices.Concat(s.live...); slices.Contains(live, s.proxied.From) && slices.Contains(live, s.proxied.To) {
			ops, s.calls = append(ops, new(s.proxied)), append(s.calls, s.proxied)
		}
	}
	i := s.rand.IntN(len(s.calls))
	call := s.calls[i]
	s.proxied, s.calls = call, slices.Delete(s.calls, i, i+1)
	return &events.Batch{Events: append(ops, &events.ArcRemove{From: call.From, To: call.To}, &events.NodeAdd{
		Node: proxy, NodeFields: events.NodeFields{Shape: new("hexagon")},
		Arcs: []events.ArcAdd{{From: call.From, To: proxy}, {From: proxy, To: call.To}},
	})}
}

func (s *services) deploy(tier int) events.Op {
	s.added, s.count = s.added+1, s.count+1
	node := tiers[tier][s.rand.IntN(len(tiers[tier]))] + "-" + strconv.Itoa(s.added)
	op := &events.NodeAdd{Node: node, NodeFields: events.NodeFields{Layer: &tier}}
	if tier == len(tiers)-1 {
		op.Shape, op.Group = new("cylinder"), new("storage")
	}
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
