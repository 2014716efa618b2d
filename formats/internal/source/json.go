package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
)

// ClosingQuote returns the index of the quote that closes the one at open, or
// at least len(data).
func ClosingQuote(data []byte, open int) int {
	i := open + 1
	for ; i < len(data) && data[i] != '"'; i++ {
		if data[i] == '\\' {
			i++
		}
	}
	return i
}

// EndsEarly reports whether data is the start of a JSON value, and no more.
func EndsEarly(data []byte) bool {
	var value json.RawMessage
	return errors.Is(json.NewDecoder(bytes.NewReader(data)).Decode(&value), io.ErrUnexpectedEOF)
}

// JSONMembers yields the members of the object that head starts with. The value
// of the last is nil if head ends inside it.
func JSONMembers(head []byte) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		decoder := json.NewDecoder(bytes.NewReader(head))
		if open, _ := decoder.Token(); open != json.Delim('{') {
			return
		}
		for {
			token, _ := decoder.Token()
			name, ok := token.(string)
			if !ok {
				return
			}
			var value json.RawMessage
			err := decoder.Decode(&value)
			if !yield(name, value) || err != nil {
				return
			}
		}
	}
}
