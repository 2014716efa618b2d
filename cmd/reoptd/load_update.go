package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/cli/loader"
	"github.com/reoptd/reoptd/internal/cli/replay"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// update applies tables of costs or speeds to the network that is there.
func (c *loadCommand) update(cmd *cobra.Command, paths []string) (what string, err error) {
	replica, err := c.copyNetwork(cmd)
	if err != nil {
		return "", err
	}
	if replica != nil {
		c.files.Decimals = new(replica.Graph().Decimals())
	}
	update := loader.NewUpdate(string(c.network), replica)
	// Files can be read twice, so that a bad row stops the update before it starts.
	if !slices.ContainsFunc(paths, isPipe) {
		update.Begin(nil)
		if err := c.readUpdate(cmd, paths, update, "checking "); err != nil {
			return "", fmt.Errorf("%w\n  network %q is unchanged", err, c.network)
		}
		c.files.quiet = true
	}
	update.Begin(c.producer)
	if err := c.readUpdate(cmd, paths, update, "updating "); err != nil {
		return "", fmt.Errorf("%w\n  earlier rows may have changed network %q", err, c.network)
	}
	if err := update.Flush(cmd.Context()); err != nil {
		return "", c.send.explain(err)
	}
	what = fmt.Sprintf("%d changes", update.Changed)
	if update.Unknown == 0 {
		if update.Changed == 0 {
			return "", badInput{errors.New("the files hold no changes")}
		}
		return what, nil
	}
	first := update.FirstUnknown
	arc := first.Event.Op.(*events.ArcCost)
	report := fmt.Sprintf("%d unknown arcs are passed over, the first from %q to %q (%s: line %d)", update.Unknown, arc.From, arc.To, first.File, first.Line)
	if update.Reversed > 0 {
		report += fmt.Sprintf("; %d exist only the other way round", update.Reversed)
	}
	if update.Changed == 0 {
		return "", fmt.Errorf("network %q has none of the arcs: %s", c.network, report)
	}
	warn(cmd, report)
	return fmt.Sprintf("%s (and not %d to unknown arcs)", what, update.Unknown), nil
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular()
}

func (c *loadCommand) readUpdate(cmd *cobra.Command, paths []string, update *loader.Update, doing string) error {
	bar := newProgress(cmd.ErrOrStderr(), doing+string(c.network))
	defer bar.finish()
	c.files.Progress = bar.update
	return c.files.read(cmd, paths, func(item formats.Item) error {
		err := update.Add(cmd.Context(), item)
		if _, inRow := errors.AsType[*formats.Error](err); inRow {
			return badInput{err}
		}
		return c.send.explain(err)
	})
}

// copyNetwork rebuilds the network as of the end of its log. It returns nil if
// the network may well exist, but its start is no longer to be had.
func (c *loadCommand) copyNetwork(cmd *cobra.Command) (*reopt.Network, error) {
	ctx, name := cmd.Context(), string(c.network)
	client, err := c.send.client()
	if err != nil {
		return nil, err
	}
	defer client.Close()
	var info state.Info
	store, cause := c.send.redis.dial(ctx)
	if cause == nil {
		defer store.Close()
		info, _ = store.Info(ctx, name) // its load may still be in Kafka only
	}
	if info.Exists && strings.HasPrefix(info.Source, c.send.topic+"/") {
		var replayed *replay.Replay
		replayed, cause = replay.Latest(ctx, client, store, info)
		if cause == nil && replayed.Network.Exists() {
			return replayed.Network, nil
		}
	}
	replayed, err := replay.FromLog(ctx, client, c.send.topic, name)
	if err == nil {
		return replayed.Network, nil
	}
	if cause == nil || !replay.Trimmed(ctx, client, c.send.topic) {
		return nil, fmt.Errorf("%w; --update needs a network that has been loaded", err)
	}
	warn(cmd, fmt.Sprintf("unknown arcs are passed over but cannot be counted, since no snapshot of the network can be read: %v", cause))
	return nil, nil
}
