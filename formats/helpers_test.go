package formats_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
)

// A model is a network kept in plain maps, which rejects what a real one would.
type model struct {
	nodes map[string]bool
	arcs  map[[3]string]events.Decimal
}

func newModel() *model {
	return &model{map[string]bool{}, map[[3]string]events.Decimal{}}
}

func (m *model) apply(op events.Op) error {
	switch op := op.(type) {
	case *events.Batch:
		for _, inner := range op.Events {
			if err := m.apply(inner); err != nil {
				return err
			}
		}
	case *events.NodeAdd:
		if m.nodes[op.Node] {
			return fmt.Errorf("node %q is added twice", op.Node)
		}
		m.nodes[op.Node] = true
	case *events.NodeUpdate:
		if !m.nodes[op.Node] {
			return fmt.Errorf("node %q is updated before it is added", op.Node)
		}
	case *events.ArcAdd:
		arcs := [][3]string{{op.From, op.To, op.Key}}
		if op.Both {
			arcs = append(arcs, [3]string{op.To, op.From, op.Key})
		}
		for _, arc := range arcs {
			if _, exists := m.arcs[arc]; exists {
				return fmt.Errorf("arc %q is added twice", arc)
			}
			m.arcs[arc], m.nodes[arc[0]], m.nodes[arc[1]] = op.Cost, true, true
		}
	case *events.ArcCost:
		arc := [3]string{op.From, op.To, op.Key}
		if _, exists := m.arcs[arc]; !exists && len(m.arcs) > 0 {
			return fmt.Errorf("arc %q is missing", arc)
		} else if exists {
			m.arcs[arc] = op.Cost
		}
	}
	return nil
}

// writeFiles gives each content a file whose name says nothing of its format.
func writeFiles(tb testing.TB, contents ...string) (paths []string) {
	tb.Helper()
	dir := tb.TempDir()
	for i, content := range contents {
		path := filepath.Join(dir, fmt.Sprint("file", i+1))
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			tb.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}

// read returns the events one to a line, as JSON less its quotes and outer
// braces, and the warnings.
func read(tb testing.TB, opts formats.Options, contents ...string) (listing, warnings string, err error) {
	tb.Helper()
	opts.Warn = func(message string) { warnings += message + "\n" }
	var lines []string
	err = formats.Read(writeFiles(tb, contents...), opts, func(item formats.Item) error {
		if item.Err != nil {
			lines = append(lines, fmt.Sprint("rejected line ", item.Line))
			return nil
		}
		encoded := string(item.Event.Append(nil))
		lines = append(lines, strings.NewReplacer(`"type":`, "", `\"`, `"`, `"`, "").Replace(encoded[1:len(encoded)-1]))
		return nil
	})
	return strings.Join(lines, "\n"), warnings, err
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content)) // a Buffer cannot fail
	w.Close()
	return out.String()
}

func outdent(s string) string {
	return strings.TrimSpace(strings.ReplaceAll(s, "\t", ""))
}
