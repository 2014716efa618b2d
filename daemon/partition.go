package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

const (
	// backlogBytes bounds the events that wait for their networks. Past it the
	// partition stops fetching, and Kafka is the buffer.
	backlogBytes = 4 << 20
	// eventBytes stands for an event's decoded form.
	eventBytes = 200
	// handOverBytes is how much is decoded before the networks get it.
	handOverBytes = 256 << 10
	// maxNetworks is the most network names that one partition has in use.
	maxNetworks = 100_000
	// stopTimeout bounds the last publish and snapshot.
	stopTimeout = 10 * time.Second
)

// A partition is one term of ownership of one Kafka partition.
type partition struct {
	*Daemon
	id     int
	source string
	log    *slog.Logger
	// fresh starts a new era, in which nothing stored counts.
	fresh bool
	// committed is the group's offset, and is for the group's goroutine.
	committed int64
	// lettersFrom is the first offset whose dead letter may not have been sent.
	lettersFrom int64

	// reading ends when the partition is to stop, and working once it has.
	reading, working context.Context
	stop             context.CancelFunc
	abort            context.CancelCauseFunc
	tasks            sync.WaitGroup

	term                               state.Term
	backlog                            *semaphore.Weighted
	letters                            *deadLetters
	snapshots                          *snapshotter
	logRejected, logFault, logThrottle rate.Sometimes

	// routing is held while a stretch of records is handed out.
	routing sync.Mutex
	mark    kafka.Mark
	// floor is where networks that have no snapshot begin.
	floor int64
	// next is the first offset not handed out, and end the partition's last known end.
	next, end atomic.Int64
	// live is set once the replay has reached the end that it began with.
	live atomic.Bool
	lost atomic.Pointer[kafka.GapError]

	mu       sync.Mutex
	networks map[string]*network
	fault    error
	ended    time.Time
}

func newPartition(ctx context.Context, d *Daemon, id int, committed int64) *partition {
	p := &partition{
		Daemon: d, id: id, source: fmt.Sprintf("%s/%d", d.config.Topic, id), committed: committed, lettersFrom: committed,
		log: d.config.Log.With("partition", id), backlog: semaphore.NewWeighted(backlogBytes), networks: map[string]*network{},
		logRejected: rate.Sometimes{First: 20, Interval: time.Second}, logFault: rate.Sometimes{Interval: 5 * time.Second},
		logThrottle: rate.Sometimes{Interval: time.Minute},
	}
	p.working, p.abort = context.WithCancelCause(context.WithoutCancel(ctx))
	p.reading, p.stop = context.WithCancel(ctx)
	context.AfterFunc(p.working, p.stop)
	p.letters, p.snapshots = newDeadLetters(p), newSnapshotter(p)
	return p
}

