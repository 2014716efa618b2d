package kafka

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Record is one committed Kafka message.
type Record struct {
	Offset int64
	// Time is in Unix milliseconds.
	Time       int64
	Key, Value []byte
	// Err is set when a whole batch, which Value then holds, cannot be unpacked.
	Err error
}

// Fetched is a stretch of a partition.
type Fetched struct {
	Records []Record
	// Next is where the following stretch starts, and End where the partition
	// ended, short of any open transaction.
	Next, End int64
	// Compacted counts the stretch's offsets that the broker has removed.
	Compacted int64
	// Throttle is how long a quota makes the next read wait.
	Throttle time.Duration
}

// The layout of a record batch.
const (
	lengthAt, lengthEnd = 8, 12
	magicAt             = 16
	checkedFrom         = 21

	codecMask         = 0x07
	flagAppendTime    = 0x08
	flagTransactional = 0x10
	flagControl       = 0x20

	maxUnpacked = 256 << 20
)

var (
	castagnoli       = crc32.MakeTable(crc32.Castagnoli)
	errDamagedRecord = errors.New("a record is malformed")
)

// decodeBatches keeps the committed records at or after offset.
func decodeBatches(p *kmsg.FetchResponseTopicPartition, offset int64) (Fetched, error) {
	out := Fetched{Next: offset, End: p.LastStableOffset}
	if out.End < 0 {
		out.End = p.HighWatermark
	}
	aborted := newAbortFilter(p.AbortedTransactions)
	// The broker may cut the last batch short.
	for data := p.RecordBatches; len(data) > magicAt; {
		size := lengthEnd + int(binary.BigEndian.Uint32(data[lengthAt:]))
		if size > len(data) {
			break
		}
		var batch kmsg.RecordBatch
		switch raw := data[:size]; {
		case data[magicAt] != 2:
			return Fetched{}, fmt.Errorf("offset %d is in a message format older than Kafka 0.11", out.Next)
		case batch.ReadFrom(raw) != nil || crc32.Checksum(raw[checkedFrom:], castagnoli) != uint32(batch.CRC):
			return Fetched{}, fmt.Errorf("the batch at offset %d fails its checksum", out.Next)
		}
		data = data[size:]
		end := batch.FirstOffset + int64(batch.LastOffsetDelta) + 1
		wanted := aborted.keeps(&batch, end)
		if end > out.Next {
			out.Compacted += max(0, batch.FirstOffset-out.Next) + end - batch.FirstOffset - int64(batch.NumRecords)
			if wanted {
				out.add(&batch, end)
			}
			out.Next = end
		}
	}
	return out, nil
}

// An abortFilter follows which producers are inside an aborted transaction.
type abortFilter struct {
	ahead  []kmsg.FetchResponseTopicPartitionAbortedTransaction
	inside []int64
}

func newAbortFilter(list []kmsg.FetchResponseTopicPartitionAbortedTransaction) abortFilter {
	slices.SortFunc(list, func(a, b kmsg.FetchResponseTopicPartitionAbortedTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	})
	return abortFilter{ahead: list}
}

// keeps reports whether a batch holds committed data. It must see every batch.
func (f *abortFilter) keeps(batch *kmsg.RecordBatch, end int64) bool {
	for len(f.ahead) > 0 && f.ahead[0].FirstOffset < end {
		f.inside, f.ahead = append(f.inside, f.ahead[0].ProducerID), f.ahead[1:]
	}
	if batch.Attributes&flagControl != 0 {
		f.inside = slices.DeleteFunc(f.inside, func(producer int64) bool { return producer == batch.ProducerID })
		return false
	}
	return batch.Attributes&flagTransactional == 0 || !slices.Contains(f.inside, batch.ProducerID)
}

func (f *Fetched) add(batch *kmsg.RecordBatch, end int64) {
	before := len(f.Records)
	if err := f.addRecords(batch); err != nil {
		// Its checksum is right, so fetching it again would not help.
		err = fmt.Errorf("the batch of offsets %d to %d cannot be unpacked: %w", batch.FirstOffset, end-1, err)
		f.Records = append(f.Records[:before], Record{Offset: end - 1, Time: batch.MaxTimestamp, Value: batch.Records, Err: err})
	}
}

func (f *Fetched) addRecords(batch *kmsg.RecordBatch) error {
	data, err := unpack(batch)
	if err != nil {
		return err
	}
	f.Records = slices.Grow(f.Records, min(max(0, int(batch.NumRecords)), len(data)))
	all := cursor{rest: data}
	for range batch.NumRecords {
		body := all.bytes()
		if len(body) == 0 {
			return errDamagedRecord
		}
		fields := cursor{rest: body[1:]}
		record := Record{Time: batch.FirstTimestamp + fields.int(), Offset: batch.FirstOffset + fields.int(), Key: fields.bytes(), Value: fields.bytes()}
		if fields.failed {
			return errDamagedRecord
		}
		if batch.Attributes&flagAppendTime != 0 {
			record.Time = batch.MaxTimestamp
		}
		if record.Offset >= f.Next {
			f.Records = append(f.Records, record)
		}
	}
	return nil
}

// decompressor stops at maxUnpacked. franz-go offers that limit only as a client's setting.
var decompressor = sync.OnceValues(func() (kgo.Decompressor, error) {
	client, err := kgo.NewClient(kgo.MaxDecompressBatchBytes(maxUnpacked), kgo.DisableClientMetrics())
	if err != nil {
		return nil, err
	}
	defer client.Close()
	return client.OptValue(kgo.WithDecompressor).(kgo.Decompressor), nil
})

func unpack(batch *kmsg.RecordBatch) ([]byte, error) {
	codec := kgo.CompressionCodecType(batch.Attributes & codecMask)
	if codec == kgo.CodecNone || batch.NumRecords == 0 {
		return batch.Records, nil
	}
	unpacker, err := decompressor()
	if err != nil {
		return nil, err
	}
	unpacked, err := unpacker.Decompress(batch.Records, codec)
	if errors.Is(err, kgo.ErrMaxDecompress) {
		return nil, fmt.Errorf("it is above the limit of %d bytes", maxUnpacked)
	}
	return unpacked, err
}

// A cursor reads the varint-prefixed fields of records.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) int() int64 {
	n, size := binary.Varint(c.rest)
	if size <= 0 {
		c.failed = true
		return 0
	}
	c.rest = c.rest[size:]
	return n
}

func (c *cursor) bytes() []byte {
	n := c.int()
	c.failed = c.failed || n > int64(len(c.rest))
	if c.failed || n < 0 {
		return nil
	}
	field := c.rest[:n:n]
	c.rest = c.rest[n:]
	return field
}
