package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// matchHeaderless takes a first row as data if columns were mapped by position,
// or if it can only be an edge: two ids and a number, or two whole numbers.
func matchHeaderless(o source.Options, line opening) (tableShape, bool) {
	cells := line.cells
	shape := headerless(o, line)
	for _, roles := range [][]columns.Role{columns.EdgeRoles(o), columns.NodeRoles()} {
		shape.picked = columns.Pick(o, shape.names, roles)
		if shape.picked[columns.Node] >= 0 || shape.picked[columns.From] >= 0 && shape.picked[columns.To] >= 0 {
			unmatched := slices.ContainsFunc(roles, func(r columns.Role) bool { return source.IsNatural(columns.Chosen(o, r)) && shape.picked[r] < 0 })
			return shape, !unmatched
		}
	}
	if len(cells) < 2 || len(cells) > 3 && !o.Update || columns.Chosen(o, columns.From) != "" || columns.Chosen(o, columns.Node) != "" {
		return shape, false
	}
	shape = headerless(o, line)
	if len(cells) == 2 {
		return shape, source.IsNatural(cells[0]) && source.IsNatural(cells[1])
	}
	switch {
	case !o.Update && columns.Chosen(o, columns.Cost) != columns.None:
		shape.picked[columns.Cost] = 2
	case o.Update && shape.picked[columns.Cost] < 0 && shape.picked[columns.Speed] < 0:
		// OSRM's traffic files, whose rows may go on with a rate and a comment.
		shape.picked[columns.Speed], shape.names, shape.ragged = 2, shape.names[:3], true
	}
	// 7,-96.77,43.61 is a node and its position.
	isPosition := number.Valid(cells[1]) && strings.ContainsAny(cells[1], ".,-")
	return shape, !isPosition && (number.Valid(cells[2]) || source.IsInfinity(cells[2]))
}

// headerless is an edge list that starts at line, with the ends in its first two columns.
func headerless(o source.Options, line opening) tableShape {
	shape := tableShape{delimiter: line.delimiter, offset: line.start, linesBefore: line.line - 1}
	for i := range line.cells {
		shape.names = append(shape.names, strconv.Itoa(i+1))
	}
	shape.picked = columns.Pick(o, shape.names, columns.EdgeRoles(o))
	shape.picked[columns.From], shape.picked[columns.To] = 0, 1
	return shape
}

// matchPairs takes a table of pairs of names, unless its first row is a known header.
func matchPairs(o source.Options, openings []opening, data []byte) (tableShape, bool) {
	i := slices.IndexFunc(openings, func(line opening) bool { return !line.comment })
	if i < 0 || columns.Chosen(o, columns.From) != "" || columns.Chosen(o, columns.Node) != "" {
		return tableShape{}, false
	}
	var candidates []opening
	for _, line := range openings {
		if line.line > openings[i].line {
			break
		}
		if _, roles := matchHeader(o, line); roles != nil {
			return tableShape{}, false
		}
		if !line.comment {
			candidates = append(candidates, line)
		}
	}
	// Blanks split a row of any kind, so only the first delimiter that fits is tried.
	first := slices.IndexFunc(candidates, func(line opening) bool { return len(line.cells) > 1 })
	if first < 0 || !isPairs(candidates[first], data) {
		return tableShape{}, false
	}
	return headerless(o, candidates[first]), true
}

var moduleVersion = regexp.MustCompile(`^\S+@v?\d`)

// isPairs reports whether the table from first on is pairs of names, as go mod
// graph writes and tsort reads. A header would look the same, but its words
// would not come again as nodes.
func isPairs(first opening, data []byte) bool {
	if len(first.cells) != 2 {
		return false
	}
	isData := moduleVersion.MatchString(first.cells[1])
	next := rowReader(data[first.end:], first.delimiter)
	for {
		cells, _, err := next()
		cells = trimEmpty(cells)
		switch {
		case err != nil:
			return isData
		case len(cells) == 0, strings.HasPrefix(cells[0], "#"), slices.Equal(cells, first.cells):
		case len(cells) == 2:
			isData = isData || slices.Contains(first.cells, cells[0]) || slices.Contains(first.cells, cells[1])
		default:
			// A fault far down is better reported at its line.
			return isData
		}
	}
}
