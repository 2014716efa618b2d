// Package wire writes and reads the primitives of reoptd's binary formats.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
)

// A Writer appends values to Bytes.
type Writer struct {
	Bytes []byte
}

// Count writes a non-negative number.
func (w *Writer) Count(n int) { w.Bytes = binary.AppendUvarint(w.Bytes, uint64(n)) }

// Int writes a signed number.
func (w *Writer) Int(n int64) { w.Bytes = binary.AppendVarint(w.Bytes, n) }

// Uint64 writes eight bytes.
func (w *Writer) Uint64(n uint64) { w.Bytes = binary.LittleEndian.AppendUint64(w.Bytes, n) }

// Float writes all of f's bits.
func (w *Writer) Float(f float64) { w.Uint64(math.Float64bits(f)) }

// Bool writes one byte.
func (w *Writer) Bool(b bool) {
	if b {
		w.Count(1)
	} else {
		w.Count(0)
	}
}

// Text writes a string after its length.
func (w *Writer) Text(s string) {
	w.Count(len(s))
	w.Bytes = append(w.Bytes, s...)
}

// Blob writes bytes after their length.
func (w *Writer) Blob(b []byte) {
	w.Count(len(b))
	w.Bytes = append(w.Bytes, b...)
}

// A Reader reads what a Writer wrote. After a fault it returns zero values, and
// Close reports it.
type Reader struct {
	rest   []byte
	failed bool
}

// NewReader reads from data.
func NewReader(data []byte) *Reader { return &Reader{rest: data} }

func (r *Reader) fail() { r.rest, r.failed = nil, true }

// Close reports a fault, or bytes left unread.
func (r *Reader) Close() error {
	if r.failed || len(r.rest) > 0 {
		return errors.New("the encoding is damaged")
	}
	return nil
}

// Count reads a number from 0 to limit.
func (r *Reader) Count(limit int) int {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || n > uint64(limit) {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return int(n)
}

// Length reads how many items follow. Each takes a byte at least, so damaged
// input cannot ask for much more memory than its own size.
func (r *Reader) Length() int { return r.Count(len(r.rest)) }

// Int reads a signed number.
func (r *Reader) Int() int64 {
	n, size := binary.Varint(r.rest)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// Uint64 reads eight bytes.
func (r *Reader) Uint64() uint64 {
	if b := r.take(8); len(b) == 8 {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

// Float reads a float.
func (r *Reader) Float() float64 { return math.Float64frombits(r.Uint64()) }

// Bool reads a truth value.
func (r *Reader) Bool() bool { return r.Count(1) == 1 }

// Text reads a string.
func (r *Reader) Text() string { return string(r.Blob()) }

// Blob reads bytes, which share the Reader's memory.
func (r *Reader) Blob() []byte { return r.take(r.Length()) }

// Copy reads bytes into memory of their own.
func (r *Reader) Copy() []byte { return bytes.Clone(r.Blob()) }

func (r *Reader) take(n int) []byte {
	if n > len(r.rest) {
		r.fail()
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}
