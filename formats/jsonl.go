package formats

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/reoptd/reoptd/events"
)

var errJSONList = errors.New("this is a JSON list; events go one on a line, as jq -c '.[]' writes them")

// readJSONLines emits each line as soon as it is complete, so it can follow a pipe.
func readJSONLines(f *file) error {
	for line, ok := f.next(); ok; line, ok = f.next() {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var item Item
		decoded, err := f.in.Decode(line)
		if item.Err = err; err == nil {
			item.Event, item.Err = events.Decode(decoded)
		}
		if item.Err != nil && f.cutShort() && endsEarly(line) {
			return fmt.Errorf("%w: it ends inside an event", errTruncated)
		}
		if item.Err != nil && opensList(line) {
			item.Err = errJSONList
		}
		// Only a later file needs to know, and a pipe may never end.
		if item.Err == nil && (f.moreFiles || len(f.flows) > 0) {
			f.made.note(item.Event.Op)
		}
		if err := f.sendItem(item); err != nil {
			return err
		}
	}
	return f.in.Err()
}

// opensList reports whether a line starts a list of objects.
func opensList(line []byte) bool {
	rest, isList := bytes.CutPrefix(bytes.TrimSpace(line), []byte("["))
	rest = bytes.TrimSpace(rest)
	return isList && (len(rest) == 0 || rest[0] == '{')
}

// endsEarly reports whether data is the start of a JSON value, and no more.
func endsEarly(data []byte) bool {
	var value json.RawMessage
	return errors.Is(json.NewDecoder(bytes.NewReader(data)).Decode(&value), io.ErrUnexpectedEOF)
}
