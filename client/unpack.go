package client

import (
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/keyspace"
)

// A decoded label is what any layout says about one slot.
type decoded struct {
	reachable bool
	dist      int64
	parent    int32
	root      int32
}

// A decoder reports false if the slot's records are not all there.
type decoder func(slot int) (decoded, bool)

func (s *storedTree) unpack() (tree *Tree, whole bool) {
	tree = &Tree{Root: s.header["root"], Direction: events.Direction(s.header["direction"]), Limit: events.Decimal(s.header["limit"])}
	tree.Offset, _ = strconv.ParseInt(s.offset, 10, 64)
	decimals, err := strconv.Atoi(s.header["decimals"])
	ids, whole := s.ids()
	if err != nil || !whole {
		return nil, false
	}
	var rootNames map[string]string
	if tree.Root == "" {
		if s.tables[keyspace.Roots] == nil || s.tables[keyspace.RootNames] == nil {
			return nil, false
		}
		tree.Roots, tree.Nearest, rootNames = s.tables[keyspace.Roots].Val(), map[string]string{}, s.tables[keyspace.RootNames].Val()
	}
	decode := s.plainDecoder()
	if s.shape.layout != "" {
		decode = s.anchoredDecoder(tree.Root == "")
	}
	tree.Labels = make(map[string]Label, len(ids))
	for slot, id := range ids {
		if id == "" {
			continue
		}
		d, ok := decode(slot)
		if !ok || int(d.parent) >= len(ids) {
			return nil, false
		}
		label := Label{Dist: events.Inf}
		if d.reachable {
			label.Dist = events.FormatUnits(d.dist, decimals)
		}
		if d.reachable && d.parent >= 0 {
			label.Parent = ids[d.parent]
		}
		tree.Labels[id] = label
		if d.reachable && tree.Nearest != nil {
			name := rootNames[strconv.Itoa(int(d.root))]
			if tree.Roots[name] == "" {
				return nil, false
			}
			tree.Nearest[id] = name
		}
	}
	return tree, tree.Root == "" || len(tree.Labels) > 0
}

// ids lists the nodes' ids by slot.
func (s *storedTree) ids() (ids []string, whole bool) {
	ids = make([]string, len(s.pages)*keyspace.PageSlots)
	for number := range len(s.pages) {
		page := s.pages[strconv.Itoa(number)]
		if page == "" {
			return nil, false
		}
		for i := range keyspace.PageSlots {
			ids[number*keyspace.PageSlots+i] = keyspace.ReadID(page, i)
		}
	}
	return ids, true
}

func (s *storedTree) plainDecoder() decoder {
	labels := newArray(s.arrays[keyspace.Labels], keyspace.PlainChunkLabels, keyspace.PlainLabelBytes)
	return func(slot int) (d decoded, ok bool) {
		record, _ := labels.record(slot)
		if record != nil {
			d.dist, d.parent, d.reachable = keyspace.ReadPlainLabel(record)
		}
		return d, record != nil
	}
}

func (s *storedTree) anchoredDecoder(namedRoots bool) decoder {
	labels := newArray(s.arrays[keyspace.Labels], keyspace.ChunkRecords, s.shape.layout.LabelBytes())
	anchors := newArray(s.arrays[keyspace.Anchors], keyspace.ChunkRecords, keyspace.AnchorBytes(namedRoots))
	return func(slot int) (decoded, bool) {
		record, ok := labels.record(slot)
		if record == nil {
			return decoded{}, ok
		}
		label := s.shape.layout.ReadLabel(record)
		if label.Anchor == 0 {
			return decoded{}, true
		}
		var anchor keyspace.Anchor
		record, ok = anchors.record(int(label.Anchor))
		if record != nil {
			anchor = keyspace.ReadAnchor(record)
		}
		return decoded{true, anchor.Dist + label.Offset, label.Parent, anchor.Root}, ok
	}
}

// An array is records of one size, in chunks.
type array struct {
	chunks                    [][]byte
	chunkRecords, recordBytes int
}

func newArray(replies []*redis.StringCmd, chunkRecords, recordBytes int) array {
	a := array{make([][]byte, len(replies)), chunkRecords, recordBytes}
	for i, reply := range replies {
		a.chunks[i], _ = reply.Bytes()
	}
	return a
}

// record returns nil for one that lies past its chunk's end.
func (a array) record(i int) (record []byte, chunkExists bool) {
	index, at := i/a.chunkRecords, i%a.chunkRecords*a.recordBytes
	if index < 0 || index >= len(a.chunks) || len(a.chunks[index]) == 0 {
		return nil, false
	}
	if at+a.recordBytes > len(a.chunks[index]) {
		return nil, true
	}
	return a.chunks[index][at : at+a.recordBytes], true
}
