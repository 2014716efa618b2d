package columns

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Way is the direction in which an edge can be travelled.
type Way int

// The ways. Undirected is TwoWay in a graph that does not keep the order of an
// edge's ends, where no attribute can make it one-way.
const (
	unstated Way = iota
	Forward
	Backward
	TwoWay
	Undirected
)

// directionRoles are in order of precedence.
var directionRoles = []Role{Both, Directed, OneWay, Direction}

// wayWords mean the same under any heading.
var wayWords = map[string]Way{
	"directed": Forward, "oneway": Forward, "unidirectional": Forward, "forward": Forward, "ft": Forward, "ab": Forward, "->": Forward,
	"reverse": Backward, "reversed": Backward, "backward": Backward, "back": Backward, "tf": Backward, "ba": Backward, "<-": Backward,
	"undirected": TwoWay, "twoway": TwoWay, "bidirectional": TwoWay, "both": TwoWay, "mutual": TwoWay, "<->": TwoWay,
}

// letterWays are those of Geofabrik's and HERE's road layers, and numberWays
// those of TransCAD's dir and GMNS's dir_flag.
var (
	letterWays = map[string]Way{"F": Forward, "T": Backward, "B": TwoWay}
	numberWays = map[string]Way{"1": Forward, "-1": Backward, "0": TwoWay}
)

// directions is what the first pass learns of a list's direction columns.
type directions struct {
	// oneWayValues has the first few distinct values of the oneway column.
	oneWayValues map[string]bool
	// twoWayPairs has a hash of the ends of each edge that oneway or a header line
	// calls two-way, and a hash of the reverse.
	twoWayPairs map[uint64]uint64
	seed        maphash.Seed
	// listedTwice means that such edges already have a row for each direction.
	listedTwice bool
}

var directionWords = regexp.MustCompile(`(?i)direct(?:ed|ion)|one.?way|two.?way|reverse(?:[^d]|$)|backward|(?:^|[_ ])(?:dir|ba|rev)(?:$|[_ ])`)

// reportUnreadDirections names the columns that seem to state a direction and
// are not read.
func (m *Mapping) reportUnreadDirections() {
	if m.Picked[ReverseCost] >= 0 {
		if !m.hasOwnReverseCost() {
			m.costColumn = indexOf(m.names, "cost")
		}
		return
	}
	stated := slices.ContainsFunc(directionRoles, func(r Role) bool { return m.Picked[r] >= 0 && stem(m.name(r)) != "type" })
	declined := slices.ContainsFunc(append([]Role{ReverseCost}, directionRoles...), func(r Role) bool { return Chosen(m.file.Opts, r) == None })
	for i, name := range m.names {
		if !stated && !declined && !m.file.Opts.Both && !m.Picked.Uses(i) && directionWords.MatchString(name) {
			m.file.Warnf("%s may state a direction, and is not read; if it does, map it with --column oneway=NAME, both=NAME, direction=NAME or reverse_cost=NAME", source.Quote(name))
		}
	}
}

// hasOwnReverseCost reports whether the reverse cost measures what the cost does.
func (m *Mapping) hasOwnReverseCost() bool {
	return Chosen(m.file.Opts, ReverseCost) != "" ||
		m.Picked[Cost] >= 0 && (Fold(m.name(Cost)) == "cost" || reverses(m.name(ReverseCost), m.name(Cost)))
}

// Positions gives the column to put in each field of a Record, or -1. Where the
// sign of a cost that was not chosen says whether an arc exists, it is the Direction.
func (m *Mapping) Positions() Picks {
	positions := m.Picked
	if positions[ReverseCost] >= 0 {
		positions[Direction] = m.costColumn
	}
	return positions
}

func (m *Mapping) observeDirection(rec *Record) {
	d := &m.directions
	if rec[OneWay] == "" && !m.TwoWay {
		return
	}
	if d.twoWayPairs == nil {
		d.oneWayValues, d.twoWayPairs, d.seed = map[string]bool{}, map[uint64]uint64{}, maphash.MakeSeed()
	}
	if rec[OneWay] != "" && len(d.oneWayValues) < 20 {
		d.oneWayValues[rec[OneWay]] = true
	}
	if oneWay, known := source.Flag(rec[OneWay]); (m.TwoWay || known && !oneWay) && rec[From] != rec[To] {
		d.twoWayPairs[maphash.Comparable(d.seed, [2]string{rec[From], rec[To]})] = maphash.Comparable(d.seed, [2]string{rec[To], rec[From]})
	}
}

