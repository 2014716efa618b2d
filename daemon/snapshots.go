package daemon

import (
	"context"
	"errors"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
)

const (
	// Hurried rounds are at least this far apart, and take at most this share of the time.
	hurryInterval = time.Second
	hurryShare    = 10
	// lettersTimeout is how long a round waits for a dead-letter topic that is failing.
	lettersTimeout = 5 * time.Second
	// finalSaveTime leaves the rest of stopTimeout to the manifest.
	finalSaveTime = stopTimeout * 7 / 10
	// largeBytes is the size from which a snapshot, and a load before it, leave
	// garbage worth giving back.
	largeBytes = 4 << 20
)

// An occasion is why a round of snapshots is taken.
type occasion int

const (
	// hurried takes only networks that were created, loaded, deleted or solved.
	hurried occasion = iota
	periodic
	final
)

// A snapshotNeed says how soon a network wants a snapshot.
type snapshotNeed int

const (
	snapshotCurrent snapshotNeed = iota
	// snapshotDue waits for the next periodic round.
	snapshotDue
	// snapshotUrgent is served by a hurried round too.
	snapshotUrgent
)

func (n *network) needSnapshot(need snapshotNeed) { n.snapshotNeed = max(n.snapshotNeed, need) }

// stored is what the archive holds of a network.
type stored struct {
	key snapshot.Key
	// offset is the snapshot's, and from where a replay on top of it must start.
	offset, from int64
	// failed asks for another snapshot, though the network may not have changed.
	failed bool
	// tried says that some store refused the last attempt.
	tried bool
}

// A snapshotter takes a partition's snapshots. A network pauses only to copy
// itself; encoding and storing happen here.
type snapshotter struct {
	p       *partition
	archive *snapshot.Archive
	hurries chan struct{}
	// covered is when all networks were last known to be stored, in Unix nanoseconds.
	covered atomic.Int64

	rounds   sync.Mutex
	manifest snapshot.Key
}

func newSnapshotter(p *partition) *snapshotter {
	stores := []snapshot.Store{snapshot.InRedis(p.config.Redis.Redis(), p.source)}
	if p.config.DataDir != "" {
		stores = append([]snapshot.Store{snapshot.InDir(p.config.DataDir, p.source)}, stores...)
	}
	s := &snapshotter{p: p, archive: snapshot.NewArchive(p.log, stores...), hurries: make(chan struct{}, 1)}
	s.covered.Store(time.Now().UnixNano())
	return s
}

func (s *snapshotter) hurry() {
	select {
	case s.hurries <- struct{}{}:
	default:
	}
}

func (s *snapshotter) run() {
	ticker := time.NewTicker(s.p.config.SnapshotInterval)
	defer ticker.Stop()
	var paused <-chan time.Time
	hurries := s.hurries
	for {
		why := periodic
		select {
		case <-s.p.reading.Done():
			return
		case <-paused:
			hurries = s.hurries
			continue
		case <-hurries:
			why = hurried
		case <-ticker.C:
		}
		started := time.Now()
		if s.p.live.Load() {
			s.take(why)
		} else {
			s.hurry()
		}
		hurries, paused = nil, time.After(max(hurryInterval, hurryShare*time.Since(started)))
	}
}

// A capture is a network's answer to a round.
type capture struct {
	network *network
	posted  int
	ready   chan struct{}

	// frozen is nil if no snapshot is due.
	frozen        *reopt.Frozen
	offset, since int64
	// bytes is the size of frozen, once that is encoded.
	bytes int
	// behind says that the stored snapshot lacks accepted or skipped events.
	behind bool
	// blank says that there is nothing to keep, and idle nothing to publish either.
	exists, blank, idle bool
}

func (n *network) capture(c *capture, why occasion, next int64, missing bool) {
	defer close(c.ready)
	c.behind = true
	if why == final {
		n.windDown()
	}
	c.offset, c.since, c.exists = n.offset, n.since, n.core.Exists()
	if n.life == stopped {
		return
	}
	c.blank, c.idle = n.core.BlankFrom(next), !n.unpublished && len(n.rejections) == 0
	if !c.blank && (missing || n.snapshotNeed == snapshotUrgent || n.snapshotNeed == snapshotDue && why != hurried) {
		c.frozen, n.snapshotNeed = n.core.Freeze(), snapshotCurrent
	}
	n.snapshotNeed = min(n.snapshotNeed, snapshotDue)
	c.behind = n.snapshotNeed == snapshotDue
}

