// Package guide runs the commands of a page of the docs, and checks what they print.
//
// Every "sh" block is run by a shell of its own, and must succeed. If the next
// block is a "text" or "json" block, each of its lines must be found, in order, in
// what the commands printed. There "…" stands for any text, and blanks are ignored.
//
// A comment on the line before a block changes that:
//
//	<!-- test: skip -->   it is neither run nor compared
//	<!-- test: retry -->  it is run again until its output fits
package guide

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// A Step is a block of commands.
type Step struct {
	Commands string
	// Output has the lines that the page says they print.
	Output string
	Retry  bool
}

var block = regexp.MustCompile("(?ms)(?:^<!-- test: (\\w+) -->\n)?^```(\\w*)\n(.*?)^```$")

// Read returns the steps of a Markdown file.
func Read(t *testing.T, path string) (steps []Step) {
	t.Helper()
	page, err := os.ReadFile(path)
	rig.Check(t, err)
	afterCommands := false
	for _, match := range block.FindAllStringSubmatch(string(page), -1) {
		directive, language, text := match[1], match[2], match[3]
		switch {
		case directive == "skip":
		case language == "sh":
			steps = append(steps, Step{Commands: text, Retry: directive == "retry"})
		case afterCommands && (language == "text" || language == "json"):
			steps[len(steps)-1].Output = text
		}
		afterCommands = language == "sh" && directive != "skip"
	}
	if len(steps) == 0 {
		t.Fatalf("%s has no commands", path)
	}
	return steps
}

// Run carries out the step in a directory, with the environment given.
func (s Step) Run(t *testing.T, dir string, env []string) {
	t.Helper()
	attempt := func() error {
		ctx, cancel := context.WithTimeout(t.Context(), rig.Patience)
		defer cancel()
		cmd := exec.CommandContext(ctx, "sh", "-ec", s.Commands)
		cmd.Dir, cmd.Env, cmd.WaitDelay = dir, env, time.Second
		printed, err := cmd.CombinedOutput()
		if err == nil {
			err = s.check(string(printed))
		}
		if err != nil {
			return fmt.Errorf("%s%w; it printed:\n%.3000s", s.Commands, err, printed)
		}
		return nil
	}
	if s.Retry {
		rig.Eventually(t, attempt)
	} else {
		rig.Check(t, attempt())
	}
}

func (s Step) check(printed string) error {
	withoutBlanks := func(text string) string { return strings.Join(strings.Fields(text), "") }
	rest := withoutBlanks(printed)
	for line := range strings.Lines(s.Output) {
		for piece := range strings.SplitSeq(withoutBlanks(line), "…") {
			_, after, found := strings.Cut(rest, piece)
			if !found {
				return fmt.Errorf("the output lacks %q", strings.TrimSpace(line))
			}
			rest = after
		}
	}
	return nil
}
