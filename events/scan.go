package events

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// This file checks JSON syntax and finds the members of objects and arrays.
// encoding/json would bound the daemon's throughput, matches field names in any
// case, and lets a repeated field overwrite the first.

var errTooDeep = fmt.Errorf("JSON is nested more than %d deep", maxDepth)

func syntaxError(data []byte, at int, want string) error {
	if at >= len(data) {
		return fmt.Errorf("malformed JSON: it ends where %s should follow", want)
	}
	return fmt.Errorf("malformed JSON at byte %d: want %s, found %s", at, want, quote(string(data[at:min(at+12, len(data))])))
}

func skipSpace(data []byte, i int) int {
	for i < len(data) && data[i] <= ' ' && (data[i] == ' ' || data[i] == '\n' || data[i] == '\r' || data[i] == '\t') {
		i++
	}
	return i
}

// scanValue returns the end of the value that starts at data[i].
func scanValue(data []byte, i, depth int) (int, error) {
	if i >= len(data) {
		return 0, syntaxError(data, i, "a value")
	}
	switch data[i] {
	case '"':
		return scanString(data, i)
	case '{':
		return scanObject(data, i, depth, nil)
	case '[':
		return scanArray(data, i, func(at int) (int, error) { return scanValue(data, at, depth+1) }, depth)
	case 't', 'f', 'n':
		for _, word := range [...]string{"true", "false", "null"} {
			if bytes.HasPrefix(data[i:], []byte(word)) {
				return i + len(word), nil
			}
		}
	default:
		if end, ok := scanNumber(data, i); ok {
			return end, nil
		}
	}
	return 0, syntaxError(data, i, "a value")
}

// A member is a field of an object. Name and value are JSON text.
type member struct {
	name, value []byte
	taken       bool
}

// scanObject appends the object's members to *members, unless that is nil.
func scanObject(data []byte, i, depth int, members *[]member) (int, error) {
	if depth >= maxDepth {
		return 0, errTooDeep
	}
	i = skipSpace(data, i+1)
	if i < len(data) && data[i] == '}' {
		return i + 1, nil
	}
	for {
		if i >= len(data) || data[i] != '"' {
			return 0, syntaxError(data, i, "a field name")
		}
		nameEnd, err := scanString(data, i)
		if err != nil {
			return 0, err
		}
		colon := skipSpace(data, nameEnd)
		if colon >= len(data) || data[colon] != ':' {
			return 0, syntaxError(data, colon, "':'")
		}
		start := skipSpace(data, colon+1)
		end, err := scanValue(data, start, depth+1)
		if err != nil {
			return 0, err
		}
		if members != nil {
			*members = append(*members, member{name: data[i:nameEnd], value: data[start:end]})
		}
		switch i = skipSpace(data, end); {
		case i < len(data) && data[i] == '}':
			return i + 1, nil
		case i >= len(data) || data[i] != ',':
			return 0, syntaxError(data, i, "',' or '}'")
		}
		i = skipSpace(data, i+1)
	}
}

// scanArray calls item at the start of each element, to learn where it ends.
func scanArray(data []byte, i int, item func(at int) (int, error), depth int) (int, error) {
	if depth >= maxDepth {
		return 0, errTooDeep
	}
	i = skipSpace(data, i+1)
	if i < len(data) && data[i] == ']' {
		return i + 1, nil
	}
	for {
		end, err := item(i)
		if err != nil {
			return 0, err
		}
		switch i = skipSpace(data, end); {
		case i < len(data) && data[i] == ']':
			return i + 1, nil
		case i >= len(data) || data[i] != ',':
			return 0, syntaxError(data, i, "',' or ']'")
		}
		i = skipSpace(data, i+1)
	}
}

// scanString finds the closing quote. Escapes are checked by unquote.
func scanString(data []byte, i int) (int, error) {
	for i++; i < len(data); i++ {
		switch b := data[i]; {
		case b == '"':
			return i + 1, nil
		case b == '\\':
			i++
		case b < ' ':
			return 0, syntaxError(data, i, "a closing quote or an escape")
		}
	}
	return 0, syntaxError(data, i, "a closing quote")
}

func scanNumber[T string | []byte](data T, i int) (end int, ok bool) {
	if i < len(data) && data[i] == '-' {
		i++
	}
	end = skipDigits(data, i)
	if end == i || (data[i] == '0' && end > i+1) {
		return 0, false
	}
	if end < len(data) && data[end] == '.' {
		i, end = end+1, skipDigits(data, end+1)
		if end == i {
			return 0, false
		}
	}
	if end < len(data) && (data[end] == 'e' || data[end] == 'E') {
		i = end + 1
		if i < len(data) && (data[i] == '+' || data[i] == '-') {
			i++
		}
		end = skipDigits(data, i)
		if end == i {
			return 0, false
		}
	}
	return end, true
}

func skipDigits[T string | []byte](data T, i int) int {
	for i < len(data) && '0' <= data[i] && data[i] <= '9' {
		i++
	}
	return i
}

func needsEscape(b byte) bool { return b < ' ' || b == '"' || b == '\\' || b >= utf8.RuneSelf }

// unquote decodes a scanned JSON string.
func unquote(raw []byte) (string, error) {
	inner := raw[1 : len(raw)-1]
	for _, b := range inner {
		if needsEscape(b) {
			return unescape(raw)
		}
	}
	return string(inner), nil
}

func unescape(raw []byte) (string, error) {
	if !utf8.Valid(raw) {
		return "", errors.New("the text is not UTF-8")
	}
	var s string
	if err := json.Unmarshal(raw, &s); err != nil {
		return "", fmt.Errorf("malformed JSON: %w", err)
	}
	if strings.ContainsRune(s, utf8.RuneError) {
		return s, checkSurrogates(raw)
	}
	return s, nil
}

// checkSurrogates refuses what encoding/json turns into U+FFFD, which would make
// one node of two. The escapes are well-formed.
func checkSurrogates(raw []byte) error {
	unit := func(i int) rune {
		if raw[i] != '\\' || raw[i+1] != 'u' {
			return 0
		}
		code, _ := strconv.ParseUint(string(raw[i+2:i+6]), 16, 16)
		return rune(code)
	}
	for i := 0; i < len(raw); i++ {
		if utf16.IsSurrogate(unit(i)) {
			if utf16.DecodeRune(unit(i), unit(i+6)) == utf8.RuneError {
				return fmt.Errorf("the text has %s, which is half of a surrogate pair", raw[i:i+6])
			}
			i += 6
		}
		if raw[i] == '\\' {
			i++
		}
	}
	return nil
}

// unescapeNames lets field names be compared byte by byte.
func unescapeNames(members []member) {
	for i, m := range members {
		if bytes.IndexByte(m.name, '\\') < 0 {
			continue
		}
		if name, err := unescape(m.name); err == nil {
			members[i].name = []byte(`"` + name + `"`)
		}
	}
}

func appendString(out []byte, s string) []byte {
	for i := range len(s) {
		if needsEscape(s[i]) {
			escaped, _ := json.Marshal(s) // a string always marshals
			return append(out, escaped...)
		}
	}
	return append(append(append(out, '"'), s...), '"')
}
