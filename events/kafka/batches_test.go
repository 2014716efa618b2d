package kafka

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// batch encodes records at the given deltas, in a batch that spans [first, last].
func batch(first, last, producer int64, attributes int16, deltas ...int32) []byte {
	b := kmsg.RecordBatch{FirstOffset: first, LastOffsetDelta: int32(last - first), Magic: 2, Attributes: attributes, ProducerID: producer, NumRecords: int32(len(deltas))}
	for _, delta := range deltas {
		record := kmsg.Record{OffsetDelta: delta, Value: []byte("v")}
		record.Length = int32(len(record.AppendTo(nil)) - 1)
		b.Records = record.AppendTo(b.Records)
	}
	b.Length = int32(len(b.AppendTo(nil)) - lengthEnd)
	data := b.AppendTo(nil)
	binary.BigEndian.PutUint32(data[magicAt+1:], crc32.Checksum(data[checkedFrom:], castagnoli))
	return data
}

const marker = flagTransactional | flagControl

var mixed = slices.Concat(
	batch(0, 2, -1, 0, 0, 1, 2),
	batch(3, 4, 7, flagTransactional, 0, 1), // aborted
	batch(5, 5, 8, flagTransactional, 0),
	batch(6, 6, 7, marker, 0),
	batch(7, 7, 7, flagTransactional, 0),
	batch(8, 8, 8, marker, 0),
	batch(9, 11, -1, 0),     // emptied by compaction
	batch(14, 16, -1, 0, 1), // thinned by it
	batch(17, 17, -1, 0, 0)[:30],
)

func decodeMixed(data []byte, offset int64) (Fetched, error) {
	return decodeBatches(&kmsg.FetchResponseTopicPartition{
		RecordBatches: data, LastStableOffset: 18, AbortedTransactions: []kmsg.FetchResponseTopicPartitionAbortedTransaction{{ProducerID: 7, FirstOffset: 3}},
	}, offset)
}

func TestOnlyCommittedRecordsAreKept(t *testing.T) {
	fetched, err := decodeMixed(mixed, 1)
	var offsets []int64
	for _, record := range fetched.Records {
		offsets = append(offsets, record.Offset)
	}
	if err != nil || !slices.Equal(offsets, []int64{1, 2, 5, 7, 15}) || fetched.Next != 17 || fetched.Compacted != 7 {
		t.Errorf("offsets %v, next %d, %d compacted, %v", offsets, fetched.Next, fetched.Compacted, err)
	}
}

func TestDamageIsNeverPassedOver(t *testing.T) {
	flipped := slices.Clone(mixed)
	flipped[66] ^= 1
	if _, err := decodeMixed(flipped, 0); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a flipped bit gives %v", err)
	}
	const gzip = 1
	if fetched, err := decodeMixed(batch(0, 1, -1, gzip, 0, 1), 0); err != nil || len(fetched.Records) != 1 || fetched.Records[0].Err == nil || fetched.Next != 2 {
		t.Errorf("a batch that cannot be unpacked gives %+v, %v", fetched, err)
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(batch(0, 2, -1, 0, 0, 1, 2)[61:], int32(3))
	f.Fuzz(func(t *testing.T, records []byte, count int32) {
		var fetched Fetched
		fetched.add(&kmsg.RecordBatch{Records: records, NumRecords: count}, 1)
		if len(fetched.Records) > max(1, len(records)) {
			t.Errorf("%d records from %d bytes", len(fetched.Records), len(records))
		}
	})
}

func TestPartitionsMoveOnlyToEvenOut(t *testing.T) {
	for _, c := range []struct {
		partitions []int
		holdings   map[string]holding
		want       string
	}{
		{[]int{0}, map[string]holding{"a": {}, "b": {1, []int{0}}}, "[[] [0]]"},
		{[]int{0}, map[string]holding{"a": {1, []int{0}}, "b": {2, []int{0}}}, "[[] [0]]"},
		{[]int{0, 1, 2, 3, 4}, map[string]holding{"a": {}, "b": {4, []int{0, 2}}, "c": {4, []int{1, 3, 4}}}, "[[4] [0 2] [1 3]]"},
		{[]int{0, 1, 2}, map[string]holding{"a": {3, []int{1, 9}}}, "[[1 0 2]]"},
	} {
		shares := shareOut(c.partitions, c.holdings)
		var got [][]int
		for _, member := range slices.Sorted(maps.Keys(c.holdings)) {
			got = append(got, shares[member])
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%v gives %v, want %s", c.holdings, got, c.want)
		}
	}
}
