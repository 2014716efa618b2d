package state

import (
	"encoding/binary"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

// The packed forms, which read.lua decodes too. Numbers are little-endian.
//
// A tree is a row of chunks, each a string of labels. A label is three uint32:
// the distance's billions, the rest of it, and the parent's slot plus one. The
// distance is split in decimal because Lua's numbers hold only 53 bits.
//
// A page of names is pageNames+1 uint16 offsets into the ids that follow them.
const (
	labelBytes  = 12
	chunkLabels = 4096
	billion     = 1_000_000_000
	unreachable = 1<<32 - 1

	pageNames  = 32
	pageHeader = 2 * (pageNames + 1)
)

func chunksFor(slots int) int { return (slots + chunkLabels - 1) / chunkLabels }

func appendLabels(out []byte, t *tree.Tree, first, end graph.Node) []byte {
	start, size := len(out), int(end-first)*labelBytes
	out = slices.Grow(out, size)[:start+size]
	for n, rest := first, out[start:]; n < end; n, rest = n+1, rest[labelBytes:] {
		label := (*[labelBytes]byte)(rest)
		packed := uint64(unreachable)
		if dist := uint64(t.Dist(n)); dist != uint64(graph.Inf) {
			packed = dist/billion | dist%billion<<32
		}
		binary.LittleEndian.PutUint64(label[:8], packed)
		binary.LittleEndian.PutUint32(label[8:], uint32(t.Parent(n)+1))
	}
	return out
}

func readLabel(label []byte) (dist int64, parent graph.Node) {
	high, low := binary.LittleEndian.Uint32(label), binary.LittleEndian.Uint32(label[4:])
	if high == unreachable {
		return graph.Inf, graph.None
	}
	return int64(high)*billion + int64(low), graph.Node(binary.LittleEndian.Uint32(label[8:])) - 1
}

func appendPage(out []byte, g *graph.Graph, page int) []byte {
	start := len(out)
	out = append(out, make([]byte, pageHeader)...)
	for i := range pageNames {
		if n := page*pageNames + i; n < g.NumSlots() {
			out = append(out, g.ID(graph.Node(n))...)
		}
		binary.LittleEndian.PutUint16(out[start+2*i+2:], uint16(len(out)-start-pageHeader))
	}
	return out
}

// readName returns "" for a free slot or a damaged page.
func readName(page string, i int) string {
	if len(page) < pageHeader {
		return ""
	}
	offset := func(i int) int { return pageHeader + int(page[2*i]) + int(page[2*i+1])<<8 }
	if from, to := offset(i), offset(i+1); from <= to && to <= len(page) {
		return page[from:to]
	}
	return ""
}
