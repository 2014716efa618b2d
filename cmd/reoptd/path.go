package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

type pathCommand struct {
	redis         redisFlags
	network, tree nameFlag
	json          bool
}

func newPath() *cobra.Command {
	c := new(pathCommand)
	cmd := &cobra.Command{
		Use:     "path NODE",
		Short:   "Print the shortest path between a tree's root and a node",
		Example: "  reoptd path --network city --tree depot 2500",
		Args:    cobra.ExactArgs(1),
		RunE:    c.run,
	}
	c.redis.addDefault(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().Var(&c.tree, "tree", "the tree, unless the network has only one")
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	return cmd
}

func (c *pathCommand) run(cmd *cobra.Command, args []string) error {
	ctx, tree := cmd.Context(), string(c.tree)
	store, err := c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	if tree == "" {
		info, err := existing(ctx, store, c.network)
		if err != nil {
			return err
		}
		if _, tree, err = (&viewFlags{format: report.JSON}).pick(map[reopt.Kind][]string{treeKind: info.Trees}); err != nil {
			return err
		}
	}
	path, err := store.Path(ctx, string(c.network), tree, args[0])
	switch {
	case errors.Is(err, state.ErrUnreachable):
		return fmt.Errorf("node %q is unreachable in tree %q", args[0], tree)
	case err != nil:
		return err
	case c.json:
		return printJSON(cmd.OutOrStdout(), struct {
			Offset   int64       `json:"offset"`
			Distance json.Number `json:"distance"`
			Nodes    []string    `json:"nodes"`
		}{path.Offset, json.Number(path.Distance), path.Nodes})
	}
	for i, node := range path.Nodes {
		path.Nodes[i] = printable(node)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "distance %s at offset %d\n%s\n", path.Distance, path.Offset, strings.Join(path.Nodes, " "))
	return err
}
