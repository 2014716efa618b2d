package kafka

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
)

const (
	fetchWait = 500 * time.Millisecond
	// trustFor is how long after one fetch the next may assume the same log.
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
	client *Client
	of     topicPartition
	next   int64
	mark   Mark
	// trusted is the leader whose log is known to agree with the mark, until
	// trustedUntil. Any other leader, or a later read, must be checked first.
	trusted      leader
	trustedUntil time.Time
	// throttledUntil is when a quota allows the next fetch.
	throttledUntil time.Time
}

// NewReader reads from offset on, provided that the partition agrees with seen.
func (c *Client) NewReader(topic string, partition int, offset int64, seen Mark) *Reader {
	return &Reader{client: c, of: topicPartition{topic, int32(partition)}, next: offset, mark: seen}
}

// Mark is of the furthest record read.
func (r *Reader) Mark() Mark { return r.mark }

// Read waits briefly for the next records, and may return none. After a
// [*GapError] it goes on behind the gap. Any other error but [ErrOtherLog] may
// pass, and leaves the position as it was.
func (r *Reader) Read(ctx context.Context) (fetched Fetched, err error) {
	err = r.client.withLeader(ctx, r.of, func(at leader) (err error) {
		fetched, err = r.read(ctx, at)
		return err
	})
	if err != nil {
		r.trustedUntil = time.Time{}
		return Fetched{}, err
	}
	if n := len(fetched.Records); n > 0 && fetched.Records[n-1].Offset >= r.mark.Offset {
		r.mark = markOf(&fetched.Records[n-1])
	}
	r.next = fetched.Next
	return fetched, nil
}

func (r *Reader) read(ctx context.Context, at leader) (Fetched, error) {
	if at != r.trusted || time.Now().After(r.trustedUntil) {
		if err := r.check(ctx, at); err != nil {
			return Fetched{}, err
		}
	}
	if err := sleep(ctx, time.Until(r.throttledUntil)); err != nil {
		return Fetched{}, err
	}
	r.trusted, r.trustedUntil = at, time.Now().Add(trustFor)
	fetched, err := r.client.fetch(ctx, r.of, at, r.next, fetchBytes, fetchWait)
	if errors.Is(err, kerr.OffsetOutOfRange) {
		return Fetched{}, r.explainRange(ctx, at)
	}
	r.throttledUntil = time.Now().Add(fetched.Throttle)
	if fetched.End == unknownEnd {
		fetched.End, err = r.client.listOffset(ctx, r.of, at, latest)
	}
	return fetched, err
}

// Check returns [ErrOtherLog] unless the marked record is as it was, or has been
// deleted from the start of the log.
func (r *Reader) Check(ctx context.Context) error {
	return r.client.withLeader(ctx, r.of, func(at leader) error { return r.check(ctx, at) })
}

func (r *Reader) check(ctx context.Context, at leader) error {
	if r.mark == (Mark{}) {
		return nil
	}
	first, end, err := r.client.bounds(ctx, r.of, at)
	switch {
	case err != nil:
		return err
	case end <= r.mark.Offset:
		return fmt.Errorf("%w: offset %d was read, but the next is now %d", ErrOtherLog, r.mark.Offset, end)
	case first > r.mark.Offset:
		return nil
	}
	fetched := Fetched{End: unknownEnd}
	for err == nil && fetched.End == unknownEnd {
		err = sleep(ctx, fetched.Throttle)
		if err == nil {
			fetched, err = r.client.fetch(ctx, r.of, at, r.mark.Offset, 1, 0)
		}
	}
	if err != nil || fetched.Compacted > 0 || fetched.Next == r.mark.Offset {
		return err
	}
	if len(fetched.Records) == 0 || markOf(&fetched.Records[0]) != r.mark {
		return fmt.Errorf("%w: offset %d now holds another record", ErrOtherLog, r.mark.Offset)
	}
	return nil
}

func (r *Reader) explainRange(ctx context.Context, at leader) error {
	first, end, err := r.client.bounds(ctx, r.of, at)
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
	return kerr.OffsetOutOfRange
}
