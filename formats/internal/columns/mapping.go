package columns

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Record is a table's row, or a node or an edge of a document: each role's
// text, or "".
type Record [RoleCount]string

func (rec *Record) id(r Role) (string, error) {
	if rec[r] == "" {
		return "", fmt.Errorf("the %q field is empty", r)
	}
	// The clone lets go of the row or the document that the id was cut from.
	return strings.Clone(rec[r]), events.CheckID(rec[r])
}

// A Mapping turns the records of one list of nodes or edges into events. It is
// shown every record through Observe, since any one may settle the decimal mark
// or the meaning of a direction. Then come Settle, the sends, and Finish.
type Mapping struct {
	Picked Picks
	Style  *number.Style
	// TwoWay is set before Observe if a header line says that edges are undirected.
	TwoWay bool

	file  *source.File
	names []string

	directions directions
	// costColumn holds pgRouting's cost where the user chose another, since its
	// sign still says whether the arc exists.
	costColumn int
	// lengthStyle is apart so that lengths never change how costs are read.
	lengthStyle          *number.Style
	toMetres, toKmh      string // factors; toMetres is "" if the unit is unknown
	offEarth             string // a position that cannot be in degrees
	passedOver           [RoleCount]skipped
	withoutDirectionRows int
}

// skipped counts the values of a column that could not be used.
type skipped struct {
	count, line int
	example     string
}

// NewMapping refuses a choice of the user's that matched nothing, and says what
// was taken where there was a choice.
func NewMapping(f *source.File, names []string, picked Picks, roles []Role) (*Mapping, error) {
	for _, r := range roles {
		// A design's columns may be in another of the files.
		if name := Chosen(f.Opts, r); name != "" && name != None && picked[r] < 0 && !slices.Contains(designRoles, r) {
			return nil, fmt.Errorf("nothing is named %s, which was given for %s; the names are %s", source.Quote(name), r, ListNames(names))
		}
	}
	m := &Mapping{Picked: picked, Style: f.Opts.NumberStyle(), lengthStyle: f.Opts.NumberStyle(), file: f, names: names, costColumn: -1}
	if roles[0] < Node {
		f.Unkeyed = f.Opts.Update && picked[Key] < 0
		m.reportCost()
		m.reportUnreadDirections()
		return m, m.findUnits()
	}
	m.reportPosition()
	m.startDesign()
	return m, nil
}

func (m *Mapping) name(r Role) string { return m.names[m.Picked[r]] }

// Observe is the first pass over a record.
func (m *Mapping) Observe(rec *Record) {
	for _, r := range [...]Role{Cost, ReverseCost, PrimaryCost, RecoveryCost, Deviation, Speed, X, Y, Prize} {
		if rec[r] != "" {
			m.Style.Observe(rec[r])
			m.lengthStyle.Observe(rec[r])
		}
	}
	m.lengthStyle.Observe(rec[Length])
	m.observeDirection(rec)
	m.observePosition(rec)
}

// Settle ends the first pass.
func (m *Mapping) Settle() {
	m.lengthStyle.DoubtPoint = m.Style.DoubtPoint
	m.settleDirections()
	if m.Picked[X] >= 0 && m.Picked[Y] >= 0 && m.namesDegrees() {
		m.TakeAsDegrees()
	}
}

func (m *Mapping) passOver(r Role, value string) {
	s := &m.passedOver[r]
	if s.count == 0 {
		s.line, s.example = m.file.Line, value
	}
	s.count++
}

// Finish warns of the values that were passed over.
func (m *Mapping) Finish() {
	for r, s := range m.passedOver {
		if s.count == 0 {
			continue
		}
		reason := "cannot be read"
		if slices.Contains(directionRoles, Role(r)) {
			reason = "gives no direction that can be followed"
		}
		m.file.Line = s.line
		m.file.Warnf("%s has %s, which %s; %d such values are passed over", source.Quote(m.name(Role(r))), source.Quote(s.example), reason, s.count)
	}
	m.file.Line = 0
	if m.withoutDirectionRows > 0 {
		m.file.Warnf("%d edges have a negative cost in both directions, and give no arc", m.withoutDirectionRows)
	}
}

var costWords = regexp.MustCompile(`cost|price|weight|traveltime|fftt`)

// reportCost says which column is the cost, if another could have been.
func (m *Mapping) reportCost() {
	opts := m.file.Opts
	if m.Picked[Speed] >= 0 && Chosen(opts, Speed) == "" && slices.ContainsFunc(m.names, func(name string) bool { return firstOf([]string{stem(name)}, roleNames[Cost]) == 0 }) {
		m.file.Notef("speeds are taken from %s; --cost takes costs from another column", source.Quote(m.name(Speed)))
	}
	if m.Picked[Cost] < 0 || Chosen(opts, Cost) != "" {
		return
	}
	var others, stems []string
	for i, name := range m.names {
		stems = append(stems, stem(name))
		couldBe := firstOf(stems[i:], roleNames[Cost]) == 0 || costWords.MatchString(stems[i]) || opts.Update && firstOf(stems[i:], roleNames[Speed]) == 0
		if couldBe && !m.Picked.Uses(i) {
			others = append(others, name)
		}
	}
	if len(others) == 0 {
		return
	}
	report, why := m.file.Warnf, ""
	switch {
	case stem(m.name(Cost)) == "cost" && !slices.ContainsFunc(others, func(name string) bool { return stem(name) == "cost" }):
		report = m.file.Notef
	case isGMNS(stems) && slices.Contains(stems, "cost"):
		why = ` (in a GMNS table "cost" is a toll)`
	}
	report("the cost is taken from %s, not %s%s; --cost chooses another", source.Quote(m.name(Cost)), ListNames(others), why)
}

// findUnits reads the units of the length and the speed from their names.
func (m *Mapping) findUnits() error {
	if m.Picked[Speed] >= 0 {
		stem, unit := splitUnit(m.name(Speed))
		if unit != "" && kmhPer[unit] == "" {
			return fmt.Errorf("the unit of %s is unknown; give speeds in km/h, mph or m/s", source.Quote(m.name(Speed)))
		}
		m.toKmh = cmp.Or(kmhPer[unit], kmhPer[stem], "1")
	}
	if m.Picked[Length] < 0 {
		return nil
	}
	stem, unit := splitUnit(m.name(Length))
	m.toMetres = cmp.Or(metresPer[unit], metresPer[stem])
	// GMNS and TNTP tables give a length in miles, kilometres or feet, and do not say which.
	unitElsewhere := indexOf(m.names, "from_node_id") >= 0 || indexOf(m.names, "free_flow_time") >= 0
	if m.toMetres == "" && (Chosen(m.file.Opts, Length) != "" || stem == "length" && unit == "" && !unitElsewhere) {
		m.toMetres = "1"
	}
	return nil
}
