package formats

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/formats/internal/text"
)

// A Format is a kind of file.
type Format string

// The formats that Read knows.
const (
	DIMACS    Format = "dimacs"
	TNTP      Format = "tntp"
	STP       Format = "stp"
	IGDP      Format = "igdp"
	OSM       Format = "osm" // OpenStreetMap, as PBF or XML
	DOT       Format = "dot"
	GraphML   Format = "graphml"
	NodeLink  Format = "node-link"
	CSV       Format = "csv" // edge and node lists, with any delimiter
	JSONLines Format = "jsonl"

	GeoJSON      Format = "geojson"
	GML          Format = "gml"
	MatrixMarket Format = "matrix-market"
	SNDlib       Format = "sndlib"
	NetworkX     Format = "networkx" // edge lists with Python dictionaries
)

// Options settle what a file leaves open. The zero value detects everything.
// Messages name an option by the flag given beside it here.
type Options struct {
	// Format (--format) skips detection, for every file.
	Format Format
	// Encoding (--encoding) is a name such as "windows-1250". A byte-order mark
	// overrides it.
	Encoding string
	// Delimiter (--delimiter) separates a table's cells: one character, or
	// "tab" or "space".
	Delimiter string
	// DecimalMark (--decimal-mark) is "." or ",", for tables and TNTP files.
	DecimalMark string
	// Columns (--column FIELD=NAME) maps a field of arc.add or node.add, such
	// as "from" or "x", to the column or attribute that holds it. In a table
	// with no header, columns are named by position: "1", "2" and so on.
	Columns map[string]string
	// Cost (--cost) is short for Columns["cost"]. "none" makes every cost 1.
	Cost string
	// Both (--both) adds the reverse of every arc of an edge list, or of a DOT,
	// GraphML or node-link file.
	Both bool
	// MaxShift (--max-shift) is the max_shift of an IGDP file's layout.
	MaxShift *int
	// Geographic (--geographic) says that x and y are longitude and latitude.
	Geographic bool
	// Decimals (--decimals) is the number of places that the network's costs keep,
	// so that Warn can be told of those that are lost. Nil is the default.
	Decimals *int
	// Details adds what the commands read beside costs and positions: the lengths
	// and labels of arcs, and the groups, colours and shapes of nodes.
	Details bool
	// Update (--update) reads tables as changes to the costs or speeds of arcs,
	// giving arc.cost events.
	Update bool
	// Root (--root) is the root of the design "design", which is made if Columns
	// names a "customer", "primary" or "prize" column.
	Root string
	// Profile (--profile) is who travels an OpenStreetMap extract: "car" (the
	// default), "bike" or "foot".
	Profile string

	// Progress, if set, is called as the files are read, with their bytes as
	// stored. total is 0 if it is unknown, as for a pipe.
	Progress func(read, total int64)
	// Warn is told of each assumption that the user may want to check, such as
	// a guessed code page. If it is nil, warnings go to the default slog logger.
	Warn func(message string)
	// Note, if set, is told of routine choices, such as a format's usual cost.
	Note func(message string)
}

func (o Options) check() error {
	if o.Format != "" && lookup(o.Format) == nil {
		return fmt.Errorf("unknown format %s; the formats are %v", source.Quote(o.Format), Formats())
	}
	if o.Encoding != "" {
		if _, err := text.Lookup(o.Encoding); err != nil {
			return err
		}
	}
	if d := o.delimiter(); o.Delimiter != "" && (d == 0 || d == '"' || d == '\r' || d == '\n' || unicode.IsLetter(d) || d == utf8.RuneError) {
		return fmt.Errorf("the delimiter %s is not usable; give one character such as ; or the word tab or space", source.Quote(o.Delimiter))
	}
	if !slices.Contains([]string{"", ".", ","}, o.DecimalMark) {
		return fmt.Errorf(`the decimal mark is %s; it must be "." or ","`, source.Quote(o.DecimalMark))
	}
	if o.MaxShift != nil && *o.MaxShift < 0 {
		return fmt.Errorf("the maximum shift is %d; it cannot be negative", *o.MaxShift)
	}
	if o.Decimals != nil && (*o.Decimals < 0 || *o.Decimals > events.MaxDecimals) {
		return fmt.Errorf("--decimals must be from 0 to %d", events.MaxDecimals)
	}
	fields := columns.Fields()
	for _, field := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.Contains(fields, field) {
			return fmt.Errorf("no column can be mapped to %s; the fields are %s", source.Quote(field), strings.Join(fields, ", "))
		}
	}
	return nil
}

// delimiter is 0 if none is set, or if it is not one character.
func (o Options) delimiter() rune {
	switch o.Delimiter {
	case "tab", `\t`:
		return '\t'
	case "space":
		return ' '
	}
	if runes := []rune(o.Delimiter); len(runes) == 1 {
		return runes[0]
	}
	return 0
}

// settings are the options as the readers take them.
func (o Options) settings() source.Options {
	mapped := map[string]string{}
	maps.Copy(mapped, o.Columns)
	if o.Cost != "" {
		mapped["cost"] = o.Cost
	}
	return source.Options{
		Encoding: o.Encoding, Delimiter: o.delimiter(), DecimalMark: o.DecimalMark, Columns: mapped,
		Both: o.Both, MaxShift: o.MaxShift, Profile: o.Profile, Geographic: o.Geographic, Details: o.Details, Update: o.Update,
		Progress: o.Progress, Warn: o.Warn, Note: o.Note,
	}
}

// MakesDesign reports whether Columns asks for a design.
func (o Options) MakesDesign() bool { return columns.Planning(o.settings()) }
