// Package tntp reads the files of the Transportation Networks for Research
// collection.
package tntp

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "tntp",
	Extensions: []string{".tntp"},
	Match:      func(head []byte) bool { return metadataStart.Match(head) || isBare(firstRows(head)) },
	Updates:    true,
	Read:       read,
}

var metadataStart = regexp.MustCompile(`(?i)^(?:\s*~.*\n)*\s*<(?:NUMBER OF|FIRST THRU|END OF METADATA|TOTAL OD)`)

// isBare recognises flow and node tables, which mostly have no metadata.
func isBare(rows [][]string) bool {
	if len(rows) == 0 || !isFlowHeader(rows[0]) && (len(rows[0]) != 3 || !isNodeHeader(rows[0])) {
		return false
	}
	return !slices.ContainsFunc(rows[1:], func(row []string) bool {
		return !source.IsNatural(row[0]) || len(row) > 1 && row[0][0] == '0' && len(row[0]) > 1
	})
}

// firstRows splits the first complete lines that are not blank into words.
func firstRows(head []byte) (rows [][]string) {
	for line := range bytes.Lines(head) {
		if cells := tntpCells(string(bytes.TrimSpace(line))); len(cells) > 0 && (len(rows) < 2 || bytes.HasSuffix(line, []byte("\n"))) {
			rows = append(rows, cells)
			if len(rows) == 20 {
				break
			}
		}
	}
	return rows
}

// A tntpFile is a link (_net), node (_node) or flow (_flow) table of the
// Transportation Networks for Research collection.
type tntpFile struct {
	*source.File
	metadata map[string]int // only values above 0: files write -1 for "unknown"
	header   []string
	rows     []tntpRow
	style    *number.Style
}

type tntpRow struct {
	line  int
	cells []string
}

// tntpColumns are the standard columns of a link table, whatever its header calls them.
var tntpColumns = []string{"init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"}

func read(f *source.File) error {
	t := &tntpFile{File: f, metadata: map[string]int{}, style: f.Opts.NumberStyle()}
	if err := t.parse(); err != nil {
		return err
	}
	t.orderColumns()
	switch {
	case t.hasFlowHeader():
		return t.holdFlows()
	case len(t.rows) > 0 && len(t.rows[0].cells) == 3 && isLinkHeader(t.header):
		t.Line = t.rows[0].line
		return errors.New(`three columns are too few for links, and flows need "From To Volume Cost"; for an edge list give --format csv`)
	case t.metadata["NUMBER OF LINKS"] == 0 && len(t.rows) > 0 && (len(t.rows[0].cells) == 3 || isNodeHeader(t.header)):
		return t.sendPositions()
	}
	return t.sendLinks()
}

func isFlowHeader(cells []string) bool {
	return slices.Contains([]string{"from to volume cost", "tail head volume cost", "from to volume capacity cost"}, strings.ToLower(strings.Join(cells, " ")))
}

// hasFlowHeader allows for further columns, now that the file is known to be TNTP.
func (t *tntpFile) hasFlowHeader() bool {
	return isFlowHeader(t.header) || len(t.header) > 4 && isFlowHeader(t.header[:4])
}

func isNodeHeader(cells []string) bool {
	return len(cells) >= 3 && slices.Contains([]string{"node x y", "nodeid xcoord ycoord"}, strings.ToLower(strings.Join(cells[:3], " ")))
}

func isLinkHeader(cells []string) bool {
	return len(cells) >= 2 && slices.Contains([]string{"from to", "tail head", "init_node term_node"}, strings.ToLower(cells[0]+" "+cells[1]))
}

// orderColumns restores the usual order of a node or flow table whose header
// has the usual names in another.
func (t *tntpFile) orderColumns() {
	for _, usual := range [][]string{{"node", "x", "y"}, {"node", "lon", "lat"}, {"from", "to", "volume", "cost"}} {
		var order []int
		for _, name := range usual {
			order = append(order, slices.IndexFunc(t.header, func(cell string) bool { return strings.EqualFold(cell, name) }))
		}
		if len(t.header) != len(usual) || slices.Contains(order, -1) {
			continue
		}
		t.header = usual
		for _, row := range t.rows {
			if len(row.cells) < len(order) {
				continue // checkRows refuses it
			}
			given := slices.Clone(row.cells)
			for i, column := range order {
				row.cells[i] = given[column]
			}
		}
	}
}

func (t *tntpFile) parse() error {
	closedRows := true // whether every row so far ends in ;
	for raw, ok := t.Next(); ok; raw, ok = t.Next() {
		line := string(bytes.TrimSpace(raw))
		cells := savedCells(line)
		switch {
		case len(cells) == 0:
		case line[0] == '<':
			if err := t.parseMetadata(line); err != nil {
				return err
			}
		case strings.EqualFold(cells[0], "origin"):
			return errors.New("this is a TNTP table of trips, which holds no network; give the _net file")
		case line[0] == '~' || len(t.rows) == 0 && !number.Valid(cells[0]):
			if len(t.rows) == 0 && !t.hasFlowHeader() {
				t.header = cells
			}
		default:
			closed := strings.HasSuffix(line, ";")
			if len(t.rows) > 0 {
				short := len(cells) < len(t.rows[0].cells)
				if t.CutShort() && !closed && (closedRows || short) {
					return fmt.Errorf("%w: it ends inside a row", source.ErrTruncated)
				}
				if short && strings.Contains(line, "\t") {
					cells = tabCells(line) // a cell is empty, and the rest must not shift
				}
			}
			closedRows = closedRows && closed
			t.rows = append(t.rows, tntpRow{t.Line, cells})
		}
	}
	return t.In.Err()
}

