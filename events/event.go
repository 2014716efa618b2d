// Package events defines the changes that reoptd consumes, and their JSON form.
//
// Decoding is strict. An unknown type or field is an error, because a misspelt
// field that is passed over gives a wrong answer in silence.
package events

import (
	"errors"
	"fmt"
	"unicode/utf8"
)

// Limits on one event.
const (
	// MaxBytes is the size of the largest event.
	MaxBytes = 16 << 20
	// MaxText is the length in bytes of the longest id, key or scenario name.
	MaxText = 1024
	// MaxDecimals is the most decimal places that a network can keep.
	MaxDecimals = 12
	// DefaultDecimals applies where a network does not say.
	DefaultDecimals = 6

	maxLabel = 16 << 10
	maxName  = 64
	maxDepth = 32
)

// An Event is one Kafka message.
type Event struct {
	Network string
	// ID, if set, makes a repeated delivery a no-op.
	ID string
	Op Op
}

// An Op is what an event does: a pointer to one of this package's structs.
type Op interface {
	// Type is the event's "type" field.
	Type() string
	// fields names the JSON fields once, for decoding and encoding alike.
	fields(c *codec)
}

// ValidName reports whether s can name a network or a view.
func ValidName(s string) bool {
	if s == "" || len(s) > maxName {
		return false
	}
	for i := range len(s) {
		switch b := s[i]; {
		case 'a' <= b && b <= 'z', 'A' <= b && b <= 'Z', '0' <= b && b <= '9':
		case b == '_', b == '.', b == '-':
		default:
			return false
		}
	}
	return true
}

// CheckName explains why s cannot name a network or a view.
func CheckName(s string) error {
	if !ValidName(s) {
		return fmt.Errorf("%s is not a valid name: use 1 to %d of A-Z a-z 0-9 _ . -", quote(s), maxName)
	}
	return nil
}

// CheckID explains why s cannot identify a node or a scenario.
func CheckID(s string) error {
	switch {
	case s == "":
		return errors.New("an id cannot be empty")
	case len(s) > MaxText:
		return fmt.Errorf("the id %s has %d bytes; the limit is %d", quote(s), len(s), MaxText)
	case !utf8.ValidString(s):
		return fmt.Errorf("the id %s is not UTF-8", quote(s))
	}
	return nil
}

// quote shows the start of a user's text in a message.
func quote(s string) string {
	const shown = 48
	for i := range s {
		if i >= shown {
			return fmt.Sprintf("%q…", s[:i])
		}
	}
	return fmt.Sprintf("%q", s)
}
