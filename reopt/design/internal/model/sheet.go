package model

import (
	"encoding/json"
	"strconv"
)

// A Sheet is a design as a table, from which its CSV and its GeoJSON are written.
type Sheet struct {
	// Sites become points, and Links lines.
	Sites, Links []Row
}

// A Row is a site, which has only From, or a link.
type Row struct {
	From, To string
	Cells    []Cell
}

// A Cell is one property of a row. It holds JSON: a string, a number or a truth value.
type Cell struct {
	Column string
	Value  json.RawMessage
}

// Text adds a cell that holds text.
func (r *Row) Text(column, text string) {
	quoted, _ := json.Marshal(text) // A string always marshals.
	r.Cells = append(r.Cells, Cell{column, quoted})
}

// Number adds a cell that holds a number, unless it is empty.
func (r *Row) Number(column string, n json.Number) {
	if n != "" {
		r.Cells = append(r.Cells, Cell{column, json.RawMessage(n)})
	}
}

// Bool adds a cell that holds true or false.
func (r *Row) Bool(column string, b bool) {
	r.Cells = append(r.Cells, Cell{column, strconv.AppendBool(nil, b)})
}
