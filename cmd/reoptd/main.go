// Command reoptd keeps shortest-path trees, network designs and layered drawings
// optimal while their network changes.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/reopt/highs"
)

// The exit codes.
const (
	exitFailed = 1
	// exitBadInput is a wrong command line, or a file that cannot be read.
	exitBadInput = 2
)

// badInput marks an error as the cause of exitBadInput.
type badInput struct{ error }

func (e badInput) Unwrap() error { return e.error }

func main() {
	highs.ServeChild()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, newRoot()))
}

func run(ctx context.Context, root *cobra.Command) int {
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := errors.Join(readEnvironment(cmd.Flags()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		err := setUpLogging(cmd)
		started = err == nil
		warnOfUnknownVariables(root)
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintf(root.ErrOrStderr(), "reoptd: %v\n", err)
	if !started {
		fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	if !started || errors.As(err, new(badInput)) {
		return exitBadInput
	}
	return exitFailed
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "reoptd",
		Short: "Keep the answers about a changing network optimal",
		Long: `reoptd reads changes to a network from Kafka, re-solves incrementally, and keeps
the current shortest-path trees, network designs and layered drawings in Redis.`,
		Example: `  reoptd dev --demo                          # see it work, with no other software
  reoptd solve roads.csv --root depot        # one answer, with no servers
  reoptd serve --brokers kafka:9092 --redis redis://redis:6379 --data /var/lib/reoptd`,
		Version:       version(),
		SilenceErrors: true, SilenceUsage: true,
	}
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Run:", []*cobra.Command{newServe(), newDev(), newSolve()}},
		{"Send changes:", []*cobra.Command{newLoad(), newSend(), newCommit(), newSimulate()}},
		{"Read answers:", []*cobra.Command{newPath(), newShow(), newWatch(), newVerify(), newWhatif()}},
		{"Operate:", []*cobra.Command{newSnapshot(), newHealth(), newVersion()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}
