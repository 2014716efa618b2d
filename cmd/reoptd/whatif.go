package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/cli/whatif"
	"github.com/reoptd/reoptd/reopt/highs"
)

type whatifCommand struct {
	redis   redisFlags
	kafka   kafkaFlags
	network nameFlag
	circles []string
	json    bool
	details int
	highs   string
	copy    offline.Run
}

func newWhatif() *cobra.Command {
	c := new(whatifCommand)
	cmd := &cobra.Command{
		Use:   "whatif [FILE...]",
		Short: "Try events on a private copy of a live network",
		Long: `Rebuild a network from its snapshot and from Kafka, apply the events of the files to
that copy, and print how each view would change. The live network is untouched.`,
		Example: "  reoptd whatif --network fiber new-customer.jsonl\n  reoptd whatif --network monaco --close 7.4246,43.7384,150",
		RunE:    c.run,
	}
	c.redis.addDefault(cmd)
	c.kafka.add(cmd)
	addNetworkFlag(cmd, &c.network)
	flags := cmd.Flags()
	flags.StringArrayVar(&c.circles, "close", nil, "close the arcs within a circle, as `X,Y,RADIUS`; the radius is metres on a geographic network")
	flags.BoolVar(&c.json, "json", false, "print all changes as JSON")
	flags.IntVar(&c.details, "details", 20, "the most lines to print for one view")
	flags.DurationVar(&c.copy.TimeLimit, "time-limit", time.Minute, "how long each view is searched, before and after")
	withEnvironment(cmd, func(flags *pflag.FlagSet) { addHighsFlag(flags, &c.highs) })
	return cmd
}

func (c *whatifCommand) run(cmd *cobra.Command, paths []string) (err error) {
	if len(paths)+len(c.circles) == 0 || c.details < 0 {
		return badInput{errors.New("give a file of events or --close, and no negative --details")}
	}
	ctx := cmd.Context()
	c.copy.Engine, err = openHighs(highs.Options{Dir: c.highs})
	if err != nil {
		return badInput{err}
	}
	defer c.copy.Engine.Close()
	defer c.copy.Close()
	offset, err := c.copyNetwork(ctx)
	if err != nil {
		return err
	}
	if err := c.copy.Solve(ctx); err != nil {
		return err
	}
	before := whatif.Capture(&c.copy.Network)
	if err := c.apply(cmd, paths); err != nil {
		return badInput{err}
	}
	if err := c.copy.Solve(ctx); err != nil {
		return err
	}
	changes, err := whatif.Compare(before, whatif.Capture(&c.copy.Network), c.copy.Network.Parked())
	switch {
	case err != nil:
		return err
	case c.json:
		return printJSON(cmd.OutOrStdout(), struct {
			Offset int64           `json:"offset"`
			Views  []whatif.Change `json:"views"`
		}{offset, changes})
	case len(changes) == 0:
		warn(cmd, "the network has no view; a file's events may create one")
	}
	return whatif.Print(cmd.OutOrStdout(), changes, c.details)
}

// copyNetwork starts the copy's searches from the answers that readers see.
func (c *whatifCommand) copyNetwork(ctx context.Context) (offset int64, err error) {
	store, err := c.redis.dial(ctx)
	if err != nil {
		return 0, err
	}
	defer store.Close()
	info, err := existing(ctx, store, c.network)
	if err != nil {
		return 0, err
	}
	replayed, err := rebuild(ctx, &c.kafka, store, info, info.Offset)
	if err != nil {
		return 0, err
	}
	c.copy.Resume(info.Name, replayed.Network, info.Offset)
	return info.Offset, store.Recall(ctx, info.Name, &c.copy.Network)
}

func (c *whatifCommand) apply(cmd *cobra.Command, paths []string) error {
	for _, text := range c.circles {
		centre, radius, err := parseCircle(text)
		if err != nil {
			return err
		}
		ops := whatif.CloseCircle(c.copy.Network.Graph(), centre, radius)
		if len(ops) == 0 {
			_, far := c.copy.Network.Graph().Snap(centre.X, centre.Y)
			return errors.Join(fmt.Errorf("--close %s meets no open arc", text), far)
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "closing %d arcs\n", len(ops))
		c.copy.Apply(formats.Item{Event: events.Event{Op: &events.Batch{Events: ops}}})
	}
	if len(paths) > 0 {
		err := formats.Read(paths, formats.Options{Update: true, Warn: func(message string) { warn(cmd, message) }}, func(item formats.Item) error {
			c.copy.Apply(item)
			return nil
		})
		if err != nil {
			return err
		}
	}
	if rejected := c.copy.Rejected; len(rejected) > 0 {
		return fmt.Errorf("%s: line %d: %s\n  %d events would be rejected", rejected[0].File, rejected[0].Line, rejected[0].Reason, len(rejected))
	}
	return nil
}

func parseCircle(text string) (centre geo.Point, radius float64, err error) {
	comma := strings.LastIndexByte(text, ',')
	x, y, ok := parsePosition(text[:max(comma, 0)])
	radius, err = strconv.ParseFloat(strings.TrimSpace(text[comma+1:]), 64)
	if valid := ok && err == nil && radius >= 0 && !math.IsInf(radius, 0); !valid {
		return centre, 0, fmt.Errorf("--close takes three numbers, as in 7.4246,43.7384,150, not %q", text)
	}
	return geo.Point{X: x, Y: y}, radius, nil
}
