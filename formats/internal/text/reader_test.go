package text

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestLinesAcrossReads(t *testing.T) {
	long := strings.Repeat("x", 3*blockSize)
	r, err := open(iotest.OneByteReader(strings.NewReader("\ufeffa\r\n\r\nb\rc\n" + long + "\r\n\ufeffd")))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for line, ok := r.Next(); ok; line, ok = r.Next() {
		got = append(got, string(line))
	}
	if !slices.Equal(got, []string{"a", "", "b", "c", long, "d"}) || r.Err() != nil || r.Line() != 6 || !r.Unterminated() {
		t.Errorf("lines %.10q, error %v, line %d", got, r.Err(), r.Line())
	}
}

func TestSizeLimits(t *testing.T) {
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	_, _ = w.Write(bytes.Repeat([]byte(strings.Repeat(" ", 1<<16-1)+"\n"), 16)) // a Buffer cannot fail
	w.Close()
	bomb := bytes.Repeat(member.Bytes(), 2*ratioFloor>>20)

	r, err := open(bytes.NewReader(bomb))
	if err != nil {
		t.Fatal(err)
	}
	for _, ok := r.Next(); ok; _, ok = r.Next() {
	}
	if r.Err() == nil || !strings.Contains(r.Err().Error(), "limit of 500 times") {
		t.Errorf("by line: error %v", r.Err())
	}

	r, err = open(bytes.NewReader(bomb))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.All(1 << 20); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Errorf("whole: error %v", err)
	}
}

func open(src io.Reader) (*Reader, error) {
	in, err := Unpack(src)
	if err != nil {
		return nil, err
	}
	return NewReader(in, "")
}
