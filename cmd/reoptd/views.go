package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/cli/replay"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

// viewKinds yields the name of each kind of view.
func viewKinds(yield func(reopt.Kind) bool) {
	for _, kind := range kinds.All {
		if !yield(reopt.Kind(kind.Name)) {
			return
		}
	}
}

// viewFlags choose one view and how to write it.
type viewFlags struct {
	// names runs beside kinds.All, or is empty.
	names  []nameFlag
	format report.Format
}

func (v *viewFlags) add(cmd *cobra.Command, formatFlag string) {
	v.names = make([]nameFlag, len(kinds.All))
	var flags []string
	for i, kind := range kinds.All {
		cmd.Flags().Var(&v.names[i], kind.Name, "write only this "+kind.Name)
		flags = append(flags, kind.Name)
	}
	cmd.MarkFlagsMutuallyExclusive(flags...)
	cmd.Flags().StringVarP((*string)(&v.format), formatFlag, "o", string(report.JSON), report.Usage())
	offerChoices(cmd, formatFlag, report.Formats()...)
}

// named returns the view that a flag names, if one does.
func (v *viewFlags) named() (kind reopt.Kind, name string) {
	for i, name := range v.names {
		if name != "" {
			return reopt.Kind(kinds.All[i].Name), string(name)
		}
	}
	return "", ""
}

func (v *viewFlags) chosen() bool {
	_, name := v.named()
	return name != "" || v.format != report.JSON
}

// pick returns the view that was named, or else the only one that suits the format.
func (v *viewFlags) pick(available map[reopt.Kind][]string) (kind reopt.Kind, name string, err error) {
	if kind, name := v.named(); name != "" {
		if !slices.Contains(available[kind], name) {
			return "", "", fmt.Errorf("unknown %s %q; the network has %q", kind, name, available[kind])
		}
		return kind, name, v.format.Check(kind)
	}
	var suitable []string
	for k := range viewKinds {
		for _, candidate := range available[k] {
			if v.format.Check(k) == nil {
				kind, name, suitable = k, candidate, append(suitable, fmt.Sprintf("--%s %s", k, candidate))
			}
		}
	}
	switch len(suitable) {
	case 0:
		return "", "", fmt.Errorf("the network has no view that can be written as %q", v.format)
	case 1:
		return kind, name, nil
	}
	return "", "", errors.New("choose one of " + strings.Join(suitable, ", "))
}

func viewsOf(info state.Info) map[reopt.Kind][]string {
	names := map[reopt.Kind][]string{}
	for kind, views := range info.Views {
		names[reopt.Kind(kind)] = views
	}
	return names
}

func viewNames(network *reopt.Network) map[reopt.Kind][]string {
	names := map[reopt.Kind][]string{}
	for kind := range viewKinds {
		names[kind] = network.Names(kind)
	}
	return names
}

// existing describes a network that must exist.
func existing(ctx context.Context, store *state.Client, network nameFlag) (state.Info, error) {
	info, err := store.Info(ctx, string(network))
	if err == nil && !info.Exists {
		err = fmt.Errorf("network %q does not exist, or its first load has not ended", network)
	}
	return info, err
}

// rebuild replays a network up to an offset, for what Redis does not hold: its
// arcs and coordinates.
func rebuild(ctx context.Context, log *kafkaFlags, store *state.Client, info state.Info, offset int64) (*replay.Replay, error) {
	client, err := log.client()
	if err != nil {
		return nil, err
	}
	replayed, err := replay.Start(ctx, client, store, info, offset)
	if err != nil {
		return nil, err
	}
	if err := replayed.To(ctx, offset); err != nil {
		return nil, log.explain(err)
	}
	if !replayed.Network.Exists() {
		return nil, fmt.Errorf("network %q does not exist at offset %d of %s", info.Name, offset, info.Source)
	}
	return replayed, nil
}

// warnOffMap tells of GeoJSON whose positions cannot be degrees.
func warnOffMap(format string, g *graph.Graph) {
	if format != "geojson" {
		return
	}
	for node := range g.Nodes() {
		if x, y, ok := g.Position(node); ok && !(geo.Point{X: x, Y: y}).OnEarth() {
			slog.Warn("the positions are projected, not longitude and latitude, so the GeoJSON will not lie on a map", "node", g.ID(node), "x", x, "y", y)
			return
		}
	}
}
