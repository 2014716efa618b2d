package formats

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/number"
)

// A table is an edge list or a node list.
type table struct {
	*file
	data []byte // from the first row on
	tableShape

	floatIDs  [roleCount]bool // whether all of a column's ids are like 12.0
	totalLine int             // of a last row that sums the others
}

var (
	idRoles    = []role{roleFrom, roleTo, roleNode}
	totalLabel = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum):?$`)
	roundedID  = regexp.MustCompile(`^\d(?:[.,]\d+)?[eE]\+\d+$`)
)

// readTable goes over the rows twice: first for their shape and their decimal
// mark, which any row may settle, and then to send them.
func readTable(f *file) error {
	data, err := f.all(maxDocument)
	if err != nil {
		return err
	}
	shape, err := findShape(f, data)
	if err != nil {
		return err
	}
	t := &table{file: f, data: data[shape.offset:], tableShape: shape}
	style := f.opts.numberStyle()
	style.DoubtPoint = t.delimiter == ';'
	if err := t.survey(style); err != nil {
		return err
	}
	return t.eachRow(func(rec *record, _ []string) error {
		for _, r := range idRoles {
			if t.floatIDs[r] {
				rec[r] = trimPointZero(rec[r])
			}
		}
		switch {
		case t.line == t.totalLine:
			t.warnf("the last row is taken as a total, and passed over")
			return nil
		case t.picked[roleNode] >= 0:
			return f.sendNodeRecord(rec, style)
		}
		return f.sendArcRecord(rec, false, style)
	})
}

func (t *table) survey(style *number.Style) error {
	rows := 0
	for _, r := range idRoles {
		t.floatIDs[r] = t.picked[r] >= 0
	}
	err := t.eachRow(func(rec *record, cells []string) error {
		rows++
		rec.observe(style)
		if t.totalLine = 0; rows > 1 && rec[roleTo] == "" && totalLabel.MatchString(cells[0]) {
			t.totalLine = t.line
			return nil
		}
		for _, r := range idRoles {
			t.floatIDs[r] = t.floatIDs[r] && trimPointZero(rec[r]) != rec[r]
			if strings.Contains(rec[r], "+") && roundedID.MatchString(rec[r]) {
				return fmt.Errorf("the id %s has been rounded by a spreadsheet; format its column as text and save again", quote(rec[r]))
			}
		}
		return t.checkCost(rec, cells, rows == 1)
	})
	if err == nil && rows == 0 {
		return errors.New("the table has a header and no rows")
	}
	if err == nil && slices.Contains(t.floatIDs[:], true) {
		t.line = 0
		t.warnf("every id of a column ends in .0, so 12.0 is taken as the node 12")
	}
	return err
}

// checkCost refuses to default a cost to 1 where the file seems to mean another.
func (t *table) checkCost(rec *record, cells []string, first bool) error {
	if t.picked[roleCost] >= 0 && rec[roleCost] == "" && rec[roleFrom] != "" && rec[roleTo] != "" {
		return errors.New("the cost is empty; fill it in, with inf for a closed arc")
	}
	if !first || t.picked[roleFrom] < 0 || t.picked[roleCost] >= 0 || t.opts.column(roleCost) != "" {
		return nil
	}
	for i, cell := range cells[:min(len(cells), len(t.names))] {
		name := fold(t.names[i])
		isID := name == "" || name == "link" || name == "edge" || name == "index" || strings.HasSuffix(name, "id")
		if number.Valid(cell) && !isID && !slices.Contains(t.picked[:], i) {
			return fmt.Errorf("no column is named like a cost, but %s holds numbers; take it with --cost %[1]s, or make every cost 1 with --cost none", quote(t.names[i]))
		}
	}
	return nil
}

// eachRow passes over blank rows, comments and repeats of the header.
func (t *table) eachRow(visit func(rec *record, cells []string) error) error {
	next := rowReader(t.data, t.delimiter)
	var rec record
	for {
		cells, line, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if t.line = t.linesBefore + line; err != nil {
			return err
		}
		filled := trimEmpty(cells)
		switch {
		case len(filled) == 0, t.hasHeader && slices.Equal(filled, t.names):
			continue
		case strings.HasPrefix(filled[0], "#") && (len(filled) == 1 && len(t.names) > 1 || t.delimiter == ' '):
			continue
		case len(filled) > len(t.names):
			return fmt.Errorf("the row has %d cells where the table has %d columns; a cell that holds %q, such as a decimal comma, must be in quotes", len(filled), len(t.names), t.delimiter)
		case len(cells) < len(t.names) && t.cutShort():
			return fmt.Errorf("%w: its last row has %d of %d cells", errTruncated, len(cells), len(t.names))
		case len(cells) == 1 && len(t.names) > 1:
			return fmt.Errorf("the row %s has 1 of the table's %d cells; if it is a note, remove it or start it with #", quote(cells[0]), len(t.names))
		}
		for r, i := range t.picked {
			if rec[r] = ""; i >= 0 && i < len(filled) {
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
