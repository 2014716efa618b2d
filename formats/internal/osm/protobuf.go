package osm

import (
	"errors"

	"google.golang.org/protobuf/encoding/protowire"
)

var errDamaged = errors.New("the block is damaged")

// A message steps through the fields of a Protocol Buffers message, in place.
type message struct {
	rest    []byte
	damaged bool

	field  int
	number uint64 // the value of a varint
	// bytes is the value of a length-delimited field. For a varint it is its
	// encoding, so that it reads as a packed list of one.
	bytes []byte
}

func (m *message) next() bool {
	if len(m.rest) == 0 {
		return false
	}
	field, kind, size := protowire.ConsumeTag(m.rest)
	if size > 0 {
		m.field, m.number, m.bytes, m.rest = int(field), 0, nil, m.rest[size:]
		switch kind {
		case protowire.VarintType:
			m.number, size = protowire.ConsumeVarint(m.rest)
			m.bytes = m.rest[:max(size, 0)]
		case protowire.BytesType:
			m.bytes, size = protowire.ConsumeBytes(m.rest)
		case protowire.Fixed32Type, protowire.Fixed64Type:
			size = protowire.ConsumeFieldValue(field, kind, m.rest)
		default:
			size = -1
		}
	}
	if size < 0 {
		m.rest, m.damaged = nil, true
		return false
	}
	m.rest = m.rest[size:]
	return true
}

func (m *message) err() error {
	if m.damaged {
		return errDamaged
	}
	return nil
}

// A list is a packed field of varints. Reading past its end gives 0, and marks it damaged.
type list struct {
	rest    []byte
	damaged bool
	sum     int64
}

// extend adds another occurrence of the field.
func (l *list) extend(data []byte) {
	if l.rest == nil {
		l.rest = data[:len(data):len(data)]
	} else {
		l.rest = append(l.rest, data...)
	}
}

func (l *list) more() bool { return len(l.rest) > 0 }

// whole reports whether exactly all of the list has been read.
func (l *list) whole() bool { return !l.damaged && !l.more() }

func (l *list) next() uint64 {
	value, size := protowire.ConsumeVarint(l.rest)
	if size < 0 {
		l.rest, l.damaged = nil, true
		return 0
	}
	l.rest = l.rest[size:]
	return value
}

// nextSum reads a list of signed differences.
func (l *list) nextSum() int64 {
	l.sum += protowire.DecodeZigZag(l.next())
	return l.sum
}
