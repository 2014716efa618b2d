package main

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/highs"
)

type solveCommand struct {
	files       fileFlags
	view        viewFlags
	each, draw  bool
	timeLimit   time.Duration
	root, highs string
}

func newSolve() *cobra.Command {
	c := new(solveCommand)
	cmd := &cobra.Command{
		Use:   "solve FILE...",
		Short: "Solve network and event files, with no servers",
		Long: `Apply network files and JSON Lines events, in order, to one network, and print its
trees, designs and layouts as one JSON object. "-" is standard input.

It exits 1 if any event was rejected, and 2 if a file could not be read.`,
		Example: `  reoptd solve roads.csv --root depot
  reoptd solve city_net.tntp changes.jsonl --each
  reoptd solve instance.stp --time-limit 30s
  reoptd solve deps.dot --draw --output svg >deps.svg`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.files.add(cmd)
	c.view.add(cmd, "output")
	cmd.Flags().BoolVar(&c.each, "each", false, "re-solve after every event")
	cmd.Flags().DurationVar(&c.timeLimit, "time-limit", daemon.DefaultTimeLimit, "how long each design or layout is searched, each time")
	cmd.Flags().StringVar(&c.root, "root", "", `add a tree named "tree" from this node`)
	cmd.Flags().BoolVar(&c.draw, "draw", false, `add a layout named "layout"`)
	withEnvironment(cmd, func(flags *pflag.FlagSet) { addHighsFlag(flags, &c.highs) })
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, paths []string) error {
	if c.timeLimit < 0 {
		return badInput{errors.New("--time-limit cannot be negative")}
	}
	engine, err := openHighs(c.highs, "")
	if err != nil {
		return badInput{err}
	}
	defer engine.Close()
	run := &offline.Run{Engine: engine, TimeLimit: c.timeLimit}
	defer run.Close()
	err = c.files.read(cmd, paths, func(item formats.Item) error {
		if run.Apply(item); c.each {
			return run.Solve(cmd.Context())
		}
		return nil
	})
	if err != nil {
		return err
	}
	if c.root != "" {
		run.Apply(formats.Item{File: "--root", Event: events.Event{Op: &events.TreeCreate{Tree: "tree", Root: c.root}}})
	}
	if c.draw {
		run.Apply(formats.Item{File: "--draw", Event: events.Event{Op: &events.LayoutCreate{Layout: "layout", MaxShift: c.files.MaxShift}}})
	}
	if engine == nil && slices.ContainsFunc(run.Network.Views(), func(v *reopt.View) bool { return kinds.Named(string(v.Kind())).Search.NeedsHiGHS }) {
		slog.Warn("designs get heuristic answers and few proofs", "reason", highs.ErrUnavailable)
	}
	if err := run.Solve(cmd.Context()); err != nil {
		return err
	}
	err = c.write(cmd, run)
	if len(run.Rejected) > 0 {
		first := run.Rejected[0]
		err = errors.Join(fmt.Errorf("%d rejected; the first: %w", len(run.Rejected), &formats.Error{File: first.File, Line: first.Line, Err: errors.New(first.Reason)}), err)
	}
	return err
}

func (c *solveCommand) write(cmd *cobra.Command, run *offline.Run) error {
	if !c.view.chosen() {
		return report.RunJSON(cmd.OutOrStdout(), run)
	}
	network := &run.Network
	kind, name, err := c.view.pick(viewNames(network))
	if err != nil {
		return err
	}
	format, err := c.view.format.For(kind)
	if err != nil {
		return err
	}
	return format.Write(cmd.OutOrStdout(), network.Document(kind, name), network.Graph())
}