// settleDirections finds whether two-way edges have a row for each direction,
// as in OSMnx's files, where adding their reverses would double every arc.
func (m *Mapping) settleDirections() {
	d := &m.directions
	if m.Picked[ReverseCost] >= 0 || d.oneWayValues["B"] {
		return
	}
	if d.oneWayValues["F"] {
		m.file.Warnf(`in %s, F is taken as false, so two-way, and T as true; if they mean forward and backward, give --column direction=%[1]s`, source.Quote(m.name(OneWay)))
	}
	paired := 0
	for _, reverse := range d.twoWayPairs {
		if _, listed := d.twoWayPairs[reverse]; listed {
			paired++
		}
	}
	d.listedTwice = 2*paired > len(d.twoWayPairs)
	if d.listedTwice && paired < len(d.twoWayPairs) {
		stated := "the header"
		if m.Picked[OneWay] >= 0 {
			stated = source.Quote(m.name(OneWay))
		}
		m.file.Warnf("most edges that %s calls two-way are listed in each direction, so none is added; %d are listed in only one", stated, len(d.twoWayPairs)-paired)
	}
	d.twoWayPairs = nil
}

// way is the direction that a record states, or else the list's usual one.
func (m *Mapping) way(rec *Record, usual Way) (Way, error) {
	way, decidedBy := unstated, RoleCount
	for _, r := range directionRoles {
		if m.Picked[r] < 0 {
			continue
		}
		way = m.readWay(r, rec[r], usual)
		if way != unstated {
			decidedBy = r
			break
		}
		switch {
		case rec[r] == "", r == Directed && stem(m.name(r)) == "type":
		case r == Both:
			return 0, fmt.Errorf("%s is %s; write true or false", m.name(r), source.Quote(rec[r]))
		default:
			m.passOver(r, rec[r])
		}
	}
	switch {
	case m.file.Opts.Both:
		return TwoWay, nil
	case usual == Undirected:
		if way == Forward || way == Backward {
			m.passOver(decidedBy, rec[decidedBy]+" in an undirected graph")
		}
		return TwoWay, nil
	case way == TwoWay && decidedBy == OneWay && m.directions.listedTwice:
		return Forward, nil
	case way != unstated:
		return way, nil
	case m.TwoWay && !m.directions.listedTwice:
		return TwoWay, nil
	}
	return usual, nil
}

func (m *Mapping) readWay(r Role, value string, usual Way) Way {
	seen := m.directions.oneWayValues
	if value == "" {
		// As in OpenStreetMap, a road that is not marked one-way is two-way.
		if r == OneWay && len(seen) > 0 && m.Picked[From] >= 0 && usual == Forward {
			return TwoWay
		}
		return unstated
	}
	if way := cmp.Or(wayWords[value], wayWords[Fold(value)]); way != unstated {
		// Gephi writes "Undirected" in a column that others use for a road's class.
		if r == Directed && stem(m.name(r)) == "type" && len(value) == 2 {
			return unstated
		}
		return way
	}
	value = source.TrimPointZero(value)
	yes, isFlag := source.Flag(value)
	switch {
	case r == Direction && stem(m.name(r)) != "direction" && numberWays[value] != unstated,
		r == Direction && Chosen(m.file.Opts, r) != "" && numberWays[value] != unstated:
		return numberWays[value]
	case r == Direction, r == OneWay && seen["B"]:
		return letterWays[value]
	case r == OneWay && value == "-1":
		return Backward
	case r == OneWay && value == "N" && (seen["FT"] || seen["TF"]): // closed, in Esri's networks
		return unstated
	case !isFlag, r == Directed && stem(m.name(r)) == "type" && Chosen(m.file.Opts, r) == "" && !strings.EqualFold(value, "false"):
		return unstated
	case yes == (r == Both):
		return TwoWay
	}
	return Forward
}