func (t *tntpFile) parseMetadata(line string) (err error) {
	name, value, _ := strings.Cut(line[1:], ">")
	name, value = strings.ToUpper(strings.TrimSpace(name)), strings.Trim(value, ";, \t")
	limit, wanted := map[string]int{"NUMBER OF NODES": source.MaxNodes, "NUMBER OF LINKS": source.MaxArcs, "FIRST THRU NODE": 1<<31 - 1}[name]
	if wanted && value != "-1" {
		t.metadata[name], err = source.ParseCount("<"+name+">", value, limit)
	}
	return err
}

// checkRows checks that each row starts with the given number of node ids and
// reaches the given columns, and shows those columns to the number style.
func (t *tntpFile) checkRows(ids int, columns ...int) error {
	if declared := t.metadata["NUMBER OF LINKS"]; declared > 0 {
		if err := source.CheckCount("links", len(t.rows), declared); err != nil {
			return err
		}
	}
	width := max(ids, slices.Max(columns)+1)
	for _, row := range t.rows {
		t.Line = row.line
		if len(row.cells) < width {
			return fmt.Errorf("the row has %d columns; want at least %d", len(row.cells), width)
		}
		for i, cell := range row.cells[:ids] {
			n, ok := number.Natural(cell)
			if !ok {
				return fmt.Errorf("the node %s is not a whole number", source.Quote(cell))
			}
			row.cells[i] = strconv.FormatInt(n, 10)
		}
		for _, cell := range row.cells[ids:] {
			t.style.Observe(cell)
		}
	}
	return nil
}

func (t *tntpFile) sendPositions() error {
	if err := t.checkRows(1, 1, 2); err != nil {
		return err
	}
	if err := checkCoverage(t.File, "nodes", len(t.rows), t.Made.NumNodes()); err != nil {
		return err
	}
	for _, row := range t.rows {
		t.Line = row.line
		point, err := source.ParsePoint(row.cells[1], row.cells[2], t.style)
		if err == nil {
			err = t.SendNode(row.cells[0], point)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// costColumn is -1 if every link is to cost 1.
func (t *tntpFile) costColumn() (int, error) {
	name := columns.Chosen(t.Opts, columns.Cost)
	switch name {
	case "":
		name = "free_flow_time"
		t.Notef(`the cost is taken from %q, not "length" or "toll"; --cost chooses another`, name)
	case columns.None:
		return -1, nil
	}
	for _, names := range [][]string{tntpColumns, t.header} {
		if i := slices.IndexFunc(names, func(n string) bool { return columns.Fold(n) == columns.Fold(name) }); i >= 0 {
			return i, nil
		}
	}
	t.Line = 0
	return 0, fmt.Errorf("there is no column %s; the columns are %s", source.Quote(name), strings.Join(tntpColumns[2:], ", "))
}

func (t *tntpFile) sendLinks() error {
	if _, declared := t.metadata["NUMBER OF LINKS"]; !declared && len(t.rows) == 0 {
		return fmt.Errorf("%w: it has no rows", source.ErrTruncated)
	}
	if t.Opts.Update {
		return errors.New("the file is a whole network; --update takes a table of costs or speeds, such as its _flow file")
	}
	column, err := t.costColumn()
	if err != nil {
		return err
	}
	if len(t.metadata) == 0 && len(t.rows[0].cells) == 4 {
		t.Line = t.rows[0].line
		return errors.New(`four columns are too few for links, and flows need the header "From To Volume Cost"`)
	}
	if err := t.checkRows(2, column); err != nil {
		return err
	}
	if err := t.sendNodes(); err != nil {
		return err
	}
	for _, row := range t.rows {
		t.Line = row.line
		op := &events.ArcAdd{From: row.cells[0], To: row.cells[1]}
		switch {
		case column < 0:
		case row.cells[column] == "":
			t.Warnf("the link from %s to %s has no cost, and is taken as closed", op.From, op.To)
			op.Cost = events.Inf
		default:
			op.Cost, err = source.ParseCost(row.cells[column], t.style)
			if err != nil {
				return err
			}
		}
		if err := t.SendArc(op); err != nil {
			return err
		}
	}
	return nil
}

// sendNodes sends the nodes in numeric order, closing zones to through paths.
// The declared count stands for the ids 1 to n only if the links keep to those.
func (t *tntpFile) sendNodes() error {
	t.Line = 0
	declared := t.metadata["NUMBER OF NODES"]
	if err := source.CheckLoneNodes(declared, len(t.rows)); err != nil {
		return err
	}
	nodes, dense := map[int64]bool{}, true
	for _, row := range t.rows {
		for _, id := range row.cells[:2] {
			n, _ := number.Natural(id)
			nodes[n], dense = true, dense && 1 <= n && n <= int64(declared)
		}
	}
	for n := 1; dense && n <= declared; n++ {
		nodes[int64(n)] = true
	}
	for _, n := range slices.Sorted(maps.Keys(nodes)) {
		var fields events.NodeFields
		if n >= 1 && n < int64(t.metadata["FIRST THRU NODE"]) {
			fields.Through = new(false)
		}
		if err := t.SendNode(strconv.FormatInt(n, 10), fields); err != nil {
			return err
		}
	}
	return nil
}

// checkCoverage is for node and flow files, which declare no count and may
// rightly cover part of a network. Two signs of a cut together are refused.
func checkCoverage(f *source.File, what string, rows, inNetwork int) error {
	switch {
	case rows >= inNetwork:
	case f.CutShort():
		return fmt.Errorf("%w: it covers %d of the %d %s and its last line has no ending; add one if the file is complete", source.ErrTruncated, rows, inNetwork, what)
	default:
		f.Warnf("the file covers only %d of the %d %s; if it should cover all, it is truncated", rows, inNetwork, what)
	}
	return nil
}
