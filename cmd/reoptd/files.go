package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
)

// fileFlags settle what a network file leaves open, and add views to its network.
type fileFlags struct {
	formats.Options
	maxShift, decimals int
	draw               bool
	// columns has the flags that are short for --column, by field.
	columns map[string]*string
	// quiet holds back warnings, for a second reading.
	quiet bool
}

// The names of the views that --root and --draw add.
const (
	rootTree   = "tree"
	drawLayout = "layout"
)

func inputFormats() (names []string) {
	for _, format := range formats.Formats() {
		names = append(names, string(format))
	}
	return names
}

func (f *fileFlags) add(cmd *cobra.Command) {
	f.Details = true
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Format), "format", "", "the files' format, if it is not recognized")
	offerChoices(cmd, "format", inputFormats()...)
	flags.StringVar(&f.Profile, "profile", "", "who travels an OpenStreetMap extract: car (the default), bike or foot")
	offerChoices(cmd, "profile", "car", "bike", "foot")
	flags.StringVar(&f.Encoding, "encoding", "", "the files' code page, such as windows-1250")
	flags.StringVar(&f.Delimiter, "delimiter", "", `what separates a table's cells: a character, "tab" or "space"`)
	flags.StringVar(&f.DecimalMark, "decimal-mark", "", `"." or ","`)
	flags.StringToStringVar(&f.Columns, "column", nil, "map an event's field to a column, as from=Origin")
	flags.StringVar(&f.Cost, "cost", "", `the column or attribute that holds costs, or "none"`)
	flags.BoolVar(&f.Both, "both", false, "add the reverse of every arc")
	flags.BoolVar(&f.Geographic, "geographic", false, "take x and y as longitude and latitude")
	flags.IntVar(&f.decimals, "decimals", events.DefaultDecimals, "the decimal places that costs keep")
	flags.StringVar(&f.Root, "root", "", `add a tree named "tree" from this `+"`node`"+`, or else root the design there`)
	flags.BoolVar(&f.draw, "draw", false, `add a layout named "layout"`)
	flags.IntVar(&f.maxShift, "max-shift", 2, "how far an old node may move in a layout that does not say")
	f.columns = map[string]*string{
		"customer":     flags.String("customers", "", `add a design named "design", for the sites marked in this `+"`column`"),
		"primary":      flags.String("primary", "", "the `column` that marks the design's primary customers"),
		"prize":        flags.String("prize", "", `add a prize design named "design", with the prizes in this `+"`column`"),
		"primary_cost": flags.String("primary-cost", "", "the `column` with each link's price as a primary one"),
	}
}

// options returns the options that the flags stand for.
func (f *fileFlags) options(cmd *cobra.Command) (formats.Options, error) {
	if f.maxShift < 0 {
		return formats.Options{}, badInput{errors.New("--max-shift cannot be negative")}
	}
	opts := f.Options
	if cmd.Flags().Changed("max-shift") {
		opts.MaxShift = &f.maxShift
	}
	if cmd.Flags().Changed("decimals") {
		opts.Decimals = &f.decimals
	}
	opts.Columns = map[string]string{}
	maps.Copy(opts.Columns, f.Columns)
	for field, column := range f.columns {
		if *column != "" {
			opts.Columns[field] = *column
		}
	}
	opts.Warn = func(string) {}
	if !f.quiet {
		opts.Warn = func(message string) { warn(cmd, message) }
		opts.Note = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "reoptd: note:", message) }
	}
	return opts, nil
}

func warn(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "reoptd: warning:", message)
}

// read streams the files' events, and then those of --root and --draw. Only a
// fault in a file is a badInput.
func (f *fileFlags) read(cmd *cobra.Command, paths []string, emit func(formats.Item) error) error {
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	var stopped error
	pass := func(item formats.Item) error {
		switch op := item.Event.Op.(type) {
		case *events.LayoutCreate:
			op.MaxShift = cmp.Or(op.MaxShift, opts.MaxShift)
		case *events.NetworkCreate:
			op.Decimals = cmp.Or(opts.Decimals, op.Decimals)
		}
		if cmd.Context().Err() != nil {
			stopped = errors.New("interrupted")
		} else {
			stopped = emit(item)
		}
		return stopped
	}
	err = formats.Read(paths, opts, pass)
	if err != nil && stopped == nil {
		return badInput{err}
	}
	if err == nil && f.Root != "" && !opts.MakesDesign() {
		err = pass(formats.Item{File: "--root", Event: events.Event{Op: &events.TreeCreate{Tree: rootTree, Root: f.Root}}})
	}
	if err == nil && f.draw {
		err = pass(formats.Item{File: "--draw", Event: events.Event{Op: &events.LayoutCreate{Layout: drawLayout, Grow: true}}})
	}
	return err
}

func faultIn(item formats.Item, err error) error {
	return &formats.Error{File: item.File, Line: item.Line, Err: err}
}
