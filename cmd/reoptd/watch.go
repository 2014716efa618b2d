package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/state"
)

type watchCommand struct {
	redis   redisFlags
	network nameFlag
	json    bool
	count   int
}

func newWatch() *cobra.Command {
	c := new(watchCommand)
	cmd := &cobra.Command{
		Use:     "watch",
		Short:   "Print each new version of a network's views, and each rejection",
		Example: "  reoptd watch --network city\n  reoptd watch --network fiber --json --count 10",
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	c.redis.addDefault(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON Lines")
	cmd.Flags().IntVar(&c.count, "count", 0, "stop after so many lines")
	return cmd
}

func (c *watchCommand) run(cmd *cobra.Command, _ []string) error {
	ctx := cmd.Context()
	store, err := c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	if _, err := existing(ctx, store, c.network); err != nil {
		slog.Warn("waiting for the network", "reason", err)
	}
	printed, failing := 0, false
	for entry, err := range store.Watch(ctx, string(c.network)) {
		if err != nil && !failing {
			slog.Warn("reading Redis failed; trying again", "error", err)
		}
		failing = err != nil
		if failing {
			continue
		}
		if _, err := fmt.Fprintln(cmd.OutOrStdout(), c.line(entry)); err != nil {
			return err
		}
		printed++
		if printed == c.count {
			break
		}
	}
	return nil
}

func (c *watchCommand) line(entry state.Entry) string {
	fields := entry.Fields
	if c.json {
		text, _ := json.Marshal(fields) // strings always marshal
		return string(text)
	}
	line := time.Now().Format("15:04:05.000") + " offset " + printable(fields["offset"])
	if entry.Rejected {
		return line + " rejected: " + strconv.Quote(fields["reason"])
	}
	line += " " + printable(fields["view"]) + " " + printable(fields["name"])
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if name != "offset" && name != "view" && name != "name" {
			line += " " + printable(name) + "=" + printable(fields[name])
		}
	}
	return line
}

// printable quotes text that could be misread, or could drive a terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r == ' ' || r == '"' || !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
