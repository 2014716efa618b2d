package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/redis/go-redis/v9"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/highs"
)

func addLogFlags(flags *pflag.FlagSet) {
	flags.String("log-level", "info", "debug, info, warn or error")
	flags.String("log-format", "text", "text or json")
}

func setUpLogging(cmd *cobra.Command) error {
	var level slog.Level
	options := &slog.HandlerOptions{Level: &level}
	format, err := cmd.Flags().GetString("log-format")
	if err != nil {
		// A command that is not a daemon only warns, and its reader knows the time.
		format, level = "text", slog.LevelWarn
		options.ReplaceAttr = func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		}
	} else if err := level.UnmarshalText([]byte(cmd.Flag("log-level").Value.String())); err != nil {
		return errors.New("--log-level must be debug, info, warn or error")
	}
	switch format {
	case "text":
		slog.SetDefault(slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options)))
	case "json":
		slog.SetDefault(slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options)))
	default:
		return errors.New("--log-format must be text or json")
	}
	redis.SetLogger(redisLog{})
	return nil
}

// redisLog quietens go-redis, whose faults reach us as errors too.
type redisLog struct{}

func (redisLog) Printf(ctx context.Context, format string, args ...any) {
	slog.DebugContext(ctx, fmt.Sprintf(format, args...))
}

// nameFlag is the name of a network or a view.
type nameFlag string

func (n *nameFlag) String() string { return string(*n) }
func (*nameFlag) Type() string     { return "name" }
func (n *nameFlag) Set(text string) error {
	*n = nameFlag(text)
	return events.CheckName(text)
}

func addNetworkFlag(cmd *cobra.Command, network *nameFlag) {
	cmd.Flags().VarP(network, "network", "n", "the network")
	_ = cmd.MarkFlagRequired("network")
}

func offerChoices(cmd *cobra.Command, flag string, choices ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func addHighsFlag(flags *pflag.FlagSet, dir *string) {
	flags.StringVar(dir, "highs", "", "the unpacked npm package of HiGHS, for a build that lacks it")
}

// openHighs returns nil if this build has no HiGHS and none was named.
func openHighs(options highs.Options) (*highs.Engine, error) {
	options.Child = true
	engine, err := highs.Open(options)
	if options.Dir == "" && errors.Is(err, highs.ErrUnavailable) {
		return nil, nil
	}
	return engine, err
}
