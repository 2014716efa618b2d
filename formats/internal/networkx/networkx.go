// Package networkx reads the edge lists of NetworkX's write_edgelist, whose
// lines end in a Python dictionary: a b {'weight': 4}.
package networkx

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/document"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:  "networkx",
	Match: regexp.MustCompile(`^(?:\s*#.*\n)*\s*[^{\s].*[ \t,;]\{(?:'.*': .*)?\}[ \t]*(?:\n|$)`).Match,
	Read:  read,
}

var (
	// edgeLine has two ends, each a word or a tuple, a multigraph's key, and the dictionary.
	edgeLine = regexp.MustCompile(`^(\([^()]*\)|\S+) +(\([^()]*\)|\S+) +(?:(\S+) +)?$`)
	// numpyScalar is how NumPy 2 writes a number: np.float64(4.5).
	numpyScalar = regexp.MustCompile(`^np\.\w+\((.*)\)$`)
)

func read(f *source.File) error {
	d := document.New(f)
	for raw, ok := f.Next(); ok; raw, ok = f.Next() {
		raw, err := f.In.Decode(raw)
		if err != nil {
			return err
		}
		line := strings.TrimSpace(string(raw))
		if line == "" || line[0] == '#' {
			continue
		}
		if err := addEdge(d, line); err != nil {
			return err
		}
	}
	if err := f.In.Err(); err != nil {
		return err
	}
	if len(d.Edges.List) == 0 {
		return errors.New("the file has no edges")
	}
	if !f.Opts.Both {
		f.Notef("a NetworkX edge list does not say whether it is directed, and is read as arcs; --both adds their reverses")
	}
	return d.SendAll()
}

func addEdge(d *document.Document, line string) error {
	before, dictionary, _ := strings.Cut(line, "{")
	dictionary, closed := strings.CutSuffix(dictionary, "}")
	ends := splitEnds(before)
	if !closed || ends == nil {
		return fmt.Errorf("want two nodes and a dictionary, such as a b {'weight': 4}, found %s", source.Quote(line))
	}
	edge := document.Element{Line: d.Line, From: ends[0], To: ends[1], Way: columns.Forward}
	if len(ends) > 2 && ends[2] != "" {
		edge.Attributes = d.Keep(&d.Edges, nil, "key", ends[2])
	}
	for _, item := range splitOutside(dictionary, ',') {
		parts := splitOutside(item, ':')
		if len(parts) != 2 {
			return fmt.Errorf("want 'name': value in the dictionary, found %s", source.Quote(item))
		}
		edge.Attributes = d.Keep(&d.Edges, edge.Attributes, literal(parts[0]), literal(parts[1]))
	}
	d.Edges.List = append(d.Edges.List, edge)
	return nil
}

// splitEnds goes by the delimiter that comes before the dictionary.
func splitEnds(text string) []string {
	if last := text[max(len(text)-1, 0):]; last != "" && strings.Contains("\t,;", last) {
		if ends := splitOutside(text[:len(text)-1], last[0]); len(ends) == 2 || len(ends) == 3 {
			return ends
		}
	}
	if parts := edgeLine.FindStringSubmatch(text); parts != nil {
		return parts[1:]
	}
	return nil
}

// splitOutside splits at a separator that is outside quotes and brackets.
func splitOutside(text string, separator byte) (parts []string) {
	var quote byte
	start, depth := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '\'', c == '"':
			quote = c
		case strings.IndexByte("([{<", c) >= 0:
			depth++
		case strings.IndexByte(")]}>", c) >= 0:
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, strings.TrimSpace(text[start:i])), i+1
		}
	}
	if last := strings.TrimSpace(text[start:]); last != "" {
		parts = append(parts, last)
	}
	return parts
}

// literal is the text of a Python value.
func literal(value string) string {
	value = numpyScalar.ReplaceAllString(value, "$1")
	switch {
	case value == "None":
		return ""
	case len(value) >= 2 && (value[0] == '\'' || value[0] == '"'):
		return strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\n`, " ").Replace(value[1 : len(value)-1])
	}
	return strings.TrimSuffix(strings.TrimPrefix(value, "np."), "_") // np.True_
}
