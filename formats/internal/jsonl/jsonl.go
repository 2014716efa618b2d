// Package jsonl reads events, one to a line.
package jsonl

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:       "jsonl",
	Extensions: []string{".jsonl", ".ndjson"},
	Updates:    true,
	Read:       read,
}

// ErrList refuses events that are written as one JSON list.
var ErrList = errors.New("this is a JSON list; events go one on a line, as jq -c '.[]' writes them")

// read emits each line as soon as it is complete, so it can follow a pipe.
func read(f *source.File) error {
	if err := f.SendDesignEarly(); err != nil {
		return err
	}
	for line, ok := f.Next(); ok; line, ok = f.Next() {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var item source.Item
		decoded, err := f.In.Decode(line)
		item.Err = err
		if err == nil {
			item.Event, item.Err = events.Decode(decoded)
		}
		if item.Err != nil && f.CutShort() && source.EndsEarly(line) {
			return fmt.Errorf("%w: it ends inside an event", source.ErrTruncated)
		}
		if item.Err != nil && opensList(line) {
			item.Err = ErrList
		}
		if create, ok := item.Event.Op.(*events.NetworkCreate); ok && item.Err == nil && create.Decimals != nil {
			f.Decimals = *create.Decimals
		}
		// Only a later file needs to know, and a pipe may never end.
		if item.Err == nil && f.InventoryNeeded() {
			f.Made.Note(item.Event.Op)
		}
		if err := f.SendItem(item); err != nil {
			return err
		}
	}
	return f.In.Err()
}

// opensList reports whether a line starts a list of objects.
func opensList(line []byte) bool {
	rest, isList := bytes.CutPrefix(bytes.TrimSpace(line), []byte("["))
	rest = bytes.TrimSpace(rest)
	return isList && (len(rest) == 0 || rest[0] == '{')
}
