// Package demo loads three generated networks and keeps them changing.
package demo

import (
	"context"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/cli/loader"
	"github.com/reoptd/reoptd/internal/cli/simulate"
	"github.com/reoptd/reoptd/reopt"
)

// What the printed examples use.
const (
	City = "city"
	Tree = "depot"
	// Corner is a junction far from the depot.
	Corner = "2500"
)

const (
	junctions = 2500
	vehicles  = 12
	rate      = 20
	// Every so many events, one is for a design or for the layout.
	designEvery, layoutEvery = 40, 40
	seed                     = 7
)

// A Demo is the stream of changes.
type Demo struct {
	producer       *kafka.Producer
	traffic, fleet *simulate.Traffic
	fiber          *fiber
	services       *services
	count          int
}

// newDemo also returns the operations that build each network.
func newDemo() (*Demo, map[string][]events.Op, error) {
	city := append(slices.Collect(netgen.City(junctions, seed).Ops()),
		&events.TreeCreate{Tree: Tree, Root: "1225"},
		&events.TreeCreate{Tree: "hospital", Root: "409", Direction: events.ToRoot})
	network := new(reopt.Network)
	if err := network.Apply(events.Event{Op: &events.NetworkLoad{Load: City, Last: true, Events: city}}, reopt.Position{}); err != nil {
		return nil, nil, err
	}
	traffic, err := simulate.NewTraffic(network, 0.025, seed)
	if err != nil {
		return nil, nil, err
	}
	// The fleet has a stream of its own, so that the other trees' roots stay calm.
	bare := new(reopt.Network)
	if err := bare.Apply(events.Event{Op: &events.NetworkLoad{Load: City, Last: true, Events: city[:len(city)-2]}}, reopt.Position{}); err != nil {
		return nil, nil, err
	}
	fleet, err := simulate.NewTraffic(bare, 1, seed)
	if err != nil {
		return nil, nil, err
	}
	city = append(city, fleet.AddFleet("fleet", vehicles),
		&events.ViewOp{Kind: "risk", Verb: events.Create, Name: "commute", Params: `{"from":"1225","to":"409"}`})
	d := &Demo{traffic: traffic, fleet: fleet, fiber: newFiber(), services: newServices()}
	return d, map[string][]events.Op{City: city, fiberName: d.fiber.build(), servicesName: d.services.build()}, nil
}

// Load replaces the networks "city", "fiber" and "services".
func Load(ctx context.Context, producer *kafka.Producer) (*Demo, error) {
	d, networks, err := newDemo()
	if err != nil {
		return nil, err
	}
	d.producer = producer
	for name, ops := range networks {
		load := loader.Begin(producer, name, nil)
		for _, op := range ops {
			if err := load.Add(ctx, op); err != nil {
				return nil, err
			}
		}
		if err := load.Finish(ctx); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// Run sends changes until ctx ends.
func (d *Demo) Run(ctx context.Context) error {
	_, err := simulate.Send(ctx, d.producer, rate, 0, d.next)
	return err
}

func (d *Demo) next() events.Event {
	switch d.count++; {
	case d.count%designEvery == designEvery/4:
		return events.Event{Network: fiberName, Op: d.fiber.next()}
	case d.count%layoutEvery == 0:
		return events.Event{Network: servicesName, Op: d.services.next()}
	case d.count%2 == 1:
		return events.Event{Network: City, Op: d.fleet.Drive()}
	}
	return events.Event{Network: City, Op: d.traffic.Next()}
}
