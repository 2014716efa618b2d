package keyspace

import (
	"encoding/binary"
	"strconv"
)

// The first release stored a tree without anchors, and its header has no layout.
// The tree's field in Meta counts its chunks, and a label is three uint32: the
// distance's billions, the rest of it, and the parent's slot plus one.
const (
	PlainChunkLabels = 4096
	PlainLabelBytes  = 12
	plainUnreachable = 1<<32 - 1
)

// PlainChunks lists a view's chunks in the first release's layout, given the value
// of its field in Meta. Only trees had any.
func (n Network) PlainChunks(id ViewID, value string) (keys []string) {
	if kind, _ := id.Split(); kind != "tree" {
		return nil
	}
	chunks, _ := strconv.Atoi(value)
	for index := range chunks {
		keys = append(keys, n.Part(id, strconv.Itoa(index)))
	}
	return keys
}

// ReadPlainLabel decodes a label of the first release's layout.
func ReadPlainLabel(record []byte) (dist int64, parent int32, reachable bool) {
	reachable = binary.LittleEndian.Uint32(record) != plainUnreachable
	return readSplit(record), int32(binary.LittleEndian.Uint32(record[8:])) - 1, reachable
}
