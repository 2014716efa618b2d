package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/internal/cli/replay"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

var viewKinds = []reopt.Kind{report.Tree, reopt.Design, reopt.Layout}

// viewFlags choose one view and how to write it.
type viewFlags struct {
	// names runs beside viewKinds.
	names  [3]nameFlag
	format report.Format
}

func (v *viewFlags) add(cmd *cobra.Command, formatFlag string) {
	for i, kind := range viewKinds {
		cmd.Flags().Var(&v.names[i], string(kind), "write only this "+string(kind))
	}
	cmd.MarkFlagsMutuallyExclusive("tree", "design", "layout")
	cmd.Flags().StringVarP((*string)(&v.format), formatFlag, "o", string(report.JSON), "json; geojson for a tree or a design; svg or dot for a layout")
	offerChoices(cmd, formatFlag, "json", "geojson", "svg", "dot")
}

func (v *viewFlags) chosen() bool { return v.names != [3]nameFlag{} || v.format != report.JSON }

// pick returns the view that was named, or else the only one that suits the format.
func (v *viewFlags) pick(available map[reopt.Kind][]string) (kind reopt.Kind, name string, err error) {
	var suitable []string
	for i, k := range viewKinds {
		if named := string(v.names[i]); named != "" {
			if !slices.Contains(available[k], named) {
				return "", "", fmt.Errorf("unknown %s %q; the network has %q", k, named, available[k])
			}
			return k, named, v.format.Check(k)
		}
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
	return map[reopt.Kind][]string{report.Tree: info.Trees, reopt.Design: info.Designs, reopt.Layout: info.Layouts}
}

func viewNames(network *reopt.Network) map[reopt.Kind][]string {
	names := map[reopt.Kind][]string{}
	for _, tree := range network.Trees() {
		names[report.Tree] = append(names[report.Tree], tree.Name())
	}
	for _, view := range network.Views() {
		names[view.Kind()] = append(names[view.Kind()], view.Name())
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
