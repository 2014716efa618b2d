// Package source is what the reader of every format works with: the file, the
// options, and the means to send events, warnings and faults.
package source

import (
	"fmt"

	"github.com/reoptd/reoptd/events"
)

// A Format is a reader, and the signs by which its files are known.
type Format struct {
	// Name is the value of --format.
	Name string
	// Extensions, such as ".gr", count only if the content fits no format, so
	// that a damaged file gets the message of the reader that it was meant for.
	Extensions []string
	// Match, if set, is shown the start of a text file, less leading blanks.
	Match func(head []byte) bool
	// MatchBinary, if set, is shown a file's first bytes before they are taken
	// as text. Read then uses File.Raw, and File.In is nil.
	MatchBinary func(magic []byte) bool
	// Updates says that the reader can give changes of costs, for Options.Update.
	Updates bool
	// Read sends the file's events. Its error is put down to File.Line.
	Read func(*File) error
}

// Options are the checked form of formats.Options.
type Options struct {
	Encoding    string
	Delimiter   rune // 0 if it is to be detected
	DecimalMark string
	// Columns has --cost too, as "cost".
	Columns                     map[string]string
	Both                        bool
	MaxShift                    *int
	Geographic, Details, Update bool
	Profile                     string

	Progress   func(read, total int64)
	Warn, Note func(message string)
}

// An Item has the fields of formats.Item.
type Item struct {
	File       string
	Line       int
	Event      events.Event
	Err        error
	Geographic bool
	Unkeyed    bool
}

// A Fault has the fields of formats.Error.
type Fault struct {
	File string
	Line int
	Err  error
}

func (e *Fault) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s: line %d: %v", e.File, e.Line, e.Err)
}
