// Package osmgen writes OpenStreetMap PBF files for tests and benchmarks.
package osmgen

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"

	"github.com/klauspost/compress/zlib"
	"google.golang.org/protobuf/encoding/protowire"
)

const elementsPerBlock = 8000

// A Writer takes nodes and then ways. Tags are keys and values in turn.
type Writer struct {
	out io.Writer
	err error

	strings  map[string]uint64
	table    []byte
	elements int
	ways     []byte
	// The dense nodes' lists, and the last id, latitude and longitude in them.
	ids, lats, lons, tags []byte
	last                  [3]int64
}

// NewWriter starts a file.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{out: out}
	_, w.err = out.Write(Block("OSMHeader", Field(Field(nil, 4, []byte("OsmSchema-V0.6")), 4, []byte("DenseNodes"))))
	return w
}

// Field appends a length-delimited field to a message.
func Field(message []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), value)
}

// Varint appends a numeric field to a message.
func Varint(message []byte, number protowire.Number, value uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(message, number, protowire.VarintType), value)
}

// Block compresses and frames a block's content.
func Block(kind string, content []byte) []byte {
	var packed bytes.Buffer
	z, _ := zlib.NewWriterLevel(&packed, zlib.BestSpeed) // the level is valid, and a Buffer cannot fail
	_, _ = z.Write(content)
	_ = z.Close()
	return Frame(kind, Field(Varint(nil, 2, uint64(len(content))), 3, packed.Bytes()))
}

// Frame puts a header before a Blob.
func Frame(kind string, blob []byte) []byte {
	header := Varint(Field(nil, 1, []byte(kind)), 3, uint64(len(blob)))
	return append(append(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header...), blob...)
}

func (w *Writer) appendString(list []byte, s string) []byte {
	if w.strings == nil {
		w.strings, w.table = map[string]uint64{"": 0}, Field(nil, 1, nil)
	}
	index, known := w.strings[s]
	if !known {
		index = uint64(len(w.strings))
		w.strings[s], w.table = index, Field(w.table, 1, []byte(s))
	}
	return protowire.AppendVarint(list, index)
}

func appendDifference(list []byte, value int64, last *int64) []byte {
	list = protowire.AppendVarint(list, protowire.EncodeZigZag(value-*last))
	*last = value
	return list
}

// Node writes a node.
func (w *Writer) Node(id int64, lon, lat float64, tags ...string) {
	w.ids = appendDifference(w.ids, id, &w.last[0])
	w.lats = appendDifference(w.lats, int64(math.Round(lat*1e7)), &w.last[1])
	w.lons = appendDifference(w.lons, int64(math.Round(lon*1e7)), &w.last[2])
	for _, s := range tags {
		w.tags = w.appendString(w.tags, s)
	}
	w.tags = w.appendString(w.tags, "")
	w.added()
}

// Way writes a way.
func (w *Writer) Way(id int64, nodes []int64, tags ...string) {
	if w.ids != nil {
		w.flush()
	}
	var (
		keysAndValues [2][]byte
		refs          []byte
		last          int64
	)
	for i, s := range tags {
		keysAndValues[i%2] = w.appendString(keysAndValues[i%2], s)
	}
	for _, node := range nodes {
		refs = appendDifference(refs, node, &last)
	}
	w.ways = Field(w.ways, 3, Field(Field(Field(Varint(nil, 1, uint64(id)), 2, keysAndValues[0]), 3, keysAndValues[1]), 8, refs))
	w.added()
}

func (w *Writer) added() {
	w.elements++
	if w.elements == elementsPerBlock {
		w.flush()
	}
}

func (w *Writer) flush() {
	group := w.ways
	if w.ids != nil {
		group = Field(nil, 2, Field(Field(Field(Field(nil, 1, w.ids), 8, w.lats), 9, w.lons), 10, w.tags))
	}
	if w.err == nil && group != nil {
		_, w.err = w.out.Write(Block("OSMData", Field(Field(nil, 1, w.table), 2, group)))
	}
	*w = Writer{out: w.out, err: w.err}
}

// Close ends the file, and returns the first error of writing it.
func (w *Writer) Close() error {
	w.flush()
	return w.err
}

// City writes a grid of side × side nodes, 30 m apart. Every row and every fourth
// column is a street, with avenues and one-way streets among them.
func City(out io.Writer, side int) error {
	const step, wayNodes = 0.00027, 16
	w := NewWriter(out)
	id := func(row, column int) int64 { return 5_000_000_000 + int64(row*side+column) }
	for row := range side {
		for column := range side {
			jitter := float64((row*31+column*17)%13) * step / 40
			w.Node(id(row, column), 10+float64(column)*step+jitter, 1+float64(row)*step-jitter)
		}
	}
	ways := int64(0)
	street := func(line int, at func(i int) int64) {
		tags := []string{"highway", "residential"}
		if line%32 == 0 {
			tags = []string{"highway", "primary", "maxspeed", "60"}
		} else if line%12 == 4 {
			tags = append(tags, "oneway", "yes")
		}
		for start := 0; start < side-1; start += wayNodes {
			var nodes []int64
			for i := start; i <= min(start+wayNodes, side-1); i++ {
				nodes = append(nodes, at(i))
			}
			ways++
			w.Way(ways, nodes, tags...)
		}
	}
	for line := range side {
		street(line, func(i int) int64 { return id(line, i) })
		if line%4 == 0 {
			street(line, func(i int) int64 { return id(i, line) })
		}
	}
	return w.Close()
}
