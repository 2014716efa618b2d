// Package whatif tries events on a private copy of a network, and says how its views change.
package whatif

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Views holds a solved network's documents by "KIND:NAME".
type Views map[string][]byte

// Capture copies the answers of a solved network.
func Capture(network *reopt.Network) Views {
	views := Views{}
	if !network.Exists() {
		return views
	}
	for _, kind := range kinds.All {
		k := reopt.Kind(kind.Name)
		for _, name := range network.Names(k) {
			views[kind.Name+":"+name] = network.Document(k, name)
		}
	}
	return views
}

// CloseCircle returns the operations that close each open arc which comes within
// radius of centre.
func CloseCircle(g *graph.Graph, centre geo.Point, radius float64) (ops []events.Op) {
	circle := geo.NewCircle(g.Geographic(), centre, radius)
	place := func(n graph.Node) (geo.Vector, bool) {
		x, y, placed := g.Position(n)
		return geo.NewVector(g.Geographic(), geo.Point{X: x, Y: y}), placed
	}
	for arc := range g.Arcs() {
		from, placedFrom := place(arc.From)
		to, placedTo := place(arc.To)
		if placedFrom && placedTo && arc.Cost != graph.Inf && circle.Meets(from, to) {
			ops = append(ops, &events.ArcCost{From: g.ID(arc.From), To: g.ID(arc.To), Key: arc.Key, Cost: events.Inf})
		}
	}
	return ops
}

// A Change is what would become of one view.
type Change struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
	// Summary is empty if the view stays as it is.
	Summary string          `json:"summary"`
	Facts   json.RawMessage `json:"facts,omitempty"`
	details []string
}

// Compare lists every view of either side. Parked are those of the later one.
func Compare(before, after Views, parked []reopt.Parked) ([]Change, error) {
	changes, all := []Change{}, maps.Clone(before)
	maps.Copy(all, after)
	for _, id := range slices.Sorted(maps.Keys(all)) {
		var c Change
		c.Kind, c.Name, _ = strings.Cut(id, ":")
		a, was := before[id]
		b, is := after[id]
		switch i := slices.IndexFunc(parked, func(p reopt.Parked) bool { return string(p.Kind) == c.Kind && p.Name == c.Name }); {
		case i >= 0:
			c.Summary = "parked: " + parked[i].Reason
		case !is:
			c.Summary = "deleted"
		case !was:
			c.Summary, c.Facts = "new", b
		default:
			d, err := compareDocuments(kinds.Named(c.Kind), a, b)
			if err != nil {
				return nil, fmt.Errorf("%s %q: %w", c.Kind, c.Name, err)
			}
			c.Summary, c.Facts, c.details = d.Summary, d.JSON, d.Details
		}
		changes = append(changes, c)
	}
	return changes, nil
}

// compareDocuments names the members of the JSON that differ, for a kind that knows no better.
func compareDocuments(kind *view.Kind, before, after []byte) (view.Difference, error) {
	if kind.Compare != nil {
		return kind.Compare(before, after)
	}
	var a, b map[string]json.RawMessage
	if err := errors.Join(json.Unmarshal(before, &a), json.Unmarshal(after, &b)); err != nil {
		return view.Difference{}, err
	}
	var differing []string
	for _, name := range slices.Sorted(maps.Keys(b)) {
		if name != "offset" && string(a[name]) != string(b[name]) {
			differing = append(differing, name)
		}
	}
	if len(differing) == 0 {
		return view.Difference{}, nil
	}
	return view.NewDifference("changes in "+strings.Join(differing, ", "), nil, differing)
}

// Print writes a line for each view, and up to so many details below it.
func Print(w io.Writer, changes []Change, details int) error {
	out := bufio.NewWriter(w) // Flush reports the first error
	for _, c := range changes {
		fmt.Fprintf(out, "%s %s: %s\n", c.Kind, c.Name, cmp.Or(c.Summary, "no change"))
		for _, line := range c.details[:min(len(c.details), details)] {
			fmt.Fprintln(out, " ", line)
		}
		if more := len(c.details) - details; more > 0 {
			fmt.Fprintf(out, "  and %d more\n", more)
		}
	}
	return out.Flush()
}
