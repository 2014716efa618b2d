package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/cli/whatif"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/state"
)

type showCommand struct {
	since       string
	redis       redisFlags
	kafka       kafkaFlags
	network     nameFlag
	view        viewFlags
	gain, sweep bool
	gammas      []int
	timeLimit   time.Duration
	highs       string
}

func newShow() *cobra.Command {
	c := new(showCommand)
	cmd := &cobra.Command{
		Use:   "show",
		Short: "Print the networks, a network, or one of its views",
		Long: `Print the networks, a network, or one of its views, from Redis.

GeoJSON, --gain and --sweep need the network's arcs, and rebuild them from its
latest snapshot and from Kafka.`,
		Example: `  reoptd show
  reoptd show --network city --tree depot --format geojson >depot.geojson
  reoptd show --network services --format svg >services.svg
  reoptd show --network fiber --design plan --gain
  reoptd show --network market --design plan --sweep --gammas 0,5,20`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	c.redis.addDefault(cmd)
	c.kafka.add(cmd)
	c.view.add(cmd, "format")
	flags := cmd.Flags()
	flags.Lookup("format").Usage += "; --output is the same"
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "output" {
			return "format"
		}
		return pflag.NormalizedName(name)
	})
	flags.VarP(&c.network, "network", "n", "the network")
	flags.StringVar(&c.since, "since", "", "say how the view differs from this `file`, which show has written")
	flags.BoolVar(&c.gain, "gain", false, "solve a two-level design's gain of recovery")
	flags.BoolVar(&c.sweep, "sweep", false, "solve a prize design's price of robustness")
	flags.IntSliceVar(&c.gammas, "gammas", nil, "the values of Γ to sweep")
	flags.DurationVar(&c.timeLimit, "time-limit", 2*time.Minute, "the time for --gain or --sweep")
	withEnvironment(cmd, func(flags *pflag.FlagSet) { addHighsFlag(flags, &c.highs) })
	cmd.MarkFlagsMutuallyExclusive("gain", "sweep", "format", "since")
	return cmd
}

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func (c *showCommand) run(ctx context.Context, w io.Writer) error {
	analysis := c.gain || c.sweep || c.gammas != nil
	if c.network == "" && (analysis || c.view.chosen()) {
		return badInput{errors.New("say which network with --network")}
	}
	store, err := c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	if c.network == "" {
		all, err := allNetworks(ctx, store)
		if err != nil {
			return err
		}
		return printJSON(w, all)
	}
	info, err := existing(ctx, store, c.network)
	switch {
	case err != nil:
		return err
	case analysis:
		return c.analyse(ctx, w, store, info)
	case !c.view.chosen() && c.since == "":
		return printJSON(w, info)
	}
	kind, name, err := c.view.pick(viewsOf(info))
	if err != nil {
		for _, parked := range info.Parked {
			if named, name := c.view.named(); name == parked.Name && string(named) == parked.Kind {
				return errors.New(parkedNote(parked))
			}
			err = fmt.Errorf("%w\n  %s", err, parkedNote(parked))
		}
		return err
	}
	if c.since != "" {
		return c.compare(ctx, w, store, kind, name)
	}
	format, err := c.view.format.For(kind)
	if err != nil {
		return err
	}
	document, err := store.Document(ctx, info.Name, kind, name)
	if err != nil {
		return err
	}
	if !format.NeedsGraph {
		return format.Write(w, view.Version{Document: document})
	}
	replayed, err := rebuild(ctx, &c.kafka, store, info, report.Offset(document))
	if err != nil {
		return err
	}
	warnOffMap(format.Name, replayed.Network.Graph())
	return format.Write(w, view.Version{Document: document, Graph: replayed.Network.Graph(), Spec: replayed.Network.Spec(kind, name)})
}

func (c *showCommand) compare(ctx context.Context, w io.Writer, store *state.Client, kind reopt.Kind, name string) error {
	saved, err := os.ReadFile(c.since)
	if err != nil {
		return badInput{err}
	}
	document, err := store.Document(ctx, string(c.network), kind, name)
	if err != nil {
		return err
	}
	id := string(kind) + ":" + name
	changes, err := whatif.Compare(whatif.Views{id: saved}, whatif.Views{id: document}, nil)
	if err != nil {
		return badInput{fmt.Errorf("%s is not what show writes: %w", c.since, err)}
	}
	return whatif.Print(w, changes, math.MaxInt)
}

func allNetworks(ctx context.Context, store *state.Client) ([]state.Info, error) {
	sources, err := store.Networks(ctx)
	all := []state.Info{}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		info, failure := store.Info(ctx, name)
		if info.Exists || info.Stopped != "" {
			all = append(all, info)
		} else if !errors.Is(failure, state.ErrNotFound) {
			err = cmp.Or(err, failure)
		}
	}
	return all, err
}

func (c *showCommand) analyse(ctx context.Context, w io.Writer, store *state.Client, info state.Info) error {
	_, name, err := c.view.pick(map[reopt.Kind][]string{reopt.Design: info.Designs})
	if err != nil {
		return err
	}
	replayed, err := rebuild(ctx, &c.kafka, store, info, info.Offset)
	if err != nil {
		return err
	}
	view := replayed.Network.View(reopt.Design, name)
	if view == nil {
		return fmt.Errorf("design %q is not in the log", name)
	}
	engine, err := openHighs(highs.Options{Dir: c.highs})
	if err != nil {
		return badInput{err}
	}
	defer engine.Close()
	ctx, cancel := context.WithTimeout(ctx, c.timeLimit)
	defer cancel()
	if c.gain {
		gain, err := design.GainOfRecovery(ctx, engine, replayed.Network.Problem(view))
		if err != nil {
			return err
		}
		return printJSON(w, gain)
	}
	points, err := design.PriceOfRobustness(ctx, engine, replayed.Network.Problem(view), c.gammas)
	if err != nil {
		return err
	}
	return printJSON(w, points)
}
