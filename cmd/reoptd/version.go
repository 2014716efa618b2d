package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/snapshot"
)

// release is set by the linker for a packaged build.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			engine, err := openHighs(highs.Options{})
			if err != nil {
				return err
			}
			defer engine.Close()
			solver := "HiGHS embedded"
			if engine == nil {
				solver = "HiGHS not embedded"
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "reoptd %s (%s %s/%s, %s, snapshot format %d)\n",
				version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, solver, snapshot.Version)
			return err
		},
	}
}
