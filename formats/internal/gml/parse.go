package gml

import (
	"bytes"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A pair is a key with either a value or a list of further pairs.
type pair struct {
	key, value string
	list       []pair
	isList     bool
	line       int
}

// A parser keeps the file's line up to date as it goes.
type parser struct {
	file *source.File
	rest []byte
}

// token returns the next bracket, word or string with its quotes, or "" at the end.
func (p *parser) token() (string, error) {
	for len(p.rest) > 0 {
		end := 1
		switch p.rest[0] {
		case ' ', '\t', '\n':
			p.take(1)
			continue
		case '#':
			comment, _, _ := bytes.Cut(p.rest, []byte("\n"))
			p.take(len(comment))
			continue
		case '"':
			end = bytes.IndexByte(p.rest[1:], '"') + 2
			if end == 1 {
				return "", fmt.Errorf("%w, or the string that starts here is not closed", source.ErrTruncated)
			}
		case '[', ']':
		default:
			end = bytes.IndexAny(p.rest, " \t\n[]\"")
			if end < 0 {
				end = len(p.rest)
			}
		}
		return string(p.take(end)), nil
	}
	return "", nil
}

func (p *parser) take(n int) []byte {
	taken := p.rest[:n]
	p.rest = p.rest[n:]
	if len(p.rest) > 0 {
		p.file.Line += bytes.Count(taken, []byte("\n"))
	}
	return taken
}

// pairs reads to the closing bracket, or at depth 0 to the end of the file.
func (p *parser) pairs(depth int) (list []pair, err error) {
	if depth > source.MaxNesting {
		return nil, fmt.Errorf("lists are nested deeper than the limit of %d", source.MaxNesting)
	}
	for {
		key, err := p.token()
		switch {
		case err != nil:
			return nil, err
		case key == "" && depth == 0, key == "]" && depth > 0:
			return list, nil
		case key == "":
			return nil, fmt.Errorf("%w, or a closing bracket is missing", source.ErrTruncated)
		case !unicode.IsLetter(rune(key[0])) && key[0] != '_':
			return nil, fmt.Errorf("the GML is malformed: want a key, found %s", source.Quote(key))
		}
		next := pair{key: key, line: p.file.Line}
		value, err := p.token()
		switch {
		case err != nil:
		case value == "":
			err = fmt.Errorf("%w: it ends after the key %s", source.ErrTruncated, source.Quote(key))
		case value == "]":
			err = fmt.Errorf("the GML is malformed: the key %s has no value", source.Quote(key))
		case value == "[":
			next.isList = true
			next.list, err = p.pairs(depth + 1)
		default:
			next.value = html.UnescapeString(strings.Trim(value, `"`))
		}
		if err != nil {
			return nil, err
		}
		list = append(list, next)
	}
}

// valueOf returns the value of the first pair with a key, or "".
func valueOf(list []pair, key string) string {
	if i := slices.IndexFunc(list, func(p pair) bool { return p.key == key }); i >= 0 {
		return list[i].value
	}
	return ""
}
