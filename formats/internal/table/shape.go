package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A header is looked for in so many lines that are not blank or comments, and
// so many bytes of each.
const (
	headerLines = 30
	headerBytes = 64 << 10
)

// A tableShape says where a table's rows start and what their cells are.
type tableShape struct {
	delimiter           rune
	names               []string
	picked              columns.Picks
	hasHeader           bool
	ragged              bool // whether rows may have further cells
	offset, linesBefore int  // of the first row
}

// An opening is one of a table's first lines, split at one possible delimiter.
type opening struct {
	cells      []string
	delimiter  rune
	comment    bool
	line       int
	start, end int
}

// findShape takes as the header the first line that names the columns of an
// edge list or a node list, so that titles and notes above it need no rule.
func findShape(f *source.File, data []byte) (tableShape, error) {
	openings := splitOpenings(data, f.Opts.Delimiter)
	if shape, ok := matchPairs(f.Opts, openings, data); ok {
		return shape, nil
	}
	for _, o := range openings {
		if picked, roles := matchHeader(f.Opts, o); roles != nil {
			f.Line = o.line
			if roles[0] == columns.Node {
				if err := checkNodeHeader(f, o.cells, picked); err != nil {
					return tableShape{}, err
				}
			}
			return headedBy(o, picked), nil
		}
	}
	openings = slices.DeleteFunc(openings, func(o opening) bool { return o.comment })
	if len(openings) == 0 {
		return tableShape{}, errors.New("the file has no rows")
	}
	first := openings[0]
	f.Line = first.line
	for _, o := range openings {
		if o.line != first.line {
			break
		}
		if shape, ok := matchHeaderless(f.Opts, o); ok {
			return shape, nil
		}
	}
	if picked := columns.Pick(f.Opts, first.cells, columns.NodeRoles()); picked[columns.Node] >= 0 && len(first.cells) == 1 && !slices.ContainsFunc(openings, func(o opening) bool { return len(o.cells) > 1 && o.delimiter != ' ' }) {
		return headedBy(first, picked), nil
	}
	likeliest := slices.MaxFunc(openings, func(a, b opening) int { return a.breadth() - b.breadth() })
	f.Line = likeliest.line
	return tableShape{}, fmt.Errorf("the file is in no known format, and as a table it has no known header, only %s; "+
		"name the columns with --column from=NAME --column to=NAME (or node=NAME; a position from 1 if there is no header), or the format with --format", columns.ListNames(likeliest.cells))
}

func headedBy(header opening, picked columns.Picks) tableShape {
	return tableShape{delimiter: header.delimiter, names: header.cells, picked: picked, hasHeader: true, offset: header.end, linesBefore: header.line}
}

// breadth ranks openings as guesses at the header; words of prose do not count.
func (o opening) breadth() int {
	if o.delimiter == ' ' {
		return 0
	}
	return min(len(o.cells), 2)
}

func splitOpenings(data []byte, delimiter rune) (openings []opening) {
	delimiters := []rune{'\t', ';', '|', ',', ' '}
	if delimiter != 0 {
		delimiters = []rune{delimiter}
	}
	line, end, rows, comments := 0, 0, 0, 0
	for raw := range bytes.Lines(data) {
		line, end = line+1, end+len(raw)
		content := bytes.TrimLeft(raw, "#%")
		comment := len(content) < len(raw)
		if len(bytes.Trim(content, " \t\n,;")) == 0 {
			continue
		}
		if comment {
			comments++
		} else {
			rows++
		}
		if rows > headerLines {
			break
		}
		if comment && comments > headerLines {
			continue
		}
		for _, d := range delimiters {
			if cells, _, err := rowReader(content[:min(len(content), headerBytes)], d)(); err == nil && len(cells) <= source.MaxColumns {
				openings = append(openings, opening{trimEmpty(cells), d, comment, line, end - len(raw), end})
			}
		}
	}
	return openings
}

// matchHeader returns the roles of the kind of list that o heads, or nil.
func matchHeader(o source.Options, line opening) (columns.Picks, []columns.Role) {
	names := line.cells
	edges := columns.Pick(o, names, columns.EdgeRoles(o))
	from, to := edges[columns.From], edges[columns.To]
	if from >= 0 && to >= 0 {
		// A row of data can look like a header (a,b,1), and so can prose.
		isData := columns.Chosen(o, columns.From) == "" && columns.Fold(names[from]) == "a" && !slices.ContainsFunc(names, func(n string) bool { return len(n) > 1 })
		isData = isData || number.Valid(names[from]) || len(names) == 3 && number.Valid(names[2])
		isProse := line.delimiter == ' ' && (to != from+1 || from > 1)
		if isData || isProse {
			return edges, nil
		}
		return edges, columns.EdgeRoles(o)
	}
	nodes := columns.Pick(o, names, columns.NodeRoles())
	described := slices.ContainsFunc(columns.NodeRoles()[1:], func(r columns.Role) bool { return nodes[r] >= 0 })
	if id := nodes[columns.Node]; id >= 0 && !number.Valid(names[id]) && (described || columns.Chosen(o, columns.Node) != "") && (line.delimiter != ' ' || id == 0) {
		return nodes, columns.NodeRoles()
	}
	return nodes, nil
}

// checkNodeHeader guards against an edge list, with an id column and ends that
// go by unknown names, being taken for a list of nodes.
func checkNodeHeader(f *source.File, names []string, picked columns.Picks) error {
	if picked[columns.X] >= 0 || columns.Chosen(f.Opts, columns.Node) != "" {
		return nil
	}
	if edges := columns.Pick(f.Opts, names, columns.EdgeRoles(f.Opts)); edges[columns.Cost] >= 0 || edges[columns.From] >= 0 || edges[columns.To] >= 0 {
		return fmt.Errorf("the columns %s may be those of edges or of nodes; say which with --column from=NAME --column to=NAME, or --column node=NAME", columns.ListNames(names))
	}
	return nil
}
