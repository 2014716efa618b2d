package main

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	variablePrefix = "REOPTD_"
	// environmentNote is the annotation of a flag that has a variable.
	environmentNote = "environment"
)

func variableOf(flag string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// withEnvironment lets a variable stand in for each flag that define adds.
func withEnvironment(cmd *cobra.Command, define func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	define(flags)
	flags.VisitAll(func(f *pflag.Flag) { f.Annotations = map[string][]string{environmentNote: nil} })
	cmd.Flags().AddFlagSet(flags)
}

func hasVariable(f *pflag.Flag) bool {
	_, has := f.Annotations[environmentNote]
	return has
}

func readEnvironment(flags *pflag.FlagSet) (failures error) {
	flags.VisitAll(func(f *pflag.Flag) {
		if value := os.Getenv(variableOf(f.Name)); hasVariable(f) && value != "" && !f.Changed {
			if err := flags.Set(f.Name, value); err != nil {
				failures = errors.Join(failures, fmt.Errorf("%s: %w", variableOf(f.Name), err))
			}
		}
	})
	return failures
}

// collectVariables adds those that a command or any below it reads.
func collectVariables(cmd *cobra.Command, known map[string]bool) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if hasVariable(f) {
			// A secretFlag has a variable for its file, and one for the secret itself.
			known[variableOf(f.Name)], known[variableOf(strings.TrimSuffix(f.Name, "-file"))] = true, true
		}
	})
	for _, child := range cmd.Commands() {
		collectVariables(child, known)
	}
}

// serviceLink matches the variables that Kubernetes sets for a service named reoptd.
var serviceLink = regexp.MustCompile(`_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT(_\d+_\w+)?)$`)

// warnOfUnknownVariables names each REOPTD_ variable that no command reads.
func warnOfUnknownVariables(root *cobra.Command) {
	known := map[string]bool{}
	collectVariables(root, known)
	for _, setting := range os.Environ() {
		name, _, _ := strings.Cut(setting, "=")
		if !strings.HasPrefix(name, variablePrefix) || known[name] || serviceLink.MatchString(name) {
			continue
		}
		nearest := slices.MinFunc(slices.Sorted(maps.Keys(known)), func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
		details := []any{"variable", name}
		if editDistance(name, nearest) <= 4 {
			details = append(details, "did_you_mean", nearest)
		}
		slog.Warn("ignoring an unknown variable", details...)
	}
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
