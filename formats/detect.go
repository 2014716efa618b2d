package formats

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/text"
)

// signatures match the start of a file, past the format's own comments.
var signatures = []struct {
	format Format
	start  *regexp.Regexp
}{
	{DIMACS, regexp.MustCompile(`^(?:\s*c.*\n)*\s*p[ \t]+[a-z]+[ \t]+(?:\d|sp\b)`)},
	{STP, regexp.MustCompile(`(?i)^(?:\s*#.*\n)*\s*(?:33D32945|SECTION[ \t]+(?:Comments?|Graph)\s*\n)`)},
	{TNTP, regexp.MustCompile(`(?i)^(?:\s*~.*\n)*\s*<(?:NUMBER OF|FIRST THRU|END OF METADATA|TOTAL OD)`)},
	{GraphML, regexp.MustCompile(`^\s*<(?:\?xml|!--|!DOCTYPE graphml|(?:\w+:)?graphml)`)},
	{DOT, regexp.MustCompile(`(?is)^(?:\s|(?://|#)[^\n]*\n|/\*.*?\*/)*(?:strict\s+)?(?:di)?graph(?:\s*"(?:[^"\\]|\\.)*"|\s+[^\s{]+)?(?:\s|//[^\n]*\n|/\*.*?\*/)*\{`)},
}

// extensions are asked only when the content fits no format, so that a damaged
// file gets the message of the reader that it was meant for.
var extensions = map[string]Format{
	".gr": DIMACS, ".co": DIMACS, ".tntp": TNTP, ".stp": STP, ".dot": DOT, ".gv": DOT,
	".graphml": GraphML, ".jsonl": JSONLines, ".ndjson": JSONLines,
}

// eventLine is a line that can only be meant as an event.
var eventLine = regexp.MustCompile(`(?m)^\s*\{.*"type"\s*:\s*"(?:batch|[a-z]+\.[a-z]+)"`)

func detect(name string, in *text.Reader) (Format, error) {
	// Events may come down a pipe one at a time, so the first must be enough.
	head := in.Head(func(head []byte) bool {
		first, _, complete := bytes.Cut(bytes.TrimLeft(head, " \t\n"), []byte("\n"))
		return complete && bytes.HasPrefix(first, []byte("{")) && bytes.HasSuffix(bytes.TrimSpace(first), []byte("}"))
	})
	byName := extensions[filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))]
	head = bytes.TrimLeft(head, " \t\n")
	switch {
	case len(head) == 0 && in.Err() != nil:
		return "", in.Err()
	case len(head) == 0 && byName != JSONLines:
		return "", errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte("{")):
		return detectJSON(head, byName)
	}
	for _, s := range signatures {
		if s.start.Match(head) {
			return s.format, nil
		}
	}
	switch rows := firstRows(head); {
	case isIGDP(rows):
		return IGDP, nil
	case isBareTNTP(rows):
		return TNTP, nil
	case byName != "":
		return byName, nil
	case eventLine.Match(head):
		return JSONLines, nil
	case bytes.HasPrefix(head, []byte("[")) && bytes.HasPrefix(bytes.TrimSpace(head[1:]), []byte("{")):
		return "", errJSONList
	}
	return CSV, nil
}

// detectJSON goes by the first member that only one of the two formats has.
func detectJSON(head []byte, byName Format) (Format, error) {
	decoder := json.NewDecoder(bytes.NewReader(head))
	for _, err := decoder.Token(); err == nil; err = decoder.Decode(new(json.RawMessage)) {
		name, _ := decoder.Token()
		switch name {
		case "directed", "multigraph", "graph", "nodes", "links", "edges":
			return NodeLink, nil
		case "type", "network":
			var value json.RawMessage
			if decoder.Decode(&value) == nil && string(value) == `"FeatureCollection"` {
				return "", errors.New("the file is GeoJSON, which can be written and not read; save the network as GraphML or an edge list")
			}
			if byName != JSONLines && bytes.HasPrefix(head, []byte("{\n")) {
				return "", errors.New("the JSON spreads over several lines; events go one on a line, as jq -c . writes them")
			}
			return JSONLines, nil
		}
	}
	return JSONLines, nil
}

// firstRows splits the first complete lines that are not blank into words.
func firstRows(head []byte) (rows [][]string) {
	for line := range bytes.Lines(head) {
		if cells := tntpCells(string(bytes.TrimSpace(line))); len(cells) > 0 && (len(rows) < 2 || bytes.HasSuffix(line, []byte("\n"))) {
			if rows = append(rows, cells); len(rows) == 20 {
				break
			}
		}
	}
	return rows
}

func isIGDP(rows [][]string) bool {
	if len(rows) < 2 || len(rows[0]) != 1 {
		return false
	}
	layers, _ := number.Natural(rows[0][0])
	return layers == int64(len(rows[1])) && isNatural(rows[1][0])
}

// isBareTNTP recognises flow and node tables, which mostly have no metadata.
func isBareTNTP(rows [][]string) bool {
	if len(rows) == 0 || !isFlowHeader(rows[0]) && (len(rows[0]) != 3 || !isNodeHeader(rows[0])) {
		return false
	}
	return !slices.ContainsFunc(rows[1:], func(row []string) bool {
		return !isNatural(row[0]) || len(row) > 1 && row[0][0] == '0' && len(row[0]) > 1
	})
}
