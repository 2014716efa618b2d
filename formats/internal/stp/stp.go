// Package stp reads SteinLib and PACE 2018 instances, and the connected subgraphs (MWCS) of
// the 11th DIMACS Challenge.
package stp

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/numbered"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "stp",
	Extensions: []string{".stp"},
	Match:      regexp.MustCompile(`(?i)^(?:\s*#.*\n)*\s*(?:33D32945|SECTION[ \t]+(?:Comments?|Graph)\s*\n)`).Match,
	Read:       read,
}

// stpDesign names the design that an STP file brings.
const stpDesign = "steiner"

// An stpFile is a SteinLib or PACE 2018 instance being read.
type stpFile struct {
	*source.File
	graph   *numbered.Graph
	section string // in lower case; "" between sections

	declared, found map[string]int // edges, arcs and terminals
	terminals       []string
	prizes          map[string]events.Decimal
	// weights is nil unless the file is of a connected subgraph.
	weights map[string]json.Number
	// bare counts the edges and arcs that have no cost, and firstArc is the line of the first arc.
	bare, firstArc int
	root           string
	designLine     int
}

func read(f *source.File) error {
	s := &stpFile{File: f, declared: map[string]int{}, found: map[string]int{}}
	var words [][]byte
	for line, ok := f.Next(); ok; line, ok = f.Next() {
		line, _, _ = bytes.Cut(line, []byte("#"))
		words = source.SplitWords(words, line)
		if len(words) == 0 {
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
	if err := f.In.Err(); err != nil {
		return err
	}
	return fmt.Errorf("%w: it does not end with END and EOF", source.ErrTruncated)
}

func (s *stpFile) statement(keyword string, args [][]byte, line []byte) error {
	switch {
	case s.section == "" && keyword == "33d32945":
		return nil
	case s.section == "" && keyword == "section" && len(args) > 0:
		s.section = strings.ToLower(string(args[0]))
		if slices.Contains([]string{"maximumdegrees", "nodeweights", "hopconstraint", "presolve"}, s.section) {
			s.Warnf("the section %s is passed over, so the design is not the file's problem", args[0])
		}
		return nil
	case s.section == "":
		return fmt.Errorf("want SECTION or EOF, found %s", source.Quote(line))
	case keyword == "end":
		s.section = ""
		return nil
	case keyword == "section":
		return fmt.Errorf("the section %s has no END", source.Quote(s.section))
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
		n, err = source.ParseCount("number of nodes", args[0], source.MaxNodes)
		s.graph = numbered.New(s.File, n)
	case is("graph", 1, "edges", "arcs"), is("terminals", 1, "terminals"):
		s.declared[keyword], err = source.ParseCount("number of "+keyword, args[0], source.MaxArcs)
	case s.graph == nil:
		err = fmt.Errorf(`want "Nodes N" in SECTION Graph before %s`, source.Quote(line))
	case is("graph", 3, "e", "a"), is("graph", 2, "e", "a"):
		err = s.link(args, keyword == "e")
	case is("terminals", 2, "t") && s.bare == s.links():
		err = s.weigh(args)
	case is("terminals", 1, "root", "rootp"):
		s.root, err = s.graph.ID(args[0])
	case is("terminals", 1, "t"), is("terminals", 2, "tp"):
		err = s.terminal(args)
	case is("coordinates", 3, "dd"), s.section == "coordinates" && strings.HasPrefix(keyword, "ddd") && len(args) > 3:
		err = s.graph.Place(args)
	default:
		err = fmt.Errorf("%s is not a line of SECTION %s that can be read", source.Quote(line), s.section)
	}
	return err
}

func (s *stpFile) links() int { return s.found["edges"] + s.found["arcs"] }

func (s *stpFile) link(args [][]byte, both bool) error {
	if both {
		s.found["edges"]++
	} else {
		s.found["arcs"]++
		s.firstArc = cmp.Or(s.firstArc, s.Line)
	}
	if len(args) == 2 {
		s.bare++
	}
	if s.bare != 0 && s.bare != s.links() {
		return errors.New("some edges have a cost and some have none; only a file of node weights has none, on any")
	}
	return s.graph.Arc(args, both)
}

func (s *stpFile) terminal(args [][]byte) error {
	id, err := s.graph.ID(args[0])
	if err != nil {
		return err
	}
	s.found["terminals"]++
	if s.designLine == 0 {
		s.designLine = s.Line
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
	s.prizes[id], err = source.ParseAmount("prize", string(args[1]), &number.Plain)
	return err
}

func (s *stpFile) finish() error {
	// Reading to the end checks a gzip stream's checksum.
	for _, ok := s.In.Next(); ok; _, ok = s.In.Next() {
	}
	if err := s.In.Err(); err != nil {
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
			if err := source.CheckCount(what, s.found[what], declared); err != nil {
				return err
			}
		}
	}
	if s.bare > 0 && s.weights == nil {
		return errors.New(`the edges have no costs, and no line "T NODE WEIGHT" gives a node a weight`)
	}
	s.Line = s.firstArc
	if s.firstArc > 0 && s.weights == nil {
		s.Warnf("the file has directed arcs, which its design takes as undirected edges")
	}
	s.Line = 0
	if err := s.graph.AddLoneNodes(s.links()); err != nil {
		return err
	}
	s.Line = s.designLine
	if s.weights != nil {
		return s.sendSubgraph()
	}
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
	return s.Send(design)
}
