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
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/highs"
)

type solveCommand struct {
	files     fileFlags
	view      viewFlags
	each      bool
	timeLimit time.Duration
	highs     string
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
  reoptd solve deps.dot --draw --output svg >deps.svg
  reoptd solve sites.csv links.csv --root CO-01 --customers Customer --primary Primary \
    --cost "Copper Cost" --primary-cost "Fibre Cost"`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.files.add(cmd)
	c.view.add(cmd, "output")
	cmd.Flags().BoolVar(&c.each, "each", false, "re-solve after every event")
	cmd.Flags().DurationVar(&c.timeLimit, "time-limit", daemon.DefaultTimeLimit, "how long each design or layout is searched, each time")
	cmd.Flag("format").Usage += "; json, geojson and svg are taken as --output"
	withEnvironment(cmd, func(flags *pflag.FlagSet) { addHighsFlag(flags, &c.highs) })
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, paths []string) error {
	if c.timeLimit < 0 {
		return badInput{errors.New("--time-limit cannot be negative")}
	}
	c.shareFormat(cmd)
	engine, err := openHighs(highs.Options{Dir: c.highs})
	if err != nil {
		return badInput{err}
	}
	defer engine.Close()
	run := &offline.Run{Engine: engine, TimeLimit: c.timeLimit, Decimals: &c.files.decimals}
	defer run.Close()
	err = c.files.read(cmd, paths, func(item formats.Item) error {
		run.Apply(item)
		if c.each {
			return run.Solve(cmd.Context())
		}
		return nil
	})
	if err != nil {
		return err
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

// shareFormat takes --format as --output where it cannot be meant for the files.
// GeoJSON is read too, but is always recognized.
func (c *solveCommand) shareFormat(cmd *cobra.Command) {
	name := string(c.files.Format)
	forFiles := c.files.Format != formats.GeoJSON && slices.Contains(inputFormats(), name)
	if !forFiles && !cmd.Flags().Changed("output") && slices.Contains(report.Formats(), name) {
		c.view.format, c.files.Format = report.Format(name), ""
	}
}

const howToAddView = "add a tree with --root NODE, a drawing with --draw, a design with --root NODE --customers COLUMN, or any view with an event in a further file"

func (c *solveCommand) write(cmd *cobra.Command, run *offline.Run) error {
	if !hasViews(&run.Network) && len(run.Rejected) == 0 {
		if c.view.chosen() {
			return errors.New("the network has no view to write; " + howToAddView)
		}
		warn(cmd, "the network has no view to solve; "+howToAddView)
	}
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
	warnOffMap(format.Name, network.Graph())
	return format.Write(cmd.OutOrStdout(), view.Version{Document: network.Document(kind, name), Graph: network.Graph(), Spec: network.Spec(kind, name)})
}

func hasViews(network *reopt.Network) bool {
	for _, names := range viewNames(network) {
		if len(names) > 0 {
			return true
		}
	}
	return len(network.Parked()) > 0
}
