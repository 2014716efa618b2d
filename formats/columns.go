package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A role is what a table's column, or an attribute of a node or an edge, is for.
type role int

const (
	roleFrom role = iota
	roleTo
	roleCost
	roleKey
	roleBoth
	roleDirected
	rolePrimaryCost
	roleRecoveryCost
	roleDeviation

	roleNode
	roleX
	roleY
	roleLabel
	roleLayer
	roleThrough

	roleCount
)

// noColumn is the name that leaves a role unfilled.
const noColumn = "none"

// roleNames has each role's usual names, best first. The first is the field's
// name in events and in Options.Columns.
var roleNames = [roleCount][]string{
	roleFrom: {"from", "source", "src", "u", "tail", "from_node", "from_node_id", "from_id", "source_id", "source_node", "init_node",
		"origin", "start", "start_node", "start_id", "node1", "node_a", "a_node", "a"},
	roleTo: {"to", "target", "dst", "v", "head", "to_node", "to_node_id", "to_id", "target_id", "target_node", "term_node",
		"destination", "dest", "end", "end_node", "end_id", "node2", "node_b", "b_node", "b"},
	// a0 is the free-flow term in the TNTP collection's CSV files.
	roleCost: {"cost", "weight", "free_flow_time", "length", "distance", "dist", "travel_time", "time", "duration",
		"minutes", "seconds", "km", "len", "w", "a0"},
	roleKey:          {"key"},
	roleBoth:         {"both", "bidirectional", "two_way", "undirected"},
	roleDirected:     {"directed", "type"},
	rolePrimaryCost:  {"primary_cost"},
	roleRecoveryCost: {"recovery_cost"},
	roleDeviation:    {"deviation"},

	roleNode:    {"node", "id", "node_id", "osmid", "vertex", "name"},
	roleX:       {"x", "lon", "lng", "long", "longitude", "x_coord", "easting"},
	roleY:       {"y", "lat", "latitude", "y_coord", "northing"},
	roleLabel:   {"label", "name"},
	roleLayer:   {"layer"},
	roleThrough: {"through"},
}

var (
	edgeRoles    = []role{roleFrom, roleTo, roleCost, roleKey, roleBoth, roleDirected, rolePrimaryCost, roleRecoveryCost, roleDeviation}
	nodeRoles    = []role{roleNode, roleX, roleY, roleLabel, roleLayer, roleThrough}
	numericRoles = []role{roleCost, rolePrimaryCost, roleRecoveryCost, roleDeviation, roleX, roleY}
)

// fold drops case, spaces and punctuation from a name.
func fold(name string) string {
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
		return fold(name[:i])
	}
	if i := strings.LastIndexAny(name, "_ "); i > 0 {
		if slices.Contains([]string{"m", "km", "mi", "ft", "s", "sec", "min", "h", "ms"}, fold(name[i:])) {
			return fold(name[:i])
		}
	}
	return fold(name)
}

// columns gives each role's position among some names, or -1.
type columns [roleCount]int

// pick gives the roles to names. One name fills one role, and those that the
// user mapped go first.
func (o Options) pick(names []string, roles []role) (picked columns) {
	stems := make([]string, len(names))
	for i, name := range names {
		stems[i] = stem(name)
	}
	for r := range picked {
		picked[r] = -1
	}
	for _, r := range roles {
		if name := o.column(r); name != "" && name != noColumn {
			if picked[r] = slices.Index(names, name); picked[r] < 0 && fold(name) != "" {
				picked[r] = slices.IndexFunc(names, func(n string) bool { return fold(n) == fold(name) })
			}
			if picked[r] >= 0 {
				stems[picked[r]] = ""
			}
		}
	}
	for _, r := range roles {
		for _, usual := range roleNames[r] {
			if i := slices.Index(stems, fold(usual)); i >= 0 && picked[r] < 0 && o.column(r) == "" {
				picked[r], stems[i] = i, ""
			}
		}
	}
	return picked
}

// checkPicks refuses a mapping that matched nothing, and says which cost was
// taken where there was a choice.
func (f *file) checkPicks(picked columns, names []string, roles []role) error {
	for _, r := range roles {
		if name := f.opts.column(r); name != "" && name != noColumn && picked[r] < 0 {
			return fmt.Errorf("nothing is named %s, which was given for %s; the names are %s", quote(name), roleNames[r][0], listNames(names))
		}
	}
	if i := picked[roleCost]; i >= 0 && f.opts.column(roleCost) == "" {
		rest := slices.Delete(slices.Clone(names), i, i+1)
		if other := f.opts.pick(rest, []role{roleCost})[roleCost]; other >= 0 && (stem(names[i]) != "cost" || stem(rest[other]) == "cost") {
			f.warnf("the cost is taken from %s, not %s; --cost chooses another", quote(names[i]), quote(rest[other]))
		}
	}
	return nil
}

func listNames(names []string) string {
	const shown = 20
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > shown {
		quoted = append(quoted, "…")
	}
	return cmp.Or(strings.Join(quoted, ", "), "none")
}
