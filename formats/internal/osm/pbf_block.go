package osm

import (
	"fmt"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// maxStrings bounds a block's table of strings. Writers put 8,000 elements in a block.
const maxStrings = 2_000_000

// A blockDecoder passes the elements of PrimitiveBlocks to an extract.
type blockDecoder struct {
	*extract
	strings []string
	// A coordinate is offset + granularity × its stored value, in nanodegrees.
	granularity, lonOffset, latOffset float64

	tags     tags
	wayNodes []int64
}

func (d *blockDecoder) decode(data []byte) error {
	const stringTable, group, granularity, latOffset, lonOffset = 1, 2, 17, 19, 20
	d.strings, d.granularity, d.lonOffset, d.latOffset = d.strings[:0], 100, 0, 0
	block := message{rest: data}
	for block.next() {
		switch block.field {
		case stringTable:
			if err := d.readStrings(block.bytes); err != nil {
				return err
			}
		case granularity:
			d.granularity = float64(block.number)
		case latOffset:
			d.latOffset = float64(int64(block.number))
		case lonOffset:
			d.lonOffset = float64(int64(block.number))
		}
	}
	// The groups need the fields above, which may come after them.
	for block = (message{rest: data}); block.next(); {
		if block.field != group {
			continue
		}
		if err := d.readGroup(block.bytes); err != nil {
			return err
		}
	}
	return block.err()
}

func (d *blockDecoder) readStrings(data []byte) error {
	all, table := string(data), message{rest: data}
	for table.next() {
		if len(d.strings) == maxStrings {
			return fmt.Errorf("it has more than the limit of %d strings", maxStrings)
		}
		end := len(data) - len(table.rest)
		d.strings = append(d.strings, all[end-len(table.bytes):end])
	}
	return table.err()
}

// The kinds of element, as the fields of a PrimitiveGroup.
const (
	plainNode = 1 + iota
	denseNodes
	wayElement
	relationElement
)

// An element has the fields of a Node, DenseNodes, Way or Relation, by their numbers.
type element [11]list

const (
	fieldID        = 1
	fieldKeys      = 2
	fieldValues    = 3
	fieldLat       = 8
	fieldLon       = 9
	fieldDenseTags = 10
	fieldWayNodes  = 8
	fieldWayLat    = 9
	fieldWayLon    = 10
)

func (d *blockDecoder) readGroup(data []byte) error {
	group := message{rest: data}
	for group.next() {
		var e element
		fields := message{rest: group.bytes}
		for fields.next() {
			if fields.field < len(e) {
				e[fields.field].extend(fields.bytes)
			}
		}
		if fields.damaged {
			return errDamaged
		}
		if err := d.readElement(group.field, &e); err != nil {
			return err
		}
	}
	return group.err()
}

func (d *blockDecoder) readElement(kind int, e *element) error {
	if kind == denseNodes {
		return d.readDenseNodes(e)
	}
	keys, values := &e[fieldKeys], &e[fieldValues]
	for d.tags = d.tags[:0]; keys.more(); {
		if err := d.addTag(keys.next(), values.next()); err != nil {
			return err
		}
	}
	if !keys.whole() || !values.whole() {
		return errDamaged
	}
	switch kind {
	case plainNode:
		return d.readNode(e)
	case wayElement:
		return d.readWay(e)
	case relationElement:
		d.addRelation(d.tags)
	}
	return nil
}

func (d *blockDecoder) addTag(key, value uint64) error {
	if max(key, value) >= uint64(len(d.strings)) {
		return fmt.Errorf("%w: a tag names string %d of %d", errDamaged, max(key, value), len(d.strings))
	}
	if len(d.tags) == maxTags {
		return errManyTags
	}
	d.tags = append(d.tags, tag{d.strings[key], d.strings[value]})
	return nil
}

func (d *blockDecoder) nextPosition(lon, lat *list) geo.Point {
	return geo.Point{
		X: (d.lonOffset + d.granularity*float64(lon.nextSum())) / 1e9,
		Y: (d.latOffset + d.granularity*float64(lat.nextSum())) / 1e9,
	}
}

// readNode reads the next node of a dense list, or the only one of a plain node.
func (d *blockDecoder) readNode(e *element) error {
	id, at := e[fieldID].nextSum(), d.nextPosition(&e[fieldLon], &e[fieldLat])
	if e[fieldID].damaged || e[fieldLon].damaged || e[fieldLat].damaged {
		return fmt.Errorf("%w: a node lacks its id or its position", errDamaged)
	}
	return d.addNode(id, at, d.tags)
}

func (d *blockDecoder) readDenseNodes(e *element) error {
	// Each node's keys and values alternate up to a 0. The list is empty if no node has any.
	tags := &e[fieldDenseTags]
	for e[fieldID].more() {
		for d.tags = d.tags[:0]; tags.more(); {
			key := tags.next()
			if key == 0 {
				break
			}
			if err := d.addTag(key, tags.next()); err != nil {
				return err
			}
		}
		if err := d.readNode(e); err != nil {
			return err
		}
	}
	if !tags.whole() || !e[fieldLon].whole() || !e[fieldLat].whole() {
		return errDamaged
	}
	return nil
}

func (d *blockDecoder) readWay(e *element) error {
	nodes, lon, lat := &e[fieldWayNodes], &e[fieldWayLon], &e[fieldWayLat]
	for d.wayNodes = d.wayNodes[:0]; nodes.more(); {
		id := nodes.nextSum()
		d.wayNodes = append(d.wayNodes, id)
		if !lon.more() {
			continue
		}
		// With LocationsOnWays, a node that the file lacks is put off the Earth.
		if at := d.nextPosition(lon, lat); at.OnEarth() {
			if err := d.addNode(id, at, nil); err != nil {
				return err
			}
		}
	}
	if !nodes.whole() || !lon.whole() || !lat.whole() {
		return errDamaged
	}
	return d.addWay(d.wayNodes, d.tags)
}
