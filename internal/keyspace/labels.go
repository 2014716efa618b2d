package keyspace

import "encoding/binary"

// A tree is two arrays. A node's label names its anchor and holds its distance
// from that; the anchor holds its own distance from the root. So a subtree that
// moves as a whole changes its anchors alone, and a distance is two look-ups.
//
// Numbers are little-endian. Lua's hold only 53 bits, so one that may be larger
// is split in decimal, into its billions and the rest.
//
//	label, narrow   parent+1: 3 bytes   anchor: 3   offset: 6
//	label, wide     parent+1: 4         anchor: 4   offset: 4+4
//	anchor          distance: 4+4       and in a tree with named roots, the root's number: 4
//
// An unreachable node's label is all zeros.
const (
	Labels  = "labels"
	Anchors = "anchors"
	// Roots maps a root's name to its node's id, and RootNames its number to its name.
	Roots     = "roots"
	RootNames = "names"

	// ChunkRecords is how many records of an array one key holds. Records of zeros
	// at a chunk's end may be left out.
	ChunkRecords = 1 << 15

	billion = 1_000_000_000
)

// A Layout is the "layout" field of a tree's header, and says how wide its labels are.
type Layout string

// The layouts.
const (
	Narrow Layout = "2"
	Wide   Layout = "2w"

	// A narrow label's slots, anchors and offsets are below these.
	NarrowSlots  = 1<<24 - 1
	NarrowOffset = 1 << 48
)

// A Label is one node's record. Anchor is 0 if the node is unreachable, and Parent
// is -1 if it has none.
type Label struct {
	Offset         int64
	Parent, Anchor int32
}

// LabelBytes is the size of a label.
func (l Layout) LabelBytes() int {
	if l == Wide {
		return 16
	}
	return 12
}

// PutLabel writes a label at the start of out.
func (l Layout) PutLabel(out []byte, label Label) {
	if label.Anchor == 0 {
		label = Label{Parent: -1}
	}
	parent, anchor, offset := uint64(label.Parent+1), uint64(label.Anchor), uint64(label.Offset)
	if l == Wide {
		binary.LittleEndian.PutUint64(out, parent|anchor<<32)
		putSplit(out[8:], offset)
		return
	}
	binary.LittleEndian.PutUint64(out, parent|anchor<<24|offset<<48)
	binary.LittleEndian.PutUint32(out[8:], uint32(offset>>16))
}

// ReadLabel is the inverse of PutLabel.
func (l Layout) ReadLabel(record []byte) Label {
	head := binary.LittleEndian.Uint64(record)
	if l == Wide {
		return Label{Offset: readSplit(record[8:]), Parent: int32(head) - 1, Anchor: int32(head >> 32)}
	}
	const mask = 1<<24 - 1
	offset := head>>48 | uint64(binary.LittleEndian.Uint32(record[8:]))<<16
	return Label{Offset: int64(offset), Parent: int32(head&mask) - 1, Anchor: int32(head >> 24 & mask)}
}

// An Anchor is one anchor's record. Only a tree with named roots stores Root.
type Anchor struct {
	Dist int64
	Root int32
}

// AnchorBytes is the size of an anchor.
func AnchorBytes(namedRoots bool) int {
	if namedRoots {
		return 12
	}
	return 8
}

// PutAnchor fills record, whose length is AnchorBytes.
func PutAnchor(record []byte, anchor Anchor) {
	putSplit(record, uint64(anchor.Dist))
	if len(record) > 8 {
		binary.LittleEndian.PutUint32(record[8:], uint32(anchor.Root))
	}
}

// ReadAnchor is the inverse of PutAnchor.
func ReadAnchor(record []byte) Anchor {
	anchor := Anchor{Dist: readSplit(record)}
	if len(record) > 8 {
		anchor.Root = int32(binary.LittleEndian.Uint32(record[8:]))
	}
	return anchor
}

func putSplit(out []byte, n uint64) { binary.LittleEndian.PutUint64(out, n/billion|n%billion<<32) }

func readSplit(in []byte) int64 {
	return int64(binary.LittleEndian.Uint32(in))*billion + int64(binary.LittleEndian.Uint32(in[4:]))
}
