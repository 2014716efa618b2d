package formats_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
)

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dataset.Path(t), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

func TestRoadNetworks(t *testing.T) {
	for _, c := range []struct {
		pattern                     string
		nodes, arcs, zones, changes int
	}{
		{"tntp/Anaheim_*", 416, 914, 38, 914},
		{"tntp/Austin_*", 7388, 18961, 0, 0},
		{"tntp/ChicagoRegional_*", 12982, 39018, 1790, 39018},
		{"tntp/SiouxFalls_*.tntp", 24, 76, 0, 76},
		{"tntp/SiouxFalls_net.csv", 24, 76, 0, 0},
		{"tntp/Sydney_*", 33113, 75379, 3264, 0},
		{"tntp/berlin-*", 398, 871, 36, 0},
		{"tntp/munich_*", 742, 1872, 0, 0},
	} {
		m, zones, changes := newModel(), 0, 0
		err := formats.Read(glob(t, c.pattern), formats.Options{Warn: func(string) {}}, func(item formats.Item) error {
			switch op := item.Event.Op.(type) {
			case *events.NodeAdd:
				if op.Through != nil && !*op.Through {
					zones++
				}
			case *events.ArcCost:
				changes++
			}
			return m.apply(item.Event.Op)
		})
		if err != nil || len(m.nodes) != c.nodes || len(m.arcs) != c.arcs || zones != c.zones || changes != c.changes {
			t.Errorf("%v: error %v, %d nodes, %d arcs, %d zones, %d changes", c, err, len(m.nodes), len(m.arcs), zones, changes)
		}
	}
}

func TestInstancesBringTheirViews(t *testing.T) {
	for pattern, view := range map[string]string{
		"steiner/*.stp": "design.create", "mwcs-actmod/meta*": "design.create", "mwcs-directed/GSE7*": "design.create",
		"steiner/pace/*.gr": "design.create", "twolevel/*.jsonl": "design.create", "igdp/*.txt": "layout.create",
	} {
		for _, path := range glob(t, pattern) {
			m, views := newModel(), ""
			err := formats.ReadFile(path, formats.Options{}, func(item formats.Item) error {
				if item.Err != nil {
					return item.Err
				}
				if kind := item.Event.Op.Type(); strings.HasSuffix(kind, ".create") && kind != "network.create" {
					views += kind
				}
				return m.apply(item.Event.Op)
			})
			if err != nil || views != view || len(m.arcs) == 0 {
				t.Errorf("%s: error %v, views %q, %d arcs", path, err, views, len(m.arcs))
			}
		}
	}
}
