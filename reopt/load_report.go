package reopt

import (
	"fmt"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A LoadReport says what a load did besides replacing the graph.
type LoadReport struct {
	// Offset is that of the load's last part.
	Offset int64 `json:"offset"`
	// Warnings name the views that it parked, what others had to drop, and the
	// changes that were lost.
	Warnings []string `json:"warnings"`
}

// LastLoad describes the load that brought the present graph. It has no warnings
// if there was none.
func (n *Network) LastLoad() LoadReport { return n.lastLoad }

// How much a report spells out.
const (
	maxWarnings = 100
	maxListed   = 20
)

func (r *LoadReport) warn(format string, args ...any) {
	switch {
	case len(r.Warnings) < maxWarnings:
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
	case len(r.Warnings) == maxWarnings:
		r.Warnings = append(r.Warnings, "there are more warnings; reoptd show lists all parked views")
	}
}

// compareNodes warns of a load that looks like the wrong file.
func (r *LoadReport) compareNodes(old, next *graph.Graph) {
	shared := 0
	for n := range old.Nodes() {
		if _, ok := next.Lookup(old.ID(n)); ok {
			shared++
		}
	}
	if 2*shared < old.NumNodes() {
		r.warn("the new graph shares only %d of the old one's %d nodes; a load replaces the whole graph, and load --update changes costs in place",
			shared, old.NumNodes())
	}
}

func listed(items []string) string {
	if len(items) <= maxListed {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], ", "), len(items)-maxListed)
}
