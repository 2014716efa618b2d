package params

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
)

// This file walks JSON text that is known to be valid. Values stay text until they are
// read, so large settings take little more memory than their event.

// children yields an object's members, or a list's items with empty keys.
func (v Value) children() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		text := v.reader.text
		for at := skipSeparators(text, v.start+1); at < v.end-1; {
			key := ""
			if text[v.start] == '{' {
				end := valueEnd(text, at)
				key, at = unquote(text[at:end]), skipSeparators(text, end)
			}
			end := valueEnd(text, at)
			if !yield(key, Value{v.reader, at, end}) {
				return
			}
			at = skipSeparators(text, end)
		}
	}
}

type member struct {
	key   string
	value Value
}

// sortedMembers lists an object's members, and rejects a repeated key.
func (v Value) sortedMembers() (members []member) {
	for key, value := range v.children() {
		members = append(members, member{key, value})
	}
	slices.SortFunc(members, func(a, b member) int { return graph.CompareIDs(a.key, b.key) })
	for i := 1; i < len(members); i++ {
		if members[i].key == members[i-1].key {
			v.Fail("%s is given twice", quote(members[i].key))
		}
	}
	return members
}

func (v Value) isContainer() bool { return v.raw()[0] == '{' || v.raw()[0] == '[' }

// pathTo names the value inside v that starts at an offset, as in `futures: "wet": `.
func (v Value) pathTo(start int) string {
	if start == v.start || !v.isContainer() {
		return ""
	}
	position := 0
	for key, child := range v.children() {
		position++
		switch {
		case start >= child.end:
			continue
		case !v.IsMap():
			key = fmt.Sprint("item ", position)
		case v.start > 0:
			key = quote(key)
		}
		return fmt.Sprintf("%.64s: %s", key, child.pathTo(start))
	}
	return ""
}

// appendKept writes v without the values that were dropped.
func (v Value) appendKept(out []byte) []byte {
	if !v.isContainer() {
		return append(out, v.raw()...)
	}
	out = append(out, v.raw()[0])
	first := len(out)
	for key, child := range v.children() {
		if v.reader.dropped[child.start] {
			continue
		}
		if len(out) > first {
			out = append(out, ',')
		}
		if v.IsMap() {
			out = appendKey(out, key)
		}
		out = child.appendKept(out)
	}
	return append(out, v.reader.text[v.end-1])
}

func appendKey(out []byte, key string) []byte {
	quoted, _ := json.Marshal(key) // A string always marshals.
	return append(append(out, quoted...), ':')
}

const separators = " \t\r\n,:"

func skipSeparators(text string, at int) int {
	return len(text) - len(strings.TrimLeft(text[at:], separators))
}

func valueEnd(text string, at int) int {
	if c := text[at]; c != '"' && c != '{' && c != '[' {
		return at + strings.IndexAny(text[at:], separators+"]}")
	}
	for depth := 0; ; at++ {
		switch text[at] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		case '"':
			for at++; text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
		}
		if depth == 0 {
			return at + 1
		}
	}
}

func unquote(raw string) (s string) {
	if !strings.Contains(raw, `\`) {
		return raw[1 : len(raw)-1]
	}
	_ = json.Unmarshal([]byte(raw), &s) // The text is valid.
	return s
}
