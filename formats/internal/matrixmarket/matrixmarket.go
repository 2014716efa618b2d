// Package matrixmarket reads a sparse matrix as a graph: the entry in row i and
// column j is an arc from i to j.
package matrixmarket

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/numbered"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader. Some collections start the banner
// with one percent sign where the format has two.
var Format = source.Format{
	Name:       "matrix-market",
	Extensions: []string{".mtx"},
	Match:      regexp.MustCompile(`(?i)^%+ ?MatrixMarket\b`).Match,
	Read:       read,
}

// A header is what the banner and the line of sizes declare.
type header struct {
	symmetric, valued bool
	nodes, entries    int
}

func read(f *source.File) error {
	h, err := readHeader(f)
	if err != nil {
		return cmp.Or(f.In.Err(), err)
	}
	graph := numbered.New(f, h.nodes)
	withCosts := h.valued && columns.Chosen(f.Opts, columns.Cost) != columns.None
	entries := 0
	for words := nextRow(f, nil); words != nil; words = nextRow(f, words) {
		if len(words) < 2 || len(words) > 3 || h.valued && len(words) != 3 {
			return fmt.Errorf("want a row, a column and, unless the matrix is a pattern, a value; found %s", source.Quote(bytes.Join(words, []byte(" "))))
		}
		if !withCosts {
			words = words[:2]
		} else if value, _ := strconv.ParseFloat(string(words[2]), 64); value < 0 {
			return fmt.Errorf("the cost %s is negative; --cost none keeps the matrix's pattern alone", source.Quote(words[2]))
		}
		if err := graph.Arc(words, h.symmetric || f.Opts.Both); err != nil {
			return err
		}
		entries++
	}
	if err := cmp.Or(f.In.Err(), source.CheckCount("entries", entries, h.entries)); err != nil {
		return err
	}
	f.Line = 0
	return graph.AddLoneNodes(entries)
}

// nextRow returns the words of the next line that is not a comment, or nil.
func nextRow(f *source.File, words [][]byte) [][]byte {
	for line, ok := f.Next(); ok; line, ok = f.Next() {
		words = source.SplitWords(words, line)
		if len(words) > 0 && words[0][0] != '%' {
			return words
		}
	}
	return nil
}

func readHeader(f *source.File) (h header, err error) {
	line, more := f.Next()
	for more && len(bytes.TrimSpace(line)) == 0 {
		line, more = f.Next()
	}
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(string(line), "% \t")))
	switch {
	case len(banner) != 5 || banner[0] != "matrixmarket" || banner[1] != "matrix":
		return h, fmt.Errorf(`want a banner such as "%%%%MatrixMarket matrix coordinate real general", found %s`, source.Quote(line))
	case banner[2] != "coordinate":
		return h, errors.New("the Matrix Market file is a dense array; save it as a sparse (coordinate) matrix")
	case !slices.Contains([]string{"real", "double", "integer", "pattern"}, banner[3]), banner[4] != "general" && banner[4] != "symmetric":
		return h, fmt.Errorf("a %s Matrix Market matrix holds no costs; it must be real, integer or pattern, and general or symmetric", source.Quote(banner[3]+" "+banner[4]))
	}
	h.valued, h.symmetric = banner[3] != "pattern", banner[4] == "symmetric"
	sizes := nextRow(f, nil)
	switch {
	case sizes == nil:
		return h, fmt.Errorf("%w: it has no line of sizes", source.ErrTruncated)
	case len(sizes) != 3:
		return h, errors.New("want the numbers of rows, columns and entries")
	case !bytes.Equal(sizes[0], sizes[1]):
		return h, fmt.Errorf("the matrix has %s rows and %s columns; that of a network is square", source.Quote(sizes[0]), source.Quote(sizes[1]))
	}
	h.nodes, err = source.ParseCount("number of rows", sizes[0], source.MaxNodes)
	if err != nil {
		return h, err
	}
	h.entries, err = source.ParseCount("number of entries", sizes[2], source.MaxArcs)
	return h, cmp.Or(err, source.CheckLoneNodes(h.nodes, h.entries))
}
