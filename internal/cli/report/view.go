// Package report writes views for people and programs.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
)

// A Format is the name of a way to write a view.
type Format string

// JSON is the format that every kind has.
const JSON Format = "json"

var asJSON = view.Format{Name: string(JSON), Write: func(w io.Writer, v view.Version) error {
	_, err := fmt.Fprintf(w, "%s\n", v.Document)
	return err
}}

func formatsOf(kind *view.Kind) []view.Format { return append([]view.Format{asJSON}, kind.Formats...) }

func namesOf(formats []view.Format) (names []string) {
	for _, format := range formats {
		if !slices.Contains(names, format.Name) {
			names = append(names, format.Name)
		}
	}
	return names
}

// Formats lists the formats of all kinds.
func Formats() []string {
	var all []view.Format
	for _, kind := range kinds.All {
		all = append(all, formatsOf(kind)...)
	}
	return namesOf(all)
}

// Usage says which kinds have which formats.
func Usage() string {
	usage := string(JSON)
	for _, kind := range kinds.All {
		if len(kind.Formats) > 0 {
			usage += fmt.Sprintf("; %s for a %s", strings.Join(namesOf(kind.Formats), " or "), kind.Name)
		}
	}
	return usage
}

// For returns the format's writer for a kind of view.
func (f Format) For(kind reopt.Kind) (view.Format, error) {
	formats := formatsOf(kinds.Named(string(kind)))
	for _, format := range formats {
		if format.Name == string(f) {
			return format, nil
		}
	}
	return view.Format{}, fmt.Errorf("a %s can be written as %s, not as %q", kind, strings.Join(namesOf(formats), " "), f)
}

// Check explains why a kind of view cannot be written in a format.
func (f Format) Check(kind reopt.Kind) error {
	_, err := f.For(kind)
	return err
}

// Offset is that of the last event which a published view reflects.
func Offset(document []byte) int64 {
	var head struct{ Offset int64 }
	_ = json.Unmarshal(document, &head) // whoever decodes the rest reports a fault
	return head.Offset
}
