package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/state"
)

type pathCommand struct {
	redis         redisFlags
	network, tree nameFlag
	at            string
	json, geoJSON bool
}

func newPath() *cobra.Command {
	c := new(pathCommand)
	cmd := &cobra.Command{
		Use:   "path NODE | --at X,Y",
		Short: "Print the shortest path between a node or a position and a tree's nearest root",
		Example: `  reoptd path --network city --tree depot 2500
  reoptd path --network city --tree ambulances --at 7.4246,43.7384 --geojson`,
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	c.redis.addDefault(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().Var(&c.tree, "tree", "the tree, unless the network has only one")
	cmd.Flags().StringVar(&c.at, "at", "", "take the node nearest to `X,Y`, which on a map is longitude,latitude")
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	cmd.Flags().BoolVar(&c.geoJSON, "geojson", false, "print a GeoJSON Feature")
	cmd.MarkFlagsMutuallyExclusive("json", "geojson")
	return cmd
}

func (c *pathCommand) run(cmd *cobra.Command, args []string) error {
	if (len(args) == 1) == (c.at != "") {
		return badInput{errors.New("give either a node or --at X,Y")}
	}
	x, y, isPosition := parsePosition(c.at)
	if c.at != "" && !isPosition {
		return badInput{fmt.Errorf("--at takes two numbers, as in 7.4246,43.7384, not %q", c.at)}
	}
	ctx := cmd.Context()
	store, err := c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	tree, err := c.chooseTree(ctx, store)
	if err != nil {
		return err
	}
	var node string
	if !isPosition {
		node = args[0]
	} else {
		node, err = c.snap(ctx, store, x, y)
		if err != nil {
			return err
		}
	}
	err = c.print(ctx, cmd.OutOrStdout(), store, tree, node)
	if errors.Is(err, state.ErrUnreachable) {
		return fmt.Errorf("node %q is unreachable in tree %q", node, tree)
	}
	return err
}

func parsePosition(text string) (x, y float64, ok bool) {
	first, second, _ := strings.Cut(text, ",")
	x, errX := strconv.ParseFloat(strings.TrimSpace(first), 64)
	y, errY := strconv.ParseFloat(strings.TrimSpace(second), 64)
	return x, y, errX == nil && errY == nil && !math.IsNaN(x+y) && !math.IsInf(x+y, 0)
}

// chooseTree returns the tree that was named, or else the network's only one.
func (c *pathCommand) chooseTree(ctx context.Context, store *state.Client) (string, error) {
	if c.tree != "" {
		return string(c.tree), nil
	}
	info, err := existing(ctx, store, c.network)
	if err != nil {
		return "", err
	}
	trees := info.Trees
	for _, parked := range info.Parked {
		if parked.Kind == "tree" {
			trees = append(trees, parked.Name)
		}
	}
	switch len(trees) {
	case 0:
		return "", fmt.Errorf("network %q has no tree", c.network)
	case 1:
		return trees[0], nil
	}
	return "", errors.New("choose one of --tree " + strings.Join(trees, ", --tree "))
}

// snap finds the node nearest to a position, and warns if that looks swapped.
func (c *pathCommand) snap(ctx context.Context, store *state.Client, x, y float64) (string, error) {
	const suspicious = 100 // times nearer when swapped
	node, distance, err := store.Snap(ctx, string(c.network), x, y)
	if err != nil {
		return "", err
	}
	if _, swapped, err := store.Snap(ctx, string(c.network), y, x); err == nil && suspicious*swapped < distance {
		slog.Warn("the position looks swapped; x, the longitude, comes first", "nearest", node, "away", distance, "away_if_swapped", swapped)
	}
	return node, nil
}

func (c *pathCommand) print(ctx context.Context, out io.Writer, store *state.Client, tree, node string) error {
	if c.geoJSON {
		feature, err := store.Route(ctx, string(c.network), tree, node)
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(out, "%s\n", feature)
		return err
	}
	path, root, err := c.namedPath(ctx, store, tree, node)
	if err != nil {
		return err
	}
	if c.json {
		return printJSON(out, struct {
			Offset   int64       `json:"offset"`
			Distance json.Number `json:"distance"`
			Root     string      `json:"root,omitempty"`
			Nodes    []string    `json:"nodes"`
		}{path.Offset, json.Number(path.Distance), root, path.Nodes})
	}
	if root != "" {
		root = ", root " + printable(root)
	}
	for i, node := range path.Nodes {
		path.Nodes[i] = printable(node)
	}
	_, err = fmt.Fprintf(out, "distance %s at offset %d%s\n%s\n", path.Distance, path.Offset, root, strings.Join(path.Nodes, " "))
	return err
}

// namedPath returns a path, with its root's name unless that is only the root's id.
func (c *pathCommand) namedPath(ctx context.Context, store *state.Client, tree, node string) (path state.Path, root string, err error) {
	// The tree may change between the two reads.
	for range 10 {
		path, err = store.Path(ctx, string(c.network), tree, node)
		if err != nil {
			break
		}
		ends := []string{path.Nodes[0], path.Nodes[len(path.Nodes)-1]}
		// An earlier release's functions have no reopt_nearest, and its roots no names.
		nearest, err := store.Nearest(ctx, string(c.network), tree, node, ends[0], ends[1])
		if err != nil || slices.Contains(ends, nearest[0].Root) {
			break
		}
		if nearest[0].Distance == path.Distance && nearest[1].Root == nearest[2].Root {
			return path, nearest[0].Root, nil
		}
	}
	return path, "", err
}
