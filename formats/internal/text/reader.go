package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding"
)

// headSize is how far Head looks into a file.
const headSize = 256 << 10

// endOfFileMark is the Ctrl-Z that DOS tools put after the last line.
const endOfFileMark = "\x1a"

// A Reader yields the lines of a file.
type Reader struct {
	// OnGuess, if set, is called with a sample when a code page is assumed.
	OnGuess func(sample string)

	src  io.Reader
	buf  []byte // buf[next:] is read and not yet consumed
	next int
	err  error

	line         int
	unterminated bool

	isUTF8   bool
	guessed  bool
	declared encoding.Encoding
}

// fill reads once more, and reports whether it was still possible to try.
func (r *Reader) fill() bool {
	if r.err != nil {
		return false
	}
	if r.next > 0 {
		r.buf, r.next = r.buf[:copy(r.buf, r.buf[r.next:])], 0
	}
	if len(r.buf) == cap(r.buf) {
		r.buf = slices.Grow(r.buf, len(r.buf))
	}
	n, err := r.src.Read(r.buf[len(r.buf):cap(r.buf)])
	r.buf, r.err = r.buf[:len(r.buf)+n], err
	return true
}

// Head returns the start of the file without consuming it. It stops waiting
// for more as soon as enough is satisfied.
func (r *Reader) Head(enough func(head []byte) bool) []byte {
	for {
		head := bytes.TrimPrefix(r.buf[r.next:], []byte(bom))
		if len(head) >= headSize || enough(head) || !r.fill() {
			return head
		}
	}
}

// Next returns the next line without its ending, valid until the next call. It
// returns false at the end of the file, and on a fault, which Err then gives.
func (r *Reader) Next() ([]byte, bool) {
	for searched := 0; ; {
		rest := r.buf[r.next:]
		end := bytes.IndexByte(rest[searched:], '\n')
		if max(searched+end, searched) > MaxLine {
			r.line++
			r.buf, r.next = nil, 0
			r.err = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLine>>20)
			return nil, false
		}
		if end >= 0 {
			r.next += searched + end + 1
			return r.deliver(rest[:searched+end]), true
		}
		searched = len(rest)
		if searched > MaxLine || r.fill() {
			continue
		}
		rest = bytes.TrimSuffix(rest, []byte(endOfFileMark))
		if len(rest) == 0 || r.Err() != nil {
			return nil, false
		}
		r.next, r.unterminated = len(r.buf), true
		return r.deliver(rest), true
	}
}

// deliver drops a byte-order mark from any line, since files get concatenated.
func (r *Reader) deliver(line []byte) []byte {
	r.line++
	return bytes.TrimPrefix(line, []byte(bom))
}

// Line is the number of the last line read, from 1.
func (r *Reader) Line() int { return r.line }

// Unterminated reports whether the file ended with no line ending.
func (r *Reader) Unterminated() bool { return r.unterminated }

// Err returns the fault that stopped reading, if any.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// All returns the whole file as UTF-8, with no limit on the length of a line.
// After an error, Line is the line at fault, or 0.
func (r *Reader) All(limit int) ([]byte, error) {
	for r.fill() {
		if len(r.buf) > limit {
			return nil, fmt.Errorf("the file is larger than this format's limit of %d MiB", limit>>20)
		}
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	raw := bytes.TrimSuffix(r.buf[r.next:], []byte(endOfFileMark))
	r.buf, r.next = nil, 0
	r.unterminated = !bytes.HasSuffix(raw, []byte("\n"))
	all := make([]byte, 0, len(raw))
	for line := range bytes.Lines(raw) {
		decoded, err := r.Decode(r.deliver(line))
		if err != nil {
			return nil, err
		}
		all = append(all, decoded...)
	}
	return all, nil
}
