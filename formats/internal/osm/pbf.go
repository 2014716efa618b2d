package osm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/formats/internal/text"
)

// The limits that the PBF format itself sets. A block's holds packed and unpacked.
const (
	maxBlockHeader = 64 << 10
	maxBlock       = 32 << 20
)

// isPBF looks for the type of the first block, after the length of its header.
func isPBF(magic []byte) bool {
	const first = "\x0a\x09OSMHeader"
	if len(magic) < 4 || magic[0] != 0 || magic[1] != 0 {
		return false
	}
	return len(magic) > 4 && bytes.HasPrefix([]byte(first), magic[4:min(len(magic), 4+len(first))])
}

// A pbfReader takes a PBF file apart into its blocks.
//
// The usual library, paulmach/osm, unpacks a block with no limit, and panics in a
// goroutine of its own on nodes that are not dense.
type pbfReader struct {
	in               io.Reader
	packed, unpacked bytes.Buffer
	// read and made count the bytes of all blocks so far, packed and unpacked.
	read, made int64
}

func readPBF(in io.Reader, x *extract) error {
	r, block := pbfReader{in: in}, blockDecoder{extract: x}
	for number := 1; ; number++ {
		start := r.read
		kind, data, err := r.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case kind == "OSMHeader":
			err = checkFeatures(data)
		case kind == "OSMData":
			err = block.decode(data)
		default:
			// To pass it over would lose a damaged block's roads in silence.
			err = fmt.Errorf("%w: its type is %s", errDamaged, source.Quote(kind))
		}
		if err != nil {
			return fmt.Errorf("block %d, at byte %d: %w", number, start, err)
		}
	}
}

// take returns the next bytes, valid until it is called again.
func (r *pbfReader) take(size int64) ([]byte, error) {
	r.packed.Reset()
	n, err := io.CopyN(&r.packed, r.in, size)
	r.read += n
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w: it ends inside this block", source.ErrTruncated)
	}
	return r.packed.Bytes(), err
}

// next returns a block's type and its unpacked content, or io.EOF after the last.
func (r *pbfReader) next() (kind string, data []byte, err error) {
	data, err = r.take(4)
	if len(data) == 0 && errors.Is(err, source.ErrTruncated) {
		return "", nil, io.EOF
	} else if err != nil {
		return "", nil, err
	}
	size := uint64(binary.BigEndian.Uint32(data))
	if size > maxBlockHeader {
		return "", nil, fmt.Errorf("%w: its header has %d bytes, and the limit is %d KiB", errDamaged, size, maxBlockHeader>>10)
	}
	data, err = r.take(int64(size))
	if err != nil {
		return "", nil, err
	}
	header := message{rest: data}
	for size = 0; header.next(); {
		switch header.field {
		case 1:
			kind = string(header.bytes)
		case 3:
			size = header.number
		}
	}
	if header.damaged {
		return "", nil, errDamaged
	}
	if size > maxBlock {
		return "", nil, fmt.Errorf("it has %d bytes, and the limit is %d MiB", size, maxBlock>>20)
	}
	data, err = r.take(int64(size))
	if err == nil {
		data, err = r.unpack(data)
	}
	return kind, data, err
}

// The fields of a Blob.
const (
	blobRaw  = 1
	blobSize = 2
	blobZlib = 3
	blobZstd = 7
)

var unreadCompressions = map[int]string{4: "LZMA", 5: "bzip2", 6: "LZ4"}

func (r *pbfReader) unpack(data []byte) ([]byte, error) {
	var (
		size   uint64
		method int
	)
	blob := message{rest: data}
	for blob.next() {
		if blob.field == blobSize {
			size = blob.number
		} else {
			method, data = blob.field, blob.bytes
		}
	}
	switch {
	case blob.damaged:
		return nil, errDamaged
	case method == blobRaw:
		return data, nil
	case size > maxBlock:
		return nil, fmt.Errorf("it unpacks to %d bytes, and the limit is %d MiB", size, maxBlock>>20)
	case unreadCompressions[method] != "":
		return nil, fmt.Errorf("it is compressed with %s; zlib and zstd are read, and 'osmium cat' converts to them", unreadCompressions[method])
	}
	unpacker, err := newUnpacker(method, data)
	if err == nil {
		defer unpacker.Close()
		r.unpacked.Reset()
		_, err = r.unpacked.ReadFrom(io.LimitReader(unpacker, maxBlock+1))
	}
	n := r.unpacked.Len()
	r.made += int64(n)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: %s", errDamaged, err.Error()) // not wrapped, since it may be io.EOF
	case n > maxBlock:
		return nil, fmt.Errorf("it unpacks to more than the limit of %d MiB", maxBlock>>20)
	case size != 0 && uint64(n) != size:
		return nil, fmt.Errorf("%w: it unpacks to %d bytes, not the %d that it states", errDamaged, n, size)
	case r.made > 2*maxBlock && r.made > text.MaxRatio*r.read:
		return nil, fmt.Errorf("the file expands more than the limit of %d times", text.MaxRatio)
	}
	return r.unpacked.Bytes(), nil
}

func newUnpacker(method int, data []byte) (io.ReadCloser, error) {
	switch method {
	case blobZlib:
		return zlib.NewReader(bytes.NewReader(data))
	case blobZstd:
		decoder, err := zstd.NewReader(bytes.NewReader(data), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxBlock))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	}
	return nil, errors.New("it holds no data")
}

func checkFeatures(data []byte) error {
	const requiredFeatures = 4
	header := message{rest: data}
	for header.next() {
		if header.field != requiredFeatures {
			continue
		}
		switch feature := string(header.bytes); feature {
		case "OsmSchema-V0.6", "DenseNodes", "LocationsOnWays":
		case "HistoricalInformation":
			return errors.New("the file holds the map's history; 'osmium time-filter' takes one moment out of it")
		default:
			return fmt.Errorf("the file needs the feature %s, which is not supported", source.Quote(feature))
		}
	}
	return header.err()
}
