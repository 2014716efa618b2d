package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cli/replay"
	"github.com/reoptd/reoptd/internal/cli/simulate"
)

type simulateCommand struct {
	send         sendFlags
	network      nameFlag
	rate, roots  float64
	count, fleet int
	duration     time.Duration
	seed         uint64
}

func newSimulate() *cobra.Command {
	c := new(simulateCommand)
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Send a realistic stream of changes to a network",
		Long: `Send changes such as a road network sees in a day: costs scatter, jams creep along,
roads close and open again, and the trees' roots drive about.

It learns the network from its snapshot in Redis and from Kafka, or from Kafka alone.`,
		Example: "  reoptd simulate --network city --rate 1000\n  reoptd simulate --network city --fleet 20\n  reoptd simulate --network ny --rate 50000 --duration 1m --roots 0",
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	c.send.add(cmd)
	addNetworkFlag(cmd, &c.network)
	flags := cmd.Flags()
	flags.Float64Var(&c.rate, "rate", 100, "events a second")
	flags.Float64Var(&c.roots, "roots", 0.01, "the share of events that move a root")
	flags.IntVar(&c.fleet, "fleet", 0, "add the tree \"fleet\" with so many vehicles, if it is missing; --roots is then 0.5")
	flags.IntVar(&c.count, "count", 0, "stop after so many events")
	flags.DurationVar(&c.duration, "duration", 0, "stop after so long")
	flags.Uint64Var(&c.seed, "seed", 1, "the same seed gives the same stream")
	return cmd
}

func (c *simulateCommand) run(cmd *cobra.Command, _ []string) error {
	if valid := c.rate > 0 && c.rate <= 1e9 && c.roots >= 0 && c.roots <= 1; !valid {
		return badInput{errors.New("--rate must be above 0, and --roots from 0 to 1")}
	}
	if c.fleet < 0 || c.fleet > 100_000 {
		return badInput{errors.New("--fleet must be from 0 to 100,000")}
	}
	if c.fleet > 0 && !cmd.Flags().Changed("roots") {
		c.roots = 0.5
	}
	ctx := cmd.Context()
	producer, err := c.send.producer(ctx)
	if err != nil {
		return err
	}
	replayed, err := c.learn(ctx)
	if err != nil {
		return err
	}
	traffic, err := simulate.NewTraffic(replayed.Network, c.roots, c.seed)
	if err != nil {
		return err
	}
	if c.fleet > 0 && replayed.Network.Tree("fleet") == nil {
		if err := producer.Send(ctx, events.Event{Network: string(c.network), Op: traffic.AddFleet("fleet", c.fleet)}); err != nil {
			return c.send.explain(err)
		}
	}
	if c.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.duration)
		defer cancel()
	}
	started := time.Now()
	sent, err := simulate.Send(ctx, producer, c.rate, c.count, func() events.Event {
		return events.Event{Network: string(c.network), Op: traffic.Next()}
	})
	fmt.Fprintf(cmd.OutOrStdout(), "sent %d events in %v, up to offset %d\n", sent, time.Since(started).Round(time.Millisecond), producer.Offsets()[string(c.network)])
	if err != nil || cmd.Context().Err() != nil {
		return c.send.explain(err)
	}
	return c.send.confirm(cmd.Context(), producer)
}

func (c *simulateCommand) learn(ctx context.Context) (*replay.Replay, error) {
	if store, err := c.send.redis.dial(ctx); err == nil {
		defer store.Close()
		if info, err := existing(ctx, store, c.network); err == nil {
			return rebuild(ctx, &c.send.kafkaFlags, store, info, info.Offset)
		}
	}
	log, err := c.send.client()
	if err != nil {
		return nil, err
	}
	return replay.FromLog(ctx, log, c.send.topic, string(c.network))
}
