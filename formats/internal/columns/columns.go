// Package columns tells what the columns of a table, or the attributes of a
// document, are for, and turns their values into events.
package columns

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Role is what a table's column, or an attribute of a node or an edge, is for.
type Role int

const (
	From Role = iota
	To
	Cost
	Key
	Both
	Directed
	PrimaryCost
	RecoveryCost
	Deviation

	Node
	X
	Y
	Label
	Layer
	Through

	RoleCount
)

// None is the name that leaves a role unfilled.
const None = "none"

// roleNames has each role's usual names, best first. The first is the field's
// name in events and in Options.Columns.
var roleNames = [RoleCount][]string{
	From: {"from", "source", "src", "u", "tail", "from_node", "from_node_id", "from_id", "source_id", "source_node", "init_node",
		"origin", "start", "start_node", "start_id", "node1", "node_a", "a_node", "a"},
	To: {"to", "target", "dst", "v", "head", "to_node", "to_node_id", "to_id", "target_id", "target_node", "term_node",
		"destination", "dest", "end", "end_node", "end_id", "node2", "node_b", "b_node", "b"},
	// a0 is the free-flow term in the TNTP collection's CSV files.
	Cost: {"cost", "weight", "free_flow_time", "length", "distance", "dist", "travel_time", "time", "duration",
		"minutes", "seconds", "km", "len", "w", "a0"},
	Key:          {"key"},
	Both:         {"both", "bidirectional", "two_way", "undirected"},
	Directed:     {"directed", "type"},
	PrimaryCost:  {"primary_cost"},
	RecoveryCost: {"recovery_cost"},
	Deviation:    {"deviation"},

	Node:    {"node", "id", "node_id", "osmid", "vertex", "name"},
	X:       {"x", "lon", "lng", "long", "longitude", "x_coord", "easting"},
	Y:       {"y", "lat", "latitude", "y_coord", "northing"},
	Label:   {"label", "name"},
	Layer:   {"layer"},
	Through: {"through"},
}

var (
	EdgeRoles    = []Role{From, To, Cost, Key, Both, Directed, PrimaryCost, RecoveryCost, Deviation}
	NodeRoles    = []Role{Node, X, Y, Label, Layer, Through}
	numericRoles = []Role{Cost, PrimaryCost, RecoveryCost, Deviation, X, Y}
)

// Fold drops case, spaces and punctuation from a name.
func Fold(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}

// stem folds a name less its unit, as in "Length (km)" or "time_min".
func stem(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		return Fold(name[:i])
	}
	if i := strings.LastIndexAny(name, "_ "); i > 0 {
		if slices.Contains([]string{"m", "km", "mi", "ft", "s", "sec", "min", "h", "ms"}, Fold(name[i:])) {
			return Fold(name[:i])
		}
	}
	return Fold(name)
}

// Picks gives each role's position among some names, or -1.
type Picks [RoleCount]int

// Pick gives the roles to names. One name fills one role, and those that the
// user mapped go first.
func Pick(o source.Options, names []string, roles []Role) (picked Picks) {
	stems := make([]string, len(names))
	for i, name := range names {
		stems[i] = stem(name)
	}
	for r := range picked {
		picked[r] = -1
	}
	for _, r := range roles {
		if name := Chosen(o, r); name != "" && name != None {
			picked[r] = slices.Index(names, name)
			if picked[r] < 0 && Fold(name) != "" {
				picked[r] = slices.IndexFunc(names, func(n string) bool { return Fold(n) == Fold(name) })
			}
			if picked[r] >= 0 {
				stems[picked[r]] = ""
			}
		}
	}
	for _, r := range roles {
		for _, usual := range roleNames[r] {
			if i := slices.Index(stems, Fold(usual)); i >= 0 && picked[r] < 0 && Chosen(o, r) == "" {
				picked[r], stems[i] = i, ""
			}
		}
	}
	return picked
}

// Check refuses a mapping that matched nothing, and says which cost was
// taken where there was a choice.
func Check(f *source.File, picked Picks, names []string, roles []Role) error {
	for _, r := range roles {
		if name := Chosen(f.Opts, r); name != "" && name != None && picked[r] < 0 {
			return fmt.Errorf("nothing is named %s, which was given for %s; the names are %s", source.Quote(name), roleNames[r][0], ListNames(names))
		}
	}
	if i := picked[Cost]; i >= 0 && Chosen(f.Opts, Cost) == "" {
		rest := slices.Delete(slices.Clone(names), i, i+1)
		if other := Pick(f.Opts, rest, []Role{Cost})[Cost]; other >= 0 && (stem(names[i]) != "cost" || stem(rest[other]) == "cost") {
			f.Warnf("the cost is taken from %s, not %s; --cost chooses another", source.Quote(names[i]), source.Quote(rest[other]))
		}
	}
	return nil
}

func ListNames(names []string) string {
	const shown = 20
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, source.Quote(name))
	}
	if len(names) > shown {
		quoted = append(quoted, "…")
	}
	return cmp.Or(strings.Join(quoted, ", "), "none")
}

// Chosen is the name that the user chose for a role, or "".
func Chosen(o source.Options, r Role) string { return o.Columns[roleNames[r][0]] }

// Fields lists the names by which the user maps a role to a column.
func Fields() (fields []string) {
	for _, names := range roleNames {
		fields = append(fields, names[0])
	}
	return fields
}
