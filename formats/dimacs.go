package formats

import (
	"bytes"
	"errors"
	"fmt"
)

// readDIMACS reads the 9th DIMACS Challenge's graph (p sp) and coordinate
// (p aux sp co) files, and the undirected "p edge" of earlier challenges.
func readDIMACS(f *file) error {
	var (
		problem dimacsProblem
		graph   *numbered
		words   [][]byte
		rows    int
	)
	for line, ok := f.next(); ok; line, ok = f.next() {
		var err error
		switch words = splitWords(words, line); {
		case len(words) == 0 || words[0][0] == 'c':
		case graph == nil:
			if problem, err = parseDIMACSProblem(words); err == nil {
				graph = newNumbered(f, problem.nodes)
			}
		case len(words[0]) != 1 || words[0][0] != problem.form[0] || len(words) != 4 && (len(words) != 3 || words[0][0] != 'e'):
			err = fmt.Errorf("want %q, found %s", problem.form, quote(line))
		case words[0][0] == 'v':
			rows++
			err = graph.place(words[1:])
		default:
			rows++
			err = graph.arc(words[1:], words[0][0] == 'e')
		}
		if err != nil {
			return err
		}
	}
	if err := f.in.Err(); err != nil {
		return err
	}
	if graph == nil {
		return errors.New(`the file has no problem line, such as "p sp NODES ARCS"`)
	}
	if err := checkCount(problem.rowName, rows, problem.rows); err != nil || problem.form[0] == 'v' {
		return err
	}
	f.line = 0
	return graph.addLoneNodes(rows)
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
		p.nodes, err = parseCount("number of nodes", words[4], maxNodes)
		p.rows = p.nodes
		return p, err
	case is("p sp ", 4):
		p.form, p.rowName = "a FROM TO COST", "arcs"
	case is("p edge ", 4):
		p.form, p.rowName = "e FROM TO [COST]", "edges"
	default:
		return p, fmt.Errorf(`want "p sp NODES ARCS", "p edge NODES EDGES" or "p aux sp co NODES", found %s`, quote(line))
	}
	if p.nodes, err = parseCount("number of nodes", words[2], maxNodes); err != nil {
		return p, err
	}
	if p.rows, err = parseCount("number of arcs", words[3], maxArcs); err != nil {
		return p, err
	}
	return p, checkLoneNodes(p.nodes, p.rows)
}