func (p *partition) run() {
	reader, replayEnd, err := p.restore()
	if err == nil {
		err = p.letters.resume()
	}
	if err == nil {
		p.tasks.Go(p.letters.run)
		p.tasks.Go(p.letters.keepJournal)
		p.tasks.Go(p.snapshots.run)
		err = p.consume(reader, replayEnd)
	}
	if p.live.Load() && p.working.Err() == nil && !errors.Is(err, kafka.ErrOtherLog) {
		p.finish()
	}
	p.abort(err)
	p.tasks.Wait()
	err = context.Cause(p.working)
	switch {
	case errors.Is(err, state.ErrFenced):
		p.log.Warn("fenced out of Redis", "error", err)
	case errors.Is(err, kafka.ErrOtherLog):
		err = p.halt(err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.fault, p.ended, p.networks = err, time.Now(), nil
}

// finish leaves the next owner as little to replay as it can.
func (p *partition) finish() {
	defer time.AfterFunc(stopTimeout, func() { p.abort(context.DeadlineExceeded) }).Stop()
	p.snapshots.take(final)
	done, _ := p.progress()
	p.next.Store(done)
}

func (p *partition) consume(reader *kafka.Reader, replayEnd int64) error {
	for pause := backoff(0); ; {
		if !p.live.Load() && p.next.Load() >= replayEnd {
			p.goLive()
		}
		fetched, err := reader.Read(p.reading)
		var gap *kafka.GapError
		switch {
		case p.reading.Err() != nil:
			return p.reading.Err()
		case errors.Is(err, kafka.ErrOtherLog):
			return err
		case errors.As(err, &gap):
			p.skip(gap)
		case err != nil:
			p.observe(fmt.Errorf("fetching from Kafka: %w", err))
			sleep(p.reading, pause.next()/4)
		default:
			if pause != 0 {
				p.observe(nil)
			}
			pause = 0
			if fetched.Throttle > 0 {
				p.logThrottle.Do(func() { p.log.Warn("Kafka's quota is holding the daemon back", "for", fetched.Throttle) })
			}
			if err := p.route(fetched, reader.Mark()); err != nil {
				return err
			}
		}
	}
}

func (p *partition) goLive() {
	p.live.Store(true)
	networks := p.allNetworks()
	for _, n := range networks {
		n.mailbox.wake()
	}
	p.snapshots.hurry()
	p.log.Info("caught up", "next", p.next.Load(), "networks", len(networks))
}

// route hands each record to its network, decoded, so that decoding overlaps
// with solving.
func (p *partition) route(fetched kafka.Fetched, mark kafka.Mark) error {
	p.routing.Lock()
	defer p.routing.Unlock()
	p.end.Store(fetched.End)
	if fetched.Compacted > 0 {
		p.log.Error("Kafka has compacted events away; set the topic's cleanup.policy to delete", "events", fetched.Compacted, "before", fetched.Next)
	}
	var n *network
	var addressed []*network
	bytes := 0
	for i := range fetched.Records {
		in := decode(&fetched.Records[i])
		if n == nil || n.name != in.event.Network {
			n = p.addressee(&in)
		}
		if n != nil && in.record.Offset >= n.from {
			if n.pending.events == nil {
				addressed = append(addressed, n)
			}
			n.pending.add(in)
		}
		bytes += len(in.record.Value) + eventBytes
		if bytes >= handOverBytes {
			if err := p.handOver(addressed, in.record.Offset+1); err != nil {
				return err
			}
			addressed, bytes = addressed[:0], 0
		}
	}
	if err := p.handOver(addressed, fetched.Next); err != nil {
		return err
	}
	p.mark = mark
	return nil
}

func (p *partition) handOver(addressed []*network, next int64) error {
	for _, n := range addressed {
		if err := p.backlog.Acquire(p.reading, n.pending.weight()); err != nil {
			return err
		}
		n.mailbox.post(n.pending)
		n.pending = message{}
	}
	p.next.Store(next)
	return nil
}

// An incoming is a record with its event, or with why it has none.
type incoming struct {
	record *kafka.Record
	event  events.Event
	err    error
}

func decode(record *kafka.Record) incoming {
	in := incoming{record: record, err: record.Err}
	if in.err == nil {
		in.event, in.err = events.Decode(record.Value)
	}
	if in.event.Network == "" {
		// The key still says whose rejected stream should show it.
		if key := string(record.Key); events.ValidName(key) {
			in.event.Network = key
		}
		if in.err == nil {
			in.err = errors.New(`the field "network" is missing`)
		}
	}
	return in
}

// addressee finds or starts an event's network. It is nil for an event that has
// been dealt with.
func (p *partition) addressee(in *incoming) *network {
	name := in.event.Network
	p.mu.Lock()
	n, count := p.networks[name], len(p.networks)
	p.mu.Unlock()
	switch {
	case n != nil || in.record.Offset < p.floor:
	case name == "":
		p.reject(in, in.err)
	case count >= maxNetworks:
		p.reject(in, fmt.Errorf("the partition is at its limit of %d networks", maxNetworks))
	default:
		n = newNetwork(p, name, in.record.Offset)
		p.start(n)
		p.snapshots.hurry()
	}
	return n
}

func (p *partition) start(n *network) {
	// The daemon must not pass for ready before a restored or replayed network first runs.
	n.summary.Store(&summary{awaited: n.life == restoring})
	p.mu.Lock()
	defer p.mu.Unlock()
	p.networks[n.name] = n
	p.tasks.Go(n.run)
}

func (p *partition) reject(in *incoming, reason error) {
	p.metrics.count(in.event.Op, rejected)
	if in.record.Offset >= p.lettersFrom {
		p.logRejected.Do(func() {
			p.log.Warn("rejected an event", "network", in.event.Network, "offset", in.record.Offset, "reason", reason)
		})
		p.letters.add(in.record, reason)
	}
}

// skip stops every network that may have had events in the gap.
func (p *partition) skip(gap *kafka.GapError) {
	p.routing.Lock()
	defer p.routing.Unlock()
	if gap.Last >= p.floor {
		p.lost.Store(&kafka.GapError{First: max(gap.First, p.floor), Last: gap.Last})
		p.log.Error("events are lost, and with them any network that they created", "error", p.lost.Load())
	}
	for _, n := range p.allNetworks() {
		if n.from <= gap.Last {
			n.mailbox.post(message{gap: &kafka.GapError{First: max(gap.First, n.from), Last: gap.Last}})
		}
	}
	p.next.Store(gap.Last + 1)
}

func (p *partition) allNetworks() []*network {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Collect(maps.Values(p.networks))
}

// progress returns the first offset that Redis does not reflect yet.
func (p *partition) progress() (done int64, live bool) {
	done = p.next.Load()
	for _, n := range p.allNetworks() {
		done = min(done, n.mailbox.oldest())
	}
	return done, p.live.Load()
}

// observe records what keeps the partition from working, or that nothing does.
func (p *partition) observe(err error) {
	p.mu.Lock()
	p.fault = err
	p.mu.Unlock()
	if err != nil {
		p.logFault.Do(func() { p.log.Error("the partition is waiting", "error", err) })
	}
}

func (p *partition) wantsFresh() bool {
	return p.config.AcceptNewTopic && errors.Is(context.Cause(p.working), kafka.ErrOtherLog)
}

func (p *partition) mayRestart() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.ended.IsZero() && (p.wantsFresh() || errors.Is(p.fault, state.ErrFenced) && time.Since(p.ended) > reclaimAfter)
}
