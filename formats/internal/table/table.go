// Package table reads edge and node lists with any delimiter.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:    "csv",
	Updates: true,
	Read:    read,
}

// A table is an edge list or a node list.
type table struct {
	*source.File
	data []byte // from the first row on
	tableShape
	mapping *columns.Mapping

	floatIDs  [columns.RoleCount]bool // whether all of a column's ids are like 12.0
	totalLine int                     // of a last row that sums the others
}

var (
	idRoles    = []columns.Role{columns.From, columns.To, columns.Node}
	totalLabel = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum):?$`)
	roundedID  = regexp.MustCompile(`^\d(?:[.,]\d+)?[eE]\+\d+$`)
)

// read goes over the rows twice: first for their shape and their decimal
// mark, which any row may settle, and then to send them.
func read(f *source.File) error {
	data, err := f.All(source.MaxDocument)
	if err != nil {
		return err
	}
	shape, err := findShape(f, data)
	if err != nil {
		return err
	}
	t := &table{File: f, data: data[shape.offset:], tableShape: shape}
	if err := t.prepare(data[:shape.offset]); err != nil {
		return err
	}
	if err := t.survey(); err != nil {
		return err
	}
	if err := t.eachRow(t.send); err != nil {
		return err
	}
	t.mapping.Finish()
	return nil
}

// prepare settles what the columns are for. above is the text before the first row.
func (t *table) prepare(above []byte) (err error) {
	line, roles := t.Line, columns.NodeRoles()
	isEdges := t.picked[columns.Node] < 0
	if isEdges {
		roles = columns.EdgeRoles(t.Opts)
		t.passOverEmptyCosts(roles)
	}
	t.Line = line
	if t.Opts.Update && t.picked[columns.Cost] < 0 && t.picked[columns.Speed] < 0 {
		return fmt.Errorf("--update takes a table of arcs with a cost or a speed, and the columns are %s; name one with --cost NAME or --column speed=NAME", columns.ListNames(t.names))
	}
	if !t.hasHeader {
		// A name that matches nothing here was given for another file.
		roles = slices.DeleteFunc(roles, func(r columns.Role) bool { return t.picked[r] < 0 })
	}
	t.mapping, err = columns.NewMapping(t.File, t.names, t.picked, roles)
	if err != nil {
		return err
	}
	t.picked = t.mapping.Positions()
	t.mapping.Style.DoubtPoint = t.delimiter == ';'
	if t.hasHeader {
		above = above[:bytes.LastIndexByte(bytes.TrimSuffix(above, []byte("\n")), '\n')+1]
	}
	t.mapping.TwoWay = isEdges && readPreamble(t.File, above)
	return nil
}

// passOverEmptyCosts takes the next best column as the cost while the best is
// empty in every row.
func (t *table) passOverEmptyCosts(roles []columns.Role) {
	names := slices.Clone(t.names)
	errFilled := errors.New("a cost is filled in")
	for t.hasHeader && t.picked[columns.Cost] >= 0 && columns.Chosen(t.Opts, columns.Cost) == "" {
		// A fault in a row is left to the survey.
		if t.eachRow(func(rec *columns.Record, _ []string) error {
			if rec[columns.Cost] != "" {
				return errFilled
			}
			return nil
		}) != nil {
			return
		}
		names[t.picked[columns.Cost]] = ""
		next := columns.Pick(t.Opts, names, roles)
		if next[columns.Cost] < 0 && next[columns.Speed] < 0 {
			return
		}
		t.picked = next
	}
}

func (t *table) send(rec *columns.Record, _ []string) error {
	for _, r := range idRoles {
		if t.floatIDs[r] {
			rec[r] = source.TrimPointZero(rec[r])
		}
	}
	switch {
	case t.Line == t.totalLine:
		t.Warnf("the last row is taken as a total, and passed over")
		return nil
	case t.picked[columns.Node] >= 0:
		return t.mapping.SendNode(rec)
	}
	return t.mapping.SendArc(rec, columns.Forward)
}

func (t *table) survey() error {
	rows := 0
	var first columns.Record
	for _, r := range idRoles {
		t.floatIDs[r] = t.picked[r] >= 0
	}
	err := t.eachRow(func(rec *columns.Record, cells []string) error {
		rows++
		if rows == 1 {
			first = *rec
		}
		t.mapping.Observe(rec)
		t.totalLine = 0
		if rows > 1 && rec[columns.To] == "" && totalLabel.MatchString(cells[0]) {
			t.totalLine = t.Line
			return nil
		}
		for _, r := range idRoles {
			t.floatIDs[r] = t.floatIDs[r] && source.TrimPointZero(rec[r]) != rec[r]
			if strings.Contains(rec[r], "+") && roundedID.MatchString(rec[r]) {
				return fmt.Errorf("the id %s has been rounded by a spreadsheet; format its column as text and save again", source.Quote(rec[r]))
			}
		}
		return t.checkCost(rec, cells, rows == 1)
	})
	if err != nil {
		return err
	}
	if rows == 0 {
		return errors.New("the table has a header and no rows")
	}
	t.Line = 0
	t.mapping.Settle()
	if !t.hasHeader && !t.Opts.Update && rows > 10 && first[columns.To] == strconv.Itoa(rows-1) {
		t.Warnf("the first row is read as an edge, but may be the counts of nodes and edges, as in METIS and OR-Library files; if so, remove it")
	}
	if slices.Contains(t.floatIDs[:], true) {
		t.Warnf("every id of a column ends in .0, so 12.0 is taken as the node 12")
	}
	return nil
}

// checkCost refuses to default a cost to 1 where the file seems to mean another.
func (t *table) checkCost(rec *columns.Record, cells []string, first bool) error {
	if t.picked[columns.Cost] >= 0 && rec[columns.Cost] == "" && rec[columns.From] != "" && rec[columns.To] != "" {
		return errors.New("the cost is empty; fill it in, with inf for a closed arc")
	}
	if !first || t.picked[columns.From] < 0 || t.picked[columns.Cost] >= 0 || t.Opts.Update || columns.Chosen(t.Opts, columns.Cost) != "" {
		return nil
	}
	for i, cell := range cells[:min(len(cells), len(t.names))] {
		name := columns.Fold(t.names[i])
		isID := name == "" || name == "link" || name == "edge" || name == "index" || strings.HasSuffix(name, "id")
		if number.Valid(cell) && !isID && !t.picked.Uses(i) {
			return fmt.Errorf("no column is named like a cost, but %s holds numbers; take it with --cost %[1]s, or make every cost 1 with --cost none", source.Quote(t.names[i]))
		}
	}
	return nil
}

// eachRow passes over blank rows, comments and repeats of the header.
func (t *table) eachRow(visit func(rec *columns.Record, cells []string) error) error {
	next := rowReader(t.data, t.delimiter)
	var rec columns.Record
	for {
		cells, line, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		t.Line = t.linesBefore + line
		if err != nil {
			return err
		}
		filled := trimEmpty(cells)
		switch {
		case len(filled) == 0, t.hasHeader && slices.Equal(filled, t.names):
			continue
		case strings.HasPrefix(filled[0], "#") && (len(filled) == 1 && len(t.names) > 1 || t.delimiter == ' '):
			continue
		case len(filled) > len(t.names) && !t.ragged:
			return fmt.Errorf("the row has %d cells where the table has %d columns; a cell that holds %q, such as a decimal comma, must be in quotes", len(filled), len(t.names), t.delimiter)
		case len(cells) < len(t.names) && t.CutShort():
			return fmt.Errorf("%w: its last row has %d of %d cells", source.ErrTruncated, len(cells), len(t.names))
		case len(cells) == 1 && len(t.names) > 1:
			return fmt.Errorf("the row %s has 1 of the table's %d cells; if it is a note, remove it or start it with #", source.Quote(cells[0]), len(t.names))
		}
		for r, i := range t.picked {
			rec[r] = ""
			if i >= 0 && i < len(filled) {
				rec[r] = filled[i]
			}
		}
		if err := visit(&rec, filled); err != nil {
			return err
		}
	}
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
