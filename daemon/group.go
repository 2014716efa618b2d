package daemon

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/reoptd/reoptd/events/kafka"
)

const (
	commitInterval = time.Second
	// reclaimAfter lets a few heartbeats confirm that a fenced partition is still
	// this daemon's, so that two daemons cannot fence each other for ever.
	reclaimAfter = 2 * time.Second
	leaveTimeout = 3 * time.Second
	// evictAfter lets this daemon's own request to join reach the group first.
	evictAfter = 100 * time.Millisecond
)

// follow runs the partitions that the group assigns. They keep running through a
// rebalance, since the epoch and not the group is what keeps writers apart.
func (d *Daemon) follow(ctx context.Context, group *kafka.Group) {
	var running sync.WaitGroup
	var last *kafka.Generation
	for ctx.Err() == nil {
		generation, err := group.Next(ctx)
		if err == nil {
			last = generation
			d.rememberMember(generation.Member)
			d.assign(ctx, generation, &running)
			err = d.checkTopic(ctx, generation)
		}
		if ctx.Err() == nil {
			d.setFault(&d.groupFault, "the consumer group", err)
		}
		if err != nil {
			sleep(ctx, commitInterval/2)
			continue
		}
		for d.await(ctx, generation) {
			d.commit(generation)
			d.assign(ctx, generation, &running)
		}
	}
	running.Wait()

	left := make(chan struct{})
	go func() {
		defer close(left)
		if last != nil {
			d.commit(last)
		}
		group.Close()
		d.rememberMember("")
	}()
	select {
	case <-left:
	case <-time.After(leaveTimeout):
	}
}

func (d *Daemon) await(ctx context.Context, generation *kafka.Generation) bool {
	select {
	case <-ctx.Done():
	case <-generation.Ended:
	case <-time.After(commitInterval):
		return true
	}
	return false
}

// checkTopic tells a spare from a daemon whose topic is gone.
func (d *Daemon) checkTopic(ctx context.Context, generation *kafka.Generation) error {
	if len(generation.Committed) == 0 {
		if _, err := d.config.Kafka.Partitions(ctx, d.config.Topic); errors.Is(err, kafka.ErrNoTopic) {
			return err
		}
	}
	return nil
}

func (d *Daemon) assign(ctx context.Context, generation *kafka.Generation, running *sync.WaitGroup) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, p := range d.partitions {
		if _, kept := generation.Committed[id]; !kept {
			p.log.Info("giving up the partition")
			p.stop()
			delete(d.partitions, id)
		}
	}
	for id, committed := range generation.Committed {
		old := d.partitions[id]
		if old != nil && !old.mayRestart() {
			continue
		}
		p := newPartition(ctx, d, id, committed)
		if old != nil {
			p.fresh, p.committed = old.wantsFresh(), max(committed, old.committed)
		}
		d.partitions[id] = p
		running.Go(p.run)
	}
}

func (d *Daemon) ownedPartitions() []*partition {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.SortedFunc(maps.Values(d.partitions), func(a, b *partition) int { return a.id - b.id })
}

// commit shows progress to lag tools. A restart resumes from snapshots, and uses
// these offsets only to avoid repeating dead letters.
func (d *Daemon) commit(generation *kafka.Generation) {
	offsets := map[int]int64{}
	partitions := d.ownedPartitions()
	for _, p := range partitions {
		done, live := p.progress()
		done = min(done, p.letters.firstUnsaved())
		if live && (done > p.committed || p.committed > p.end.Load()) {
			offsets[p.id] = done
		}
	}
	if err := generation.Commit(offsets); err != nil {
		d.config.Log.Warn("committing the group's offsets failed", "error", err)
		return
	}
	for _, p := range partitions {
		if done, ok := offsets[p.id]; ok {
			p.committed = done
		}
	}
}

func (d *Daemon) memberFile() string { return filepath.Join(d.config.DataDir, "member") }

func (d *Daemon) rememberMember(member string) {
	if d.config.DataDir != "" {
		// Losing it costs one session timeout at the next start, and no more.
		_ = os.WriteFile(d.memberFile(), []byte(member), 0o600)
	}
}

// predecessor is the member id of a daemon that was killed with this data folder.
func (d *Daemon) predecessor() string {
	if d.config.DataDir == "" {
		return ""
	}
	member, _ := os.ReadFile(d.memberFile())
	return string(member)
}

// evict spares this daemon the wait for its predecessor's session to time out. It runs
// beside the join, because Kafka delays the first rebalance of a group that is empty.
func (d *Daemon) evict(ctx context.Context, member string) {
	if member == "" || !sleep(ctx, evictAfter) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, leaveTimeout)
	defer cancel()
	if err := d.config.Kafka.Evict(ctx, d.config.Group, member); err != nil {
		d.config.Log.Debug("the last run's member is not in the group", "error", err)
	}
}
