// This program loads a small road network, closes a road, and reads the shortest
// path before and after. Start "reoptd dev" first.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

var changes = []events.Op{
	&events.NetworkLoad{Load: "first", Last: true, Events: []events.Op{
		&events.ArcAdd{From: "depot", To: "mill", Cost: "2.5"},
		&events.ArcAdd{From: "mill", To: "market", Cost: "1"},
		&events.ArcAdd{From: "depot", To: "market", Cost: "6"},
		&events.TreeCreate{Tree: "vans", Root: "depot"},
	}},
	&events.ArcCost{From: "mill", To: "market", Cost: events.Inf},
}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()

	brokers, err := kafka.NewClient(kafka.Config{Brokers: strings.Split(cmp.Or(os.Getenv("REOPTD_BROKERS"), "127.0.0.1:9092"), ",")})
	if err != nil {
		return err
	}
	defer brokers.Close()
	producer, err := brokers.NewProducer(ctx, kafka.DefaultTopic)
	if err != nil {
		return err
	}
	answers, err := state.Dial(ctx, state.Config{URL: cmp.Or(os.Getenv("REOPTD_REDIS"), "redis://127.0.0.1:6379")})
	if err != nil {
		return err
	}
	defer answers.Close()

	for _, change := range changes {
		if err := producer.Send(ctx, events.Event{Network: "valley", Op: change}); err != nil {
			return err
		}
		if err := producer.Flush(ctx); err != nil {
			return err
		}
		if err := answers.Wait(ctx, "valley", producer.Offsets()["valley"]); err != nil {
			return fmt.Errorf("no answer: is reoptd running? %w", err)
		}
		path, err := answers.Path(ctx, "valley", "vans", "market")
		if err != nil {
			return err
		}
		fmt.Fprintln(out, path.Distance, strings.Join(path.Nodes, " "))
	}
	return nil
}
