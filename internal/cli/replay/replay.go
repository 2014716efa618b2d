// Package replay rebuilds a network outside the daemon, from a snapshot and the
// events in Kafka.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
	"github.com/reoptd/reoptd/state"
)

// maxFailures is how many fetches in a row may fail.
const maxFailures = 10

// A Replay is a network that can be moved forward through its log.
type Replay struct {
	Network *reopt.Network
	// Offset is that of the last event applied.
	Offset int64

	name    string
	reader  *kafka.Reader
	next    int64
	pending []kafka.Record
}

// Start begins at the newest snapshot in Redis that is not past limit. With none,
// or with a negative limit, it begins at the network's first event.
func Start(ctx context.Context, log *kafka.Client, store *state.Client, info state.Info, limit int64) (*Replay, error) {
	topic, partition, err := sourceOf(info)
	if err != nil {
		return nil, err
	}
	archive := snapshot.NewArchive(slog.New(slog.DiscardHandler), snapshot.InRedis(store.Redis(), info.Source))
	if err := archive.Refresh(ctx); err != nil {
		return nil, fmt.Errorf("listing the snapshots in Redis: %w", err)
	}
	entry := snapshot.Entry{Since: info.Since}
	if manifest := archive.Newest(ctx, "", info.Era, nil); manifest != nil {
		for _, listed := range manifest.Entries {
			if listed.Network == info.Name && listed.Since == info.Since {
				entry = listed
			}
		}
	}
	var network *reopt.Network
	saved := archive.Newest(ctx, info.Name, info.Era, func(s *snapshot.Snapshot) (err error) {
		if s.Offset > limit {
			return errors.New("too new")
		}
		network, err = reopt.Unmarshal(s.State)
		return err
	})
	from, usable := entry.Resume(saved)
	r := &Replay{Network: new(reopt.Network), Offset: -1, name: info.Name, next: from}
	var mark kafka.Mark
	if usable {
		r.Network, r.Offset, mark = network, saved.Offset, saved.Mark
	}
	r.reader = log.NewReader(topic, partition, from, mark)
	return r, nil
}

// FromLog rebuilds a network as of now from Kafka alone, which must still hold
// all its events.
func FromLog(ctx context.Context, log *kafka.Client, topic, name string) (*Replay, error) {
	partitions, err := log.Partitions(ctx, topic)
	for partition := 0; partition < partitions && err == nil; partition++ {
		var first, end int64
		first, end, err = log.Bounds(ctx, topic, partition)
		if err != nil {
			break
		}
		r := &Replay{Network: new(reopt.Network), Offset: -1, name: name, next: first, reader: log.NewReader(topic, partition, first, kafka.Mark{})}
		err = r.To(ctx, end-1)
		if err == nil && r.Network.Exists() {
			return r, nil
		}
	}
	return nil, cmp.Or(err, fmt.Errorf("topic %q holds no network %q", topic, name))
}

// To applies the events up to and including offset.
func (r *Replay) To(ctx context.Context, offset int64) error {
	for failures := 0; ; {
		for ; len(r.pending) > 0 && r.pending[0].Offset <= offset; r.pending = r.pending[1:] {
			r.apply(&r.pending[0])
		}
		if r.next > offset {
			return nil
		}
		fetched, err := r.reader.Read(ctx)
		if err == nil && fetched.Next == r.next && fetched.End <= offset {
			err = kafka.ErrOtherLog
		}
		var gap *kafka.GapError
		switch {
		case err == nil:
			r.pending, r.next, failures = fetched.Records, fetched.Next, 0
		case errors.As(err, &gap), errors.Is(err, kafka.ErrOtherLog), ctx.Err() != nil, failures == maxFailures:
			return fmt.Errorf("replaying network %q from Kafka: %w", r.name, err)
		default:
			failures++
			time.Sleep(200 * time.Millisecond)
		}
	}
}

func (r *Replay) apply(record *kafka.Record) {
	if event, err := events.Decode(record.Value); err == nil && event.Network == r.name {
		// The daemon has rejected the same events.
		_ = r.Network.Apply(event, reopt.Position{Offset: record.Offset, Time: time.UnixMilli(record.Time)})
		r.Offset = record.Offset
	}
}
