package keyspace

import (
	"strconv"
	"strings"
)

// A Part is a table of a packed view, or an array with so many chunks.
type Part struct {
	Name   string
	Array  bool
	Chunks int
}

// FormatParts writes a view's Parts field, such as "labels:9 anchors:1 roots".
func FormatParts(parts []Part) string {
	words := make([]string, len(parts))
	for i, part := range parts {
		words[i] = part.Name
		if part.Array {
			words[i] += ":" + strconv.Itoa(part.Chunks)
		}
	}
	return strings.Join(words, " ")
}

// ParseParts is the inverse of FormatParts.
func ParseParts(field string) []Part {
	var parts []Part
	for word := range strings.FieldsSeq(field) {
		name, count, array := strings.Cut(word, ":")
		chunks, _ := strconv.Atoi(count)
		parts = append(parts, Part{name, array, chunks})
	}
	return parts
}

// PartKeys lists the keys that a part takes.
func (n Network) PartKeys(id ViewID, part Part) []string {
	if !part.Array {
		return []string{n.Part(id, part.Name)}
	}
	var keys []string
	for index := range part.Chunks {
		keys = append(keys, n.Chunk(id, part.Name, index))
	}
	return keys
}
