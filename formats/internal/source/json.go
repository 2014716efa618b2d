package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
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

// quoteNonFinite turns the NaN and Infinity that Python writes into strings,
// and checks the depth of nesting on the way.
func quoteNonFinite(data []byte) ([]byte, error) {
	var out []byte
	copied, depth := 0, 0
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			i = ClosingQuote(data, i)
		case '{', '[':
			depth++
			if depth > MaxNesting {
				return nil, fmt.Errorf("the JSON is nested deeper than the limit of %d", MaxNesting)
			}
		case '}', ']':
			depth--
		case 'N', 'I', '-':
			for _, word := range []string{"NaN", "Infinity", "-Infinity"} {
				if bytes.HasPrefix(data[i:], []byte(word)) {
					out = strconv.AppendQuote(append(out, data[copied:i]...), word)
					copied = i + len(word)
					i = copied - 1
					break
				}
			}
		}
	}
	if out == nil {
		return data, nil
	}
	return append(out, data[copied:]...), nil
}

// JSONText is a value as text. A list is how JSON holds a Python tuple, and is
// written "(0, 1)", as NetworkX writes a tuple of numbers to GraphML.
func JSONText(raw json.RawMessage) string {
	var s string
	var items []json.RawMessage
	switch {
	case len(raw) == 0, json.Unmarshal(raw, &s) == nil:
		return s
	case raw[0] == '[' && json.Unmarshal(raw, &items) == nil:
		parts := make([]string, len(items))
		for i, item := range items {
			parts[i] = JSONText(item)
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return TrimPointZero(string(raw)) // the same node in Python
}

// JSON is a decoder that keeps its file's line up to date.
type JSON struct {
	*json.Decoder
	file    *File
	data    []byte
	counted int // bytes of data whose line endings are in file.Line
}

// JSON starts to decode the file's whole text.
func (f *File) JSON(data []byte) (*JSON, error) {
	data, err := quoteNonFinite(data)
	if err != nil {
		return nil, err
	}
	f.Line = 1
	return &JSON{Decoder: json.NewDecoder(bytes.NewReader(data)), file: f, data: data}, nil
}

// Advance brings the line up to the next value.
func (j *JSON) Advance() {
	rest := bytes.TrimLeft(j.data[j.InputOffset():], " \t\n,:")
	next := max(j.counted, len(j.data)-len(rest))
	j.file.Line += bytes.Count(j.data[j.counted:next], []byte("\n"))
	j.counted = next
}

// Expect reads a bracket or a brace, which opens or closes what.
func (j *JSON) Expect(delimiter json.Delim, what string) error {
	j.Advance()
	token, err := j.Token()
	if err == nil && token != delimiter {
		err = errors.New("want " + what)
	}
	return err
}

// End checks that nothing follows.
func (j *JSON) End() error {
	if _, err := j.Token(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after the closing brace")
	}
	return nil
}

// Explain replaces an error of decoding by its cause, if that is in the syntax.
func (j *JSON) Explain(err error) error {
	// A Decoder's offsets skip what it has read as tokens, so ask a new one.
	again := json.NewDecoder(bytes.NewReader(j.data))
	var cause error
	start := int64(0)
	for cause == nil {
		start = again.InputOffset()
		cause = again.Decode(new(json.RawMessage))
	}
	if errors.Is(cause, io.ErrUnexpectedEOF) {
		j.file.Line = j.file.In.Line()
		return fmt.Errorf("%w: it ends inside the JSON", ErrTruncated)
	}
	if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(j.data[start:], new(json.RawMessage))); ok && !errors.Is(cause, io.EOF) {
		j.file.Line = 1 + bytes.Count(j.data[:start+max(fault.Offset-1, 0)], []byte("\n"))
		return fmt.Errorf("the JSON is malformed: %w", fault)
	}
	return err
}
