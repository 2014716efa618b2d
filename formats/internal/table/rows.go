package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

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
			cells, err = rereadRow(raw, delimiter)
			if err != nil {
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
		cell = strings.TrimSpace(strings.Join(pieces, separator))
		if strings.HasSuffix(cell, `"`) {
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
