package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/internal/cli/replay"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/state"
)

type verifyCommand struct {
	redis   redisFlags
	kafka   kafkaFlags
	network nameFlag
	fromLog bool
	highs   string
	// cold has the engine and the time limit for cold solves.
	cold view.Check
}

func newVerify() *cobra.Command {
	c := new(verifyCommand)
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check the answers in Redis against a fresh solve",
		Long: `Rebuild each network from its latest snapshot and from Kafka, and check every view
in Redis at its own offset, so that the stream may go on meanwhile.

A tree must equal a fresh Dijkstra's. A design must agree with the cost and the
bound of a cold solve. A layout must draw exactly the network's nodes and edges.
It exits 1 if any does not.`,
		Example: "  reoptd verify\n  reoptd verify --network city --from-log",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	c.redis.addDefault(cmd)
	c.kafka.add(cmd)
	cmd.Flags().VarP(&c.network, "network", "n", "check only this network")
	cmd.Flags().BoolVar(&c.fromLog, "from-log", false, "trust no snapshot, and replay every event")
	cmd.Flags().DurationVar(&c.cold.TimeLimit, "time-limit", 30*time.Second, "the time for each design's cold solve")
	withEnvironment(cmd, func(flags *pflag.FlagSet) { addHighsFlag(flags, &c.highs) })
	return cmd
}

func (c *verifyCommand) run(ctx context.Context, w io.Writer) error {
	store, err := c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	networks := make([]state.Info, 1)
	if c.network == "" {
		networks, err = allNetworks(ctx, store)
	} else {
		networks[0], err = existing(ctx, store, c.network)
	}
	if err != nil || len(networks) == 0 {
		return cmp.Or(err, errors.New("there is no network in Redis to check"))
	}
	c.cold.Engine, err = openHighs(highs.Options{Dir: c.highs})
	if err != nil {
		return badInput{err}
	}
	defer c.cold.Engine.Close()
	for _, info := range networks {
		if failure := c.check(ctx, w, store, info); failure != nil {
			err = errors.Join(err, fmt.Errorf("network %q: %w", info.Name, failure))
		}
	}
	return err
}

// A published is a view as it was read from Redis.
type published struct {
	kind     reopt.Kind
	name     string
	document []byte
	offset   int64
}

func (c *verifyCommand) check(ctx context.Context, w io.Writer, store *state.Client, info state.Info) (failures error) {
	if info.Stopped != "" {
		return errors.New("it has stopped: " + info.Stopped)
	}
	var views []published
	for kind := range viewKinds {
		for _, name := range viewsOf(info)[kind] {
			document, err := store.Document(ctx, info.Name, kind, name)
			if err != nil {
				return err
			}
			views = append(views, published{kind, name, document, report.Offset(document)})
		}
	}
	if len(views) == 0 {
		fmt.Fprintf(w, "%s has no view to check\n", info.Name)
		return nil
	}
	slices.SortStableFunc(views, func(a, b published) int { return cmp.Compare(a.offset, b.offset) })
	limit := views[0].offset
	if c.fromLog {
		limit = -1
	}
	log, err := c.kafka.client()
	if err != nil {
		return err
	}
	replayed, err := replay.Start(ctx, log, store, info, limit)
	if err != nil {
		return err
	}
	for _, v := range views {
		if err := replayed.To(ctx, v.offset); err != nil {
			return c.kafka.explain(err)
		}
		finding, err := c.checkView(ctx, replayed.Network, v)
		verdict := "ok"
		if err != nil {
			verdict, finding, failures = "WRONG", err.Error(), errors.New("some answers are wrong")
		}
		fmt.Fprintf(w, "%-5s %s %s %s at offset %d: %s\n", verdict, info.Name, v.kind, v.name, v.offset, finding)
	}
	return failures
}

// checkView takes the network at the view's offset.
func (c *verifyCommand) checkView(ctx context.Context, network *reopt.Network, v published) (finding string, err error) {
	check := c.cold
	check.Document, check.Graph, check.Spec = v.document, network.Graph(), network.Spec(v.kind, v.name)
	if check.Spec == nil {
		return "", errors.New("the events leave no such view")
	}
	return kinds.Named(string(v.kind)).Verify(ctx, check)
}