func (s *snapshotter) take(why occasion) {
	s.rounds.Lock()
	defer s.rounds.Unlock()
	p, ctx := s.p, s.p.working
	failures := s.archive.Refresh(ctx)
	manifest, captures := s.request(why)
	for _, c := range captures {
		select {
		case <-c.ready:
		case <-ctx.Done():
			return
		}
	}
	// No event that a snapshot covers is read again, so its dead letter goes first.
	flushing, cancel := context.WithTimeout(ctx, lettersTimeout)
	p.letters.flush(flushing)
	cancel()

	anySaved, allSaved, large := false, true, false
	for _, c := range captures {
		if c.blank {
			continue
		}
		if c.frozen != nil && s.outOfTime(why, manifest.Taken) {
			c.network.stored.failed = true
		} else if c.frozen != nil {
			anySaved, failures = true, errors.Join(failures, s.save(ctx, c, manifest))
			large = large || c.bytes >= largeBytes
		}
		kept := &c.network.stored
		if c.behind || kept.failed {
			allSaved = false
		} else {
			kept.from = max(kept.from, manifest.Next)
		}
		manifest.Entries = append(manifest.Entries, snapshot.Entry{Network: c.network.name, Since: c.since, Saved: kept.offset, From: kept.from})
	}
	if manifest.Next > 0 && (anySaved || manifest.Key != s.manifest || !s.archive.Everywhere(manifest.Key)) {
		saved, err := s.archive.Save(ctx, manifest)
		failures = errors.Join(failures, err)
		if saved {
			s.manifest = manifest.Key
		}
	}
	if manifest.Key == s.manifest {
		failures = errors.Join(failures, s.forgetBlanks(ctx, captures))
	}
	if failures != nil && ctx.Err() == nil {
		p.metrics.snapshotErrors.Inc()
		p.log.Error("storing snapshots failed", "error", failures)
	} else if allSaved || why != hurried {
		s.covered.Store(manifest.Taken.UnixNano())
	}
	if large && why != final {
		debug.FreeOSMemory()
	}
}

// outOfTime ends a round's saving when the partition is to stop, so that the
// manifest is still written. The networks that are left are replayed from Kafka.
func (s *snapshotter) outOfTime(why occasion, started time.Time) bool {
	if why == final {
		return time.Since(started) > finalSaveTime || s.p.working.Err() != nil
	}
	return s.p.reading.Err() != nil
}

// request asks every network for a capture, behind all the events handed out.
func (s *snapshotter) request(why occasion) (*snapshot.Snapshot, []*capture) {
	p := s.p
	p.routing.Lock()
	defer p.routing.Unlock()
	var captures []*capture
	next := p.next.Load()
	for _, n := range p.allNetworks() {
		c := &capture{network: n, ready: make(chan struct{})}
		missing := n.stored.failed || !s.archive.Everywhere(n.stored.key) || n.stored.key.Network == ""
		// A store that keeps failing is not worth every hurried round.
		missing = missing && (why != hurried || !n.stored.tried)
		c.posted = n.mailbox.ask(func() { n.capture(c, why, next, missing) })
		captures = append(captures, c)
	}
	key := snapshot.Key{Era: p.term.Era, Next: next}
	return &snapshot.Snapshot{Key: key, Source: p.source, Mark: p.mark, Taken: time.Now()}, captures
}

func (s *snapshotter) save(ctx context.Context, c *capture, manifest *snapshot.Snapshot) error {
	kept := &c.network.stored
	kept.failed, kept.tried = true, true
	encoded, err := c.frozen.MarshalBinary()
	c.frozen, c.bytes = nil, len(encoded)
	if err != nil {
		return err
	}
	// The network may have got further than the manifest.
	key := snapshot.Key{Network: c.network.name, Era: manifest.Era, Next: max(manifest.Next, c.offset+1)}
	saved, err := s.archive.Save(ctx, &snapshot.Snapshot{
		Key: key, Source: manifest.Source, Mark: manifest.Mark, Taken: manifest.Taken, Offset: c.offset, Since: c.since, State: encoded,
	})
	if saved {
		*kept = stored{key: key, offset: c.offset, from: key.Next, tried: err != nil}
	}
	if saved && !c.exists {
		err = errors.Join(err, s.archive.Forget(ctx, key))
	}
	return err
}

// forgetBlanks drops the snapshots and the goroutines of networks that are gone.
func (s *snapshotter) forgetBlanks(ctx context.Context, captures []*capture) (failures error) {
	p := s.p
	for _, c := range captures {
		if !c.blank || !c.idle {
			continue
		}
		n := c.network
		failures = errors.Join(failures, s.archive.Forget(ctx, snapshot.Key{Network: n.name, Era: s.manifest.Era, Next: s.manifest.Next + 1}))
		n.stored = stored{offset: -1, from: s.manifest.Next}
		p.routing.Lock()
		if !n.mailbox.postedSince(c.posted) {
			n.retire()
			p.mu.Lock()
			delete(p.networks, n.name)
			p.mu.Unlock()
		}
		p.routing.Unlock()
	}
	return failures
}
