// Package dimacs reads the graph and coordinate files of the DIMACS Challenges.
package dimacs

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	"github.com/reoptd/reoptd/formats/internal/numbered"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "dimacs",
	Extensions: []string{".gr", ".co"},
	Match:      regexp.MustCompile(`^(?:\s*c.*\n)*\s*p[ \t]+[a-z]+[ \t]+(?:\d|sp\b)`).Match,
	Read:       read,
}

// read reads the 9th DIMACS Challenge's graph (p sp) and coordinate
// (p aux sp co) files, and the undirected "p edge" of earlier challenges.
func read(f *source.File) error {
	var (
		problem dimacsProblem
		graph   *numbered.Graph
		words   [][]byte
		rows    int
	)
	for line, ok := f.Next(); ok; line, ok = f.Next() {
		var err error
		words = source.SplitWords(words, line)
		switch {
		case len(words) == 0 || words[0][0] == 'c':
		case graph == nil:
			problem, err = parseDIMACSProblem(words)
			if err == nil {
				graph = numbered.New(f, problem.nodes)
			}
		case len(words[0]) != 1 || words[0][0] != problem.form[0] || len(words) != 4 && (len(words) != 3 || words[0][0] != 'e'):
			err = fmt.Errorf("want %q, found %s", problem.form, source.Quote(line))
		case words[0][0] == 'v':
			rows++
			err = graph.Place(words[1:])
		default:
			rows++
			err = graph.Arc(words[1:], words[0][0] == 'e')
		}
		if err != nil {
			return err
		}
	}
	if err := f.In.Err(); err != nil {
		return err
	}
	if graph == nil {
		return errors.New(`the file has no problem line, such as "p sp NODES ARCS"`)
	}
	if err := source.CheckCount(problem.rowName, rows, problem.rows); err != nil || problem.form[0] == 'v' {
		return err
	}
	f.Line = 0
	return graph.AddLoneNodes(rows)
}

type dimacsProblem struct {
	nodes, rows   int
	form, rowName string
}

func parseDIMACSProblem(words [][]byte) (p dimacsProblem, err error) {
	line := bytes.Join(words, []byte(" "))
	is := func(prefix string, n int) bool { return len(words) == n && bytes.HasPrefix(line, []byte(prefix)) }
	switch {
	case is("p aux sp co ", 5):
		p.form, p.rowName = "v NODE X Y", "nodes"
		p.nodes, err = source.ParseCount("number of nodes", words[4], source.MaxNodes)
		p.rows = p.nodes
		return p, err
	case is("p sp ", 4):
		p.form, p.rowName = "a FROM TO COST", "arcs"
	case is("p edge ", 4), is("p col ", 4):
		p.form, p.rowName = "e FROM TO [COST]", "edges"
	default:
		return p, fmt.Errorf(`want "p sp NODES ARCS", "p edge NODES EDGES" or "p aux sp co NODES", found %s`, source.Quote(line))
	}
	p.nodes, err = source.ParseCount("number of nodes", words[2], source.MaxNodes)
	if err != nil {
		return p, err
	}
	p.rows, err = source.ParseCount("number of arcs", words[3], source.MaxArcs)
	if err != nil {
		return p, err
	}
	return p, source.CheckLoneNodes(p.nodes, p.rows)
}
