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
	"github.com/reoptd/reoptd/formats"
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

// fileFlags settle what a network file leaves open.
type fileFlags struct {
	formats.Options
	maxShift int
}

func (f *fileFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Format), "format", "", "the files' format, if it is not recognized")
	offerChoices(cmd, "format", "dimacs", "tntp", "stp", "igdp", "dot", "graphml", "node-link", "csv", "jsonl")
	flags.StringVar(&f.Profile, "profile", "", "who travels an OpenStreetMap extract: car (the default), bike or foot")
	offerChoices(cmd, "profile", "car", "bike", "foot")
	flags.StringVar(&f.Encoding, "encoding", "", "the files' code page, such as windows-1250")
	flags.StringVar(&f.Delimiter, "delimiter", "", `what separates a table's cells: a character, "tab" or "space"`)
	flags.StringVar(&f.DecimalMark, "decimal-mark", "", `"." or ","`)
	flags.StringToStringVar(&f.Columns, "column", nil, "map an event's field to a column, as from=Origin")
	flags.StringVar(&f.Cost, "cost", "", `the column or attribute that holds costs, or "none"`)
	flags.BoolVar(&f.Both, "both", false, "add the reverse of every arc")
	flags.IntVar(&f.maxShift, "max-shift", 2, "how far an old node may move in a layout that does not say")
}

// read streams the files' events. Only a fault in a file is a badInput.
func (f *fileFlags) read(cmd *cobra.Command, paths []string, emit func(formats.Item) error) error {
	if f.maxShift < 0 {
		return badInput{errors.New("--max-shift cannot be negative")}
	}
	if cmd.Flags().Changed("max-shift") {
		f.MaxShift = &f.maxShift
	}
	f.Warn = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "reoptd: warning:", message) }
	f.Note = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "reoptd: note:", message) }
	var stopped error
	err := formats.Read(paths, f.Options, func(item formats.Item) error {
		if create, ok := item.Event.Op.(*events.LayoutCreate); ok && create.MaxShift == nil {
			create.MaxShift = f.MaxShift
		}
		if stopped = cmd.Context().Err(); stopped != nil {
			stopped = errors.New("interrupted")
		} else {
			stopped = emit(item)
		}
		return stopped
	})
	if err != nil && stopped == nil {
		return badInput{err}
	}
	return err
}

func faultIn(item formats.Item, err error) error {
	return &formats.Error{File: item.File, Line: item.Line, Err: err}
}

func addHighsFlag(flags *pflag.FlagSet, dir *string) {
	flags.StringVar(dir, "highs", "", "the unpacked npm package of HiGHS, for a build that lacks it")
}

// openHighs returns nil if this build has no HiGHS and none was named.
func openHighs(dir, cache string) (*highs.Engine, error) {
	engine, err := highs.Open(highs.Options{Dir: dir, CacheDir: cache, Child: true})
	if dir == "" && errors.Is(err, highs.ErrUnavailable) {
		return nil, nil
	}
	return engine, err
}
