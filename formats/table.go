package formats

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/number"
)

// A table is an edge list or a node list.
type table struct {
	*file
	data []byte // from the first row on
	tableShape
}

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
	t := &table{f, data[shape.offset:], shape}
	style := f.opts.numberStyle()
	style.DoubtPoint = t.delimiter == ';'
	rows := 0
	if err := t.eachRow(func(rec *record, cells []string) error {
		rec.observe(style)
		rows++
		return t.checkCost(rec, cells, rows == 1)
	}); err != nil {
		return err
	}
	if rows == 0 {
		return errors.New("the table has a header and no rows")
	}
	return t.eachRow(func(rec *record, _ []string) error {
		if t.picked[roleNode] >= 0 {
			return f.sendNodeRecord(rec, style)
		}
		return f.sendArcRecord(rec, false, style)
	})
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

// rowReader returns a function that gives each row's trimmed cells and its
// line, and then io.EOF. The delimiter ' ' stands for any run of blanks.
func rowReader(data []byte, delimiter rune) func() ([]string, int, error) {
	if delimiter == ' ' {
		line := 0
		return func() ([]string, int, error) {
			if len(data) == 0 {
				return nil, line, io.EOF
			}
			var row []byte
			row, data, _ = bytes.Cut(data, []byte("\n"))
			line++
			return blankSeparated(string(row)), line, nil
		}
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = delimiter, -1, true
	reader.TrimLeadingSpace = delimiter != '\t'
	lineStart := int64(0)
	return func() ([]string, int, error) {
		cells, err := reader.Read()
		raw := data[lineStart:reader.InputOffset()]
		lineStart = reader.InputOffset()
		line := 0
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			line = fault.StartLine
			if cells, err = rereadRow(raw, delimiter); err != nil {
				return nil, line, err
			}
		} else if err != nil {
			return nil, 0, err
		} else {
			line, _ = reader.FieldPos(0)
		}
		for i, cell := range cells {
			cells[i] = trimCell(cell)
		}
		return cells, line, nil
	}
}

func trimCell(cell string) string {
	return strings.TrimSpace(strings.Trim(cell, "\u200b\ufeff"))
}

// rereadRow takes a row that strict CSV refused, as long as its quotes cannot
// have swallowed other rows: an inch mark in a cell, or blanks after a quote.
func rereadRow(raw []byte, delimiter rune) ([]string, error) {
	unclosed := errors.New("a quoted cell is not closed: the file is truncated, or a quote inside a cell is not doubled")
	row, separator := strings.Trim(string(raw), "\n"), string(delimiter)
	if strings.Contains(row, "\n") {
		return nil, unclosed
	}
	var cells []string
	for more := true; more; {
		var cell string
		cell, row, more = strings.Cut(row, separator)
		if !strings.HasPrefix(strings.TrimSpace(cell), `"`) {
			cells = append(cells, cell)
			continue
		}
		pieces := []string{cell}
		for quotes := strings.Count(cell, `"`); quotes%2 == 1; quotes += strings.Count(cell, `"`) {
			if !more {
				return nil, unclosed
			}
			cell, row, more = strings.Cut(row, separator)
			pieces = append(pieces, cell)
		}
		if cell = strings.TrimSpace(strings.Join(pieces, separator)); strings.HasSuffix(cell, `"`) {
			cell = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// blankSeparated splits a row at blanks outside double quotes.
func blankSeparated(row string) []string {
	quoted := false
	cells := strings.FieldsFunc(row, func(c rune) bool {
		quoted = quoted != (c == '"')
		return !quoted && (c == ' ' || c == '\t')
	})
	for i, cell := range cells {
		cells[i] = trimCell(strings.Trim(cell, `"`))
	}
	return cells
}
