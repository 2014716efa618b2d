package state_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cli/embedded"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

func ExampleClient() {
	ctx := context.Background()
	url, stop := redisWithValley(ctx)
	defer func() { _ = stop() }()

	client, err := state.Dial(ctx, state.Config{URL: url})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	path, err := client.Path(ctx, "valley", "vans", "market")
	fmt.Println(path.Distance, path.Nodes, err)

	fmt.Println(client.Dist(ctx, "valley", "vans", "mill", "island"))

	_, err = client.Path(ctx, "valley", "vans", "island")
	fmt.Println(errors.Is(err, state.ErrUnreachable))
	// Output:
	// 3.5 [depot mill market] <nil>
	// [2.5 inf] <nil>
	// true
}

// redisWithValley stands in for a Redis that a daemon keeps current.
func redisWithValley(ctx context.Context) (url string, stop func() error) {
	succeed := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	var network reopt.Network
	succeed(network.Apply(events.Event{Op: &events.Batch{Events: []events.Op{
		&events.NetworkCreate{},
		&events.ArcAdd{From: "depot", To: "mill", Cost: "2.5"},
		&events.ArcAdd{From: "mill", To: "market", Cost: "1"},
		&events.NodeAdd{Node: "island"},
		&events.TreeCreate{Tree: "vans", Root: "depot"},
	}}}, reopt.Position{}))

	server, err := embedded.StartRedis("127.0.0.1:0", "")
	succeed(err)
	url = "redis://" + server.Addr()
	client, err := state.Dial(ctx, state.Config{URL: url})
	succeed(err)
	defer client.Close()
	succeed(client.EnsureFunctions(ctx))
	term, err := client.BeginTerm(ctx, "reopt.events/0", 0, false)
	succeed(err)
	writer := client.NewWriter("valley", term)
	_, err = writer.Claim(ctx, true)
	succeed(err)
	succeed(writer.Publish(ctx, state.Publication{Network: &network, Update: network.Settle()}))
	return url, server.Close
}
