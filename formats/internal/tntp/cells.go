package tntp

import (
	"encoding/csv"
	"slices"
	"strings"
)

// tntpCells splits a row, leaving out the ; that ends it and the : of old flow files.
func tntpCells(line string) []string {
	line = strings.TrimRight(strings.TrimLeft(line, "~; \t"), "; \t")
	return slices.DeleteFunc(strings.Fields(line), func(cell string) bool { return cell == ":" })
}

// savedCells is tntpCells for a row that a spreadsheet may have saved again, with
// quotes, commas or semicolons.
func savedCells(line string) []string {
	const padding = `~;," ` + "\t"
	delimiter := ','
	switch body := strings.Trim(line, padding); {
	case body == "":
		return nil
	case strings.Contains(body, ";") && !strings.ContainsAny(body[:strings.Index(body, ";")], " \t"):
		delimiter = ';'
	case !strings.Contains(body, ",") || strings.ContainsAny(strings.ReplaceAll(body, ", ", ","), " \t"):
		return tntpCells(strings.ReplaceAll(line, `"`, ""))
	}
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma = delimiter
	cells, err := reader.Read()
	if err != nil {
		return tntpCells(line)
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, "~; \t")
	}
	for len(cells) > 0 && cells[0] == "" {
		cells = cells[1:]
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func tabCells(line string) []string {
	cells := strings.Split(strings.TrimRight(line, "; \t"), "\t")
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}
