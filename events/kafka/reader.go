package kafka

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	kafkago "github.com/segmentio/kafka-go"
)

const (
	fetchWait = 500 * time.Millisecond
	// trustFor is how long a reader may look away and still assume the same log.
	trustFor = 4 * fetchWait
)

// ErrOtherLog is the cause when a partition is not the one that was read before.
var ErrOtherLog = errors.New("the topic was deleted and created again, or has lost its newest records")

// A GapError says that Kafka no longer holds the offsets from First to Last.
type GapError struct {
	First, Last int64
}

func (e *GapError) Error() string {
	return fmt.Sprintf("offsets %d to %d are missing: Kafka no longer holds them", e.First, e.Last)
}

// A Mark recognizes one record, and so the log that it was read from. The zero
// Mark is of no record.
type Mark struct {
	Offset int64
	Sum    uint64
}

func markOf(r *Record) Mark {
	sum := crc32.Update(crc32.Checksum(r.Key, castagnoli), castagnoli, r.Value)
	return Mark{r.Offset, 1<<63 | uint64(r.Time)<<32 | uint64(sum)}
}

// A Reader reads a partition's committed records in order, and passes over none
// in silence. It is for one goroutine.
type Reader struct {
	client    *Client
	topic     string
	partition int32
	next      int64
	mark      Mark
	trusted   time.Time
}

// NewReader reads from offset on, provided that the partition agrees with seen.
func (c *Client) NewReader(topic string, partition int, offset int64, seen Mark) *Reader {
	return &Reader{client: c, topic: topic, partition: int32(partition), next: offset, mark: seen}
}

// Mark is of the furthest record read.
func (r *Reader) Mark() Mark { return r.mark }

// Read waits briefly for the next records, and may return none. After a
// [*GapError] it goes on behind the gap. Any other error but [ErrOtherLog] may
// pass, and leaves the position as it was.
func (r *Reader) Read(ctx context.Context) (Fetched, error) {
	trusted := time.Since(r.trusted) < trustFor
	if r.trusted = (time.Time{}); !trusted {
		if err := r.Check(ctx); err != nil {
			return Fetched{}, err
		}
	}
	asked := time.Now()
	fetched, err := r.client.fetch(ctx, &rawFetch{topic: r.topic, partition: r.partition, offset: r.next, maxBytes: fetchBytes, wait: fetchWait})
	if errors.Is(err, kafkago.OffsetOutOfRange) {
		return Fetched{}, r.explainRange(ctx)
	}
	if err != nil {
		return Fetched{}, err
	}
	if n := len(fetched.Records); n > 0 && fetched.Records[n-1].Offset >= r.mark.Offset {
		r.mark = markOf(&fetched.Records[n-1])
	}
	r.next, r.trusted = fetched.Next, asked
	return fetched, nil
}

// Check returns [ErrOtherLog] unless the marked record is as it was, or has been
// deleted from the start of the log.
func (r *Reader) Check(ctx context.Context) error {
	if r.mark == (Mark{}) {
		return nil
	}
	first, end, err := r.client.Bounds(ctx, r.topic, int(r.partition))
	switch {
	case err != nil:
		return err
	case end <= r.mark.Offset:
		return fmt.Errorf("%w: offset %d was read, but the next is now %d", ErrOtherLog, r.mark.Offset, end)
	case first > r.mark.Offset:
		return nil
	}
	fetched, err := r.client.fetch(ctx, &rawFetch{topic: r.topic, partition: r.partition, offset: r.mark.Offset, maxBytes: 1})
	if err != nil || fetched.Compacted > 0 || fetched.Next == r.mark.Offset {
		return err
	}
	if len(fetched.Records) == 0 || markOf(&fetched.Records[0]) != r.mark {
		return fmt.Errorf("%w: offset %d now holds another record", ErrOtherLog, r.mark.Offset)
	}
	return nil
}

func (r *Reader) explainRange(ctx context.Context) error {
	first, end, err := r.client.Bounds(ctx, r.topic, int(r.partition))
	switch {
	case err != nil:
		return err
	case r.next < first:
		gap := &GapError{r.next, first - 1}
		r.next = first
		return gap
	case r.next > end:
		return fmt.Errorf("%w: offset %d was read, but the next is now %d", ErrOtherLog, r.next-1, end)
	}
	return kafkago.OffsetOutOfRange
}
