// Package columns tells what the columns of a table, or the attributes of a
// document, are for, and turns their values into events.
package columns

import (
	"slices"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Role is what a table's column, or an attribute of a node or an edge, is for.
type Role int

// The roles of an edge's columns, and then of a node's.
const (
	From Role = iota
	To
	Cost
	Key
	Both
	Directed
	OneWay
	Direction
	ReverseCost
	PrimaryCost
	RecoveryCost
	Deviation
	Length
	ArcLabel
	Speed

	Node
	X
	Y
	Label
	Layer
	Through
	Group
	Color
	Shape
	Customer
	Primary
	Prize

	RoleCount
)

// None is the name that leaves a role unfilled.
const None = "none"

// roleNames has each role's usual names, best first. The first is the field's
// name in Options.Columns.
var roleNames = [RoleCount][]string{
	From: {"from", "source", "src", "u", "tail", "from_node", "from_node_id", "from_id", "source_id", "source_node", "init_node",
		"origin", "start", "start_node", "start_id", "node1", "node_a", "a_node", "a", "site_a", "from_site", "a_end", "from_osm_id"},
	To: {"to", "target", "dst", "v", "head", "to_node", "to_node_id", "to_id", "target_id", "target_node", "term_node",
		"destination", "dest", "end", "end_node", "end_id", "node2", "node_b", "b_node", "b", "site_b", "to_site", "b_end", "site_z", "z_end", "to_osm_id"},
	// a0 is the free-flow term in the TNTP collection's CSV files.
	Cost: {"cost", "weight", "free_flow_time", "length", "distance", "dist", "travel_time", "time", "duration",
		"minutes", "seconds", "km", "len", "w", "a0"},
	Key:          {"key"},
	Both:         {"both", "bidirectional", "two_way", "undirected", "is_bidirectional", "is_two_way", "is_undirected", "bidir", "both_ways", "symmetric"},
	Directed:     {"directed", "is_directed", "type"},
	OneWay:       {"oneway", "is_oneway", "unidirectional"},
	Direction:    {"direction", "dir", "dir_flag", "dir_travel", "travel_direction", "directionality"},
	ReverseCost:  {"reverse_cost", "rcost", "rev_cost", "cost_reverse", "backward_cost", "cost_backward"},
	PrimaryCost:  {"primary_cost"},
	RecoveryCost: {"recovery_cost"},
	Deviation:    {"deviation"},
	Length:       {"length", "distance", "dist", "len", "km", "metres", "meters", "miles"},
	ArcLabel:     {"arc_label", "label", "link_id", "edge_id", "arc_id"},
	Speed:        {"speed", "kph", "kmh", "mph", "free_speed", "avg_speed", "average_speed"},

	Node:     {"node", "id", "node_id", "osmid", "vertex", "site_id", "name", "site"},
	X:        {"x", "lon", "lng", "long", "longitude", "x_coord", "easting"},
	Y:        {"y", "lat", "latitude", "y_coord", "northing"},
	Label:    {"label", "name", "site_name"},
	Layer:    {"layer"},
	Through:  {"through"},
	Group:    {"group", "cluster"},
	Color:    {"color", "colour"},
	Shape:    {"shape"},
	Customer: {"customer"},
	Primary:  {"primary"},
	Prize:    {"prize"},
}

var (
	longitudeNames = []string{"lon", "lng", "long", "longitude"}
	latitudeNames  = []string{"lat", "latitude"}

	designRoles = []Role{Customer, Primary, Prize}
	// detailRoles need Options.Details, or a mapping by the user.
	detailRoles = []Role{Length, ArcLabel, Group, Color, Shape}
	// sharedRoles may take a column that another role has: a length is often the cost.
	sharedRoles = []Role{Length, ArcLabel}
)

// EdgeRoles lists the roles of an edge's columns.
func EdgeRoles(o source.Options) []Role {
	if o.Update {
		return []Role{From, To, Cost, Key, Both, Directed, OneWay, Direction, ReverseCost, Speed}
	}
	return []Role{From, To, Cost, Key, Both, Directed, OneWay, Direction, ReverseCost, PrimaryCost, RecoveryCost, Deviation, Length, ArcLabel}
}

// NodeRoles lists the roles of a node's columns.
func NodeRoles() []Role {
	return []Role{Node, X, Y, Label, Layer, Through, Group, Color, Shape, Customer, Primary, Prize}
}

func (r Role) String() string { return roleNames[r][0] }

// Chosen is the name that the user chose for a role, or "".
func Chosen(o source.Options, r Role) string { return o.Columns[r.String()] }

// Fields lists the names by which the user maps a role to a column.
func Fields() (fields []string) {
	for r := range RoleCount {
		fields = append(fields, r.String())
	}
	return fields
}

// Picks gives each role's position among some names, or -1.
type Picks [RoleCount]int

// Uses reports whether a position fills a role that it does not share.
func (p *Picks) Uses(position int) bool {
	for r, i := range p {
		if i == position && !slices.Contains(sharedRoles, Role(r)) {
			return true
		}
	}
	return false
}

// Pick gives the roles to names. Those that the user mapped go first.
func Pick(o source.Options, names []string, roles []Role) (picked Picks) {
	stems := make([]string, len(names))
	for i, name := range names {
		stems[i] = stem(name)
	}
	for r := range picked {
		picked[r] = -1
	}
	free := slices.Clone(stems)
	for _, r := range roles {
		if name := Chosen(o, r); name != "" && name != None {
			picked[r] = indexOf(names, name)
		}
		if picked[r] >= 0 && !slices.Contains(sharedRoles, r) {
			free[picked[r]] = ""
		}
	}
	if isGMNS(stems) && !o.Update && slices.Contains(stems, "cost") {
		free[slices.Index(stems, "cost")] = ""
	}
	// Beside projected x and y, it is longitude and latitude that a map needs.
	hasDegrees := firstOf(free, longitudeNames) >= 0 && firstOf(free, latitudeNames) >= 0
	for _, r := range roles {
		switch usual := roleNames[r]; {
		case Chosen(o, r) != "", slices.Contains(designRoles, r), !o.Details && slices.Contains(detailRoles, r):
			continue
		case r == ArcLabel && Planning(o):
			picked[r] = firstOf(stems, slices.Concat(usual[2:], []string{"id"}, usual[:2], []string{"link", "name"}))
		case slices.Contains(sharedRoles, r):
			picked[r] = firstOf(stems, usual)
		case r == X && hasDegrees && Chosen(o, Y) == "":
			picked[r] = firstOf(free, longitudeNames)
		case r == Y && hasDegrees && Chosen(o, X) == "":
			picked[r] = firstOf(free, latitudeNames)
		case r == ReverseCost:
			picked[r] = pickReverse(names, free, picked[Cost])
		default:
			picked[r] = firstOf(free, usual)
		}
		if picked[r] >= 0 && !slices.Contains(sharedRoles, r) {
			free[picked[r]] = ""
		}
	}
	if picked[Speed] >= 0 && picked[Cost] >= 0 {
		if Chosen(o, Speed) == "" && (Chosen(o, Cost) != "" || stems[picked[Cost]] == "cost") {
			picked[Speed] = -1
		} else {
			picked[Cost] = -1
		}
	}
	return picked
}

// pickReverse finds the cost's counterpart, such as reverse_cost_s for cost_s,
// or else any usual name.
func pickReverse(names, free []string, cost int) int {
	if cost >= 0 {
		if i := slices.IndexFunc(names, func(name string) bool { return reverses(name, names[cost]) }); i >= 0 {
			return i
		}
	}
	return firstOf(free, roleNames[ReverseCost])
}

// reverses reports whether a name is that of cost for the other direction.
func reverses(name, cost string) bool {
	name, cost = Fold(name), Fold(cost)
	return cost != "" && slices.ContainsFunc([]string{"reverse", "rev", "backward", "back"}, func(affix string) bool {
		return name == affix+cost || name == cost+affix
	})
}

// isGMNS recognises the link table of the General Modeling Network
// Specification, whose cost is a toll.
func isGMNS(stems []string) bool {
	return !slices.ContainsFunc([]string{"linkid", "fromnodeid", "tonodeid", "length"}, func(name string) bool { return !slices.Contains(stems, name) })
}

// Planning reports whether the user has named a column of a design.
func Planning(o source.Options) bool {
	return slices.ContainsFunc(designRoles, func(r Role) bool { return Chosen(o, r) != "" && Chosen(o, r) != None })
}

// MayUse reports whether a name can fill one of the roles, beside whatever others.
func MayUse(o source.Options, name string, roles []Role) bool {
	picked := Pick(o, []string{name}, roles)
	isReverse := func(cost string) bool { return reverses(name, cost) }
	return slices.Contains(picked[:], 0) || slices.ContainsFunc(roleNames[Cost], isReverse) || isReverse(Chosen(o, Cost)) ||
		Chosen(o, Cost) != "" && Fold(name) == "cost"
}
