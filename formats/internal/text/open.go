// Package text turns a file, however it was compressed, encoded or
// line-ended, into UTF-8 lines. Every reader of package formats goes through it.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// Limits on what a file may hold.
const (
	MaxLine         = 16 << 20 // bytes in a line
	MaxDecompressed = 8 << 30  // bytes that a gzip stream may expand to
	MaxRatio        = 500      // expansion of a gzip stream, once past ratioFloor

	ratioFloor = 64 << 20
	blockSize  = 64 << 10
)

// Unpack undoes gzip, if src has it. It waits only for the first few bytes, so a
// pipe that is still being written can be followed.
func Unpack(src io.Reader) (*bufio.Reader, error) {
	raw := &counter{src: src}
	in := bufio.NewReader(raw)
	magic, err := peekMagic(in)
	if err == nil && bytes.HasPrefix(magic, []byte("\x1f\x8b")) {
		var unzipped *gzip.Reader
		unzipped, err = gzip.NewReader(bufio.NewReaderSize(in, blockSize))
		if err != nil {
			return nil, gzipError(err)
		}
		in = bufio.NewReader(&inflater{src: unzipped, raw: raw})
		_, err = peekMagic(in)
	}
	return in, err
}

// NewReader reads lines from what Unpack returned. A byte-order mark decides
// the encoding, then the named encoding if there is one, then the content.
func NewReader(in *bufio.Reader, encodingName string) (*Reader, error) {
	magic, err := peekMagic(in)
	if err != nil {
		return nil, err
	}
	decoded, known, err := transcode(in, magic, encodingName)
	if err != nil {
		return nil, err
	}
	return &Reader{src: &newlines{src: decoded}, buf: make([]byte, 0, blockSize), isUTF8: known}, nil
}

func peekMagic(in *bufio.Reader) ([]byte, error) {
	magic, err := in.Peek(4)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return magic, err
}

type counter struct {
	src io.Reader
	n   int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.src.Read(p)
	c.n += int64(n)
	return n, err
}

// inflater bounds the output of a gzip stream and words its errors.
type inflater struct {
	src io.Reader
	raw *counter
	n   int64
}

func (z *inflater) Read(p []byte) (int, error) {
	n, err := z.src.Read(p)
	z.n += int64(n)
	switch {
	case z.n > MaxDecompressed:
		return 0, fmt.Errorf("the file expands to more than the limit of %d GiB", MaxDecompressed>>30)
	case z.n > ratioFloor && z.n > MaxRatio*z.raw.n:
		return 0, fmt.Errorf("the file expands more than the limit of %d times; if that is intended, unpack it first", MaxRatio)
	case err != nil && !errors.Is(err, io.EOF):
		return n, gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("the file is truncated: its gzip stream ends early")
	}
	return fmt.Errorf("the gzip stream is damaged: %w", err)
}

// newlines rewrites CRLF and a lone CR as LF.
type newlines struct {
	src     io.Reader
	afterCR bool
}

func (l *newlines) Read(p []byte) (int, error) {
	n, err := l.src.Read(p)
	if !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, c := range p[:n] {
		skip := l.afterCR && c == '\n'
		l.afterCR = c == '\r'
		if l.afterCR {
			c = '\n'
		}
		if !skip {
			p[kept] = c
			kept++
		}
	}
	return kept, err
}
