package formats

import (
	"bytes"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/foreign"
	"github.com/reoptd/reoptd/formats/internal/jsonl"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/formats/internal/table"
)

// eventLine is a line that can only be meant as an event.
var eventLine = regexp.MustCompile(`(?m)^\s*\{.*"type"\s*:\s*"(?:batch|[a-z]+\.[a-z]+)"`)

// choose returns the reader for a file, and opens the file as text unless that
// reader takes it as binary. The name of the format may be empty.
func choose(f *source.File, name Format) (*source.Format, error) {
	named := lookup(name)
	magic := f.Magic()
	binary := find(func(format *source.Format) bool {
		return (named == nil || format == named) && format.MatchBinary != nil && format.MatchBinary(magic)
	})
	if binary != nil {
		return binary, nil
	}
	if err := foreign.Binary(magic); err != nil {
		return nil, err
	}
	if err := f.OpenText(); err != nil || named != nil {
		return named, err
	}
	return detect(f)
}

func detect(f *source.File) (*source.Format, error) {
	// Events may come down a pipe one at a time, so the first must be enough.
	head := f.In.Head(func(head []byte) bool {
		first, _, complete := bytes.Cut(bytes.TrimLeft(head, " \t\n"), []byte("\n"))
		return complete && bytes.HasPrefix(first, []byte("{")) && bytes.HasSuffix(bytes.TrimSpace(first), []byte("}"))
	})
	head = bytes.TrimLeft(head, " \t\n")
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(f.Name), ".gz"))
	byName := find(func(format *source.Format) bool { return slices.Contains(format.Extensions, extension) })
	switch {
	case len(head) == 0 && f.In.Err() != nil:
		return nil, f.In.Err()
	case len(head) == 0 && byName != &jsonl.Format:
		return nil, errors.New("the file is empty")
	}
	if err := foreign.Text(head); err != nil {
		return nil, err
	}
	if format := find(func(format *source.Format) bool { return format.Match != nil && format.Match(head) }); format != nil {
		return format, nil
	}
	switch {
	case bytes.HasPrefix(head, []byte("{")):
		return &jsonl.Format, checkEvents(head, byName == &jsonl.Format)
	case byName != nil:
		return byName, nil
	case eventLine.Match(head):
		return &jsonl.Format, nil
	case bytes.HasPrefix(head, []byte("[")) && bytes.HasPrefix(bytes.TrimSpace(head[1:]), []byte("{")):
		return nil, jsonl.ErrList
	}
	return &table.Format, foreign.Extension(extension)
}

// checkEvents refuses JSON that would have every line rejected.
func checkEvents(head []byte, namedAsEvents bool) error {
	for name := range source.JSONMembers(head) {
		switch {
		case name != "type" && name != "network":
		case !namedAsEvents && bytes.HasPrefix(head, []byte("{\n")):
			return errors.New("the JSON spreads over several lines; events go one on a line, as jq -c . writes them")
		default:
			return nil
		}
	}
	return nil
}
