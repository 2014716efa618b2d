package formats

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
)

// stpDesign names the design that an STP file brings.
const stpDesign = "steiner"

// An stpFile is a SteinLib or PACE 2018 instance being read.
type stpFile struct {
	*file
	graph   *numbered
	section string // in lower case; "" between sections

	declared, found map[string]int // edges, arcs and terminals
	terminals       []string
	prizes          map[string]events.Decimal
	root            string
	designLine      int
}

func readSTP(f *file) error {
	s := &stpFile{file: f, declared: map[string]int{}, found: map[string]int{}}
	var words [][]byte
	for line, ok := f.next(); ok; line, ok = f.next() {
		line, _, _ = bytes.Cut(line, []byte("#"))
		if words = splitWords(words, line); len(words) == 0 {
			continue
		}
		keyword := strings.ToLower(string(words[0]))
		if keyword == "eof" && s.section == "" {
			return s.finish()
		}
		if err := s.statement(keyword, words[1:], line); err != nil {
			return err
		}
	}
	if err := f.in.Err(); err != nil {
		return err
	}
	return fmt.Errorf("%w: it does not end with END and EOF", errTruncated)
}

func (s *stpFile) statement(keyword string, args [][]byte, line []byte) error {
	switch {
	case s.section == "" && keyword == "33d32945":
		return nil
	case s.section == "" && keyword == "section" && len(args) > 0:
		s.section = strings.ToLower(string(args[0]))
		if slices.Contains([]string{"maximumdegrees", "nodeweights", "hopconstraint", "presolve"}, s.section) {
			s.warnf("the section %s is passed over, so the design is not the file's problem", args[0])
		}
		return nil
	case s.section == "":
		return fmt.Errorf("want SECTION or EOF, found %s", quote(line))
	case keyword == "end":
		s.section = ""
		return nil
	case keyword == "section":
		return fmt.Errorf("the section %s has no END", quote(s.section))
	case !slices.Contains([]string{"graph", "terminals", "coordinates"}, s.section):
		return nil
	}
	is := func(section string, n int, keywords ...string) bool {
		return s.section == section && len(args) == n && slices.Contains(keywords, keyword)
	}
	var err error
	switch {
	case is("graph", 1, "nodes") && s.graph == nil:
		var n int
		n, err = parseCount("number of nodes", args[0], maxNodes)
		s.graph = newNumbered(s.file, n)
	case is("graph", 1, "edges", "arcs"), is("terminals", 1, "terminals"):
		s.declared[keyword], err = parseCount("number of "+keyword, args[0], maxArcs)
	case s.graph == nil:
		err = fmt.Errorf(`want "Nodes N" in SECTION Graph before %s`, quote(line))
	case is("graph", 3, "e"):
		s.found["edges"]++
		err = s.graph.arc(args, true)
	case is("graph", 3, "a"):
		if s.found["arcs"]++; s.found["arcs"] == 1 {
			s.warnf("the file has directed arcs, which its design takes as undirected edges")
		}
		err = s.graph.arc(args, false)
	case is("terminals", 1, "root", "rootp"):
		s.root, err = s.graph.id(args[0])
	case is("terminals", 1, "t"), is("terminals", 2, "tp"):
		err = s.terminal(args)
	case is("coordinates", 3, "dd"), s.section == "coordinates" && strings.HasPrefix(keyword, "ddd") && len(args) > 3:
		err = s.graph.place(args)
	default:
		err = fmt.Errorf("%s is not a line of SECTION %s that can be read", quote(line), s.section)
	}
	return err
}

func (s *stpFile) terminal(args [][]byte) error {
	id, err := s.graph.id(args[0])
	if err != nil {
		return err
	}
	if s.found["terminals"]++; s.designLine == 0 {
		s.designLine = s.line
	}
	if len(args) == 1 {
		s.terminals = append(s.terminals, id)
		return nil
	}
	if s.prizes == nil {
		s.prizes = map[string]events.Decimal{}
	}
	if _, repeated := s.prizes[id]; repeated {
		return fmt.Errorf("node %s is given a prize twice", id)
	}
	s.prizes[id], err = parseAmount("prize", string(args[1]), &number.Plain)
	return err
}

func (s *stpFile) finish() error {
	// Reading to the end checks a gzip stream's checksum.
	for _, ok := s.in.Next(); ok; _, ok = s.in.Next() {
	}
	if err := s.in.Err(); err != nil {
		return err
	}
	if s.graph == nil {
		return errors.New("the file has no SECTION Graph")
	}
	// Rooted files differ on whether the root counts as a terminal.
	if s.root != "" && s.declared["terminals"] == s.found["terminals"]+1 {
		s.found["terminals"]++
	}
	for _, what := range []string{"edges", "arcs", "terminals"} {
		if declared, ok := s.declared[what]; ok {
			if err := checkCount(what, s.found[what], declared); err != nil {
				return err
			}
		}
	}
	s.line = 0
	if err := s.graph.addLoneNodes(s.found["edges"] + s.found["arcs"]); err != nil {
		return err
	}
	s.line = s.designLine
	return s.sendDesign()
}

func (s *stpFile) sendDesign() error {
	if s.designLine == 0 {
		return nil
	}
	design := &events.DesignCreate{Design: stpDesign, Root: s.root}
	if design.Root == "" && len(s.terminals) > 0 {
		design.Root = s.terminals[0]
	}
	seen := map[string]bool{}
	for _, id := range s.terminals {
		if s.prizes != nil && id != design.Root {
			return fmt.Errorf("node %s is a fixed terminal (T) among prizes (TP); a prize design can fix only its root", id)
		}
		if !seen[id] {
			seen[id] = true
			design.Customers = append(design.Customers, id)
		}
	}
	if s.prizes != nil {
		design.Model, design.Prizes, design.Customers = "prize", s.prizes, nil
	}
	return s.send(design)
}
