package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/source"
)

var (
	// statesTwoWay matches the headers of SNAP ("# Undirected graph") and KONECT
	// ("% sym"), and a setting such as "# directed: false".
	statesTwoWay = regexp.MustCompile(`(?i)^\W*(?:undirected(?: graph\b| network\b|[\s,;"]*$)|(?:sym|bip) \w*(?:weighted|positive|signed|dynamic))`)
	setting      = regexp.MustCompile(`(?i)^\W*(directed|undirected|bidirectional|one.?way|two.?way)\W*[:=]\W*(\pL+|\d)\W*$`)
	hintsTwoWay  = regexp.MustCompile(`(?i)undirected|bi-?directional|two.?way|both (?:ways|directions)|\bsymmetric`)
)

// readPreamble reports whether the lines above a table say that its edges are
// two-way. Prose that only may say so draws a warning.
func readPreamble(f *source.File, preamble []byte) (twoWay bool) {
	f.Line = 0
	for line := range strings.Lines(string(preamble)) {
		f.Line++
		line = strings.TrimSpace(line)
		if parts := setting.FindStringSubmatch(line); parts != nil {
			if yes, known := source.Flag(parts[2]); known {
				twoWay = yes != slices.Contains([]string{"directed", "oneway"}, columns.Fold(parts[1]))
				continue
			}
		}
		switch {
		case statesTwoWay.MatchString(line):
			twoWay = true
		case !twoWay && !f.Opts.Both && hintsTwoWay.MatchString(line):
			f.Warnf("the line %s may mean that edges are two-way, and is not read; if it does, give --both", source.Quote(line))
		}
	}
	return twoWay
}
