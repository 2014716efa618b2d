package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/cli/loader"
	"github.com/reoptd/reoptd/reopt"
)

type loadCommand struct {
	send    sendFlags
	files   fileFlags
	network nameFlag

	producer *kafka.Producer
	load     *loader.Load
	// check has the events applied first, so that a fault is found at its line.
	check reopt.Network
	// costs holds files that change costs and bring no network.
	costs []events.Op
}

func newLoad() *cobra.Command {
	c := new(loadCommand)
	cmd := &cobra.Command{
		Use:   "load FILE...",
		Short: "Send network files, replacing a network in one step",
		Long: `Send the files that together make a network, and replace the network with it in one
step. Readers see the old one until then, and a load that fails or is interrupted
changes nothing. Views carry over, and --root, --draw and --customers add them as
for solve.

A file's format is told from its content, gzipped or not.

With --update the files are tables of costs or speeds, such as OSRM's from,to,speed,
for the network that is there. Arcs that it lacks are counted and passed over.
A TNTP _flow file alone changes costs too.`,
		Example: `  reoptd load --network ny USA-road-t.NY.gr.gz USA-road-d.NY.co.gz
  reoptd load --network chicago Chicago_net.tntp Chicago_node.tntp --wait
  reoptd load --network chicago Chicago_flow.tntp
  reoptd load --network fleet roads.csv --column from=Origin --cost Minutes --both
  reoptd load --network fiber sites.csv links.csv --root CO-01 --customers Customer
  reoptd load --network city --update speeds.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.send.add(cmd)
	c.files.add(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().BoolVar(&c.files.Update, "update", false, "change the costs or speeds of the network that is there")
	for _, flag := range []string{"root", "draw", "customers", "primary", "prize", "primary-cost", "geographic", "decimals"} {
		cmd.MarkFlagsMutuallyExclusive("update", flag)
	}
	return cmd
}

func (c *loadCommand) run(cmd *cobra.Command, paths []string) (err error) {
	ctx, started := cmd.Context(), time.Now()
	if c.files.decimals < 0 || c.files.decimals > events.MaxDecimals {
		return badInput{fmt.Errorf("--decimals must be from 0 to %d", events.MaxDecimals)}
	}
	c.producer, err = c.send.producer(ctx)
	if err != nil {
		return err
	}
	send := c.replace
	if c.files.Update {
		send = c.update
	}
	what, err := send(cmd, paths)
	if err != nil {
		return err
	}
	if err := c.send.confirm(ctx, c.producer); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "sent %s to network %s in %v, up to offset %d\n",
		what, c.network, time.Since(started).Round(time.Millisecond), c.producer.Offsets()[string(c.network)])
	return err
}

// replace sends the files as a whole network.
func (c *loadCommand) replace(cmd *cobra.Command, paths []string) (what string, err error) {
	bar := newProgress(cmd.ErrOrStderr(), "loading "+string(c.network))
	c.files.Progress = bar.update
	err = c.files.read(cmd, paths, func(item formats.Item) error { return c.add(cmd, item) })
	bar.finish()
	if err != nil {
		return "", fmt.Errorf("%w\n  network %q is unchanged", err, c.network)
	}
	return c.finish(cmd.Context())
}

func (c *loadCommand) add(cmd *cobra.Command, item formats.Item) error {
	op := item.Event.Op
	if item.Err != nil {
		return badInput{faultIn(item, item.Err)}
	}
	if c.load == nil {
		if _, isCost := op.(*events.ArcCost); isCost {
			c.costs = append(c.costs, op)
			return nil
		}
		if len(c.costs) > 0 {
			return badInput{faultIn(item, errors.New("costs were changed before the network was given; name its file first"))}
		}
		create, creates := op.(*events.NetworkCreate)
		if !creates {
			create = &events.NetworkCreate{}
		}
		create.Decimals = cmp.Or(create.Decimals, &c.files.decimals)
		c.load = loader.Begin(c.producer, string(c.network), create.Decimals)
		if create.Geographic {
			c.load.SetGeographic()
		}
		if err := c.check.Apply(events.Event{Op: create}, reopt.Position{}); err != nil || creates {
			return err
		}
	}
	if item.Geographic && !c.check.Graph().Geographic() {
		if err := c.check.Graph().SetGeographic(); err != nil {
			return badInput{faultIn(item, err)}
		}
		c.load.SetGeographic()
	}
	switch op.(type) {
	case *events.NetworkLoad, *events.NetworkDelete:
		return badInput{faultIn(item, fmt.Errorf("%s cannot be part of a load; use 'reoptd send'", op.Type()))}
	}
	if err := c.check.Apply(item.Event, reopt.Position{}); errors.Is(err, reopt.ErrDuplicate) {
		return nil
	} else if err != nil {
		return badInput{faultIn(item, err)}
	}
	return c.send.explain(c.load.Add(cmd.Context(), op))
}

func (c *loadCommand) finish(ctx context.Context) (what string, err error) {
	if c.load != nil && c.check.Exists() {
		// A drawing that is there keeps its order.
		var keep []string
		if c.files.draw {
			keep = []string{string(reopt.Layout) + ":" + drawLayout}
		}
		g := c.check.Graph()
		return fmt.Sprintf("%d nodes and %d arcs", g.NumNodes(), g.NumArcs()), c.send.explain(c.load.Finish(ctx, keep...))
	}
	if len(c.costs) == 0 {
		return "", badInput{errors.New("the files hold no network")}
	}
	event := events.Event{Network: string(c.network), Op: &events.Batch{Events: c.costs}}
	if size := len(event.Append(nil)); size > events.MaxBytes-events.MaxText {
		return "", badInput{fmt.Errorf("%d cost changes are too many for one event; give --update", len(c.costs))}
	}
	err = c.producer.Send(ctx, event)
	if err == nil {
		err = c.producer.Flush(ctx)
	}
	return fmt.Sprintf("%d cost changes", len(c.costs)), c.send.explain(err)
}
