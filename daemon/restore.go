package daemon

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
	"github.com/reoptd/reoptd/state"
)

// restore starts the partition's networks from their snapshots. It returns a
// reader at the first event that any of them needs, and where the replay ends.
func (p *partition) restore() (reader *kafka.Reader, end int64, err error) {
	started, archive := time.Now(), p.snapshots.archive
	var published map[string]state.Info
	err = persist(p.reading, p.observe, func() (err error) {
		published, err = p.publishedNetworks(p.reading)
		if err != nil {
			return fmt.Errorf("reading Redis: %w", err)
		}
		if err := archive.Refresh(p.reading); err != nil {
			p.log.Error("listing snapshots failed", "error", err)
		}
		p.term, err = p.config.Redis.BeginTerm(p.reading, p.source, archive.Era(), p.fresh)
		if err != nil {
			return fmt.Errorf("writing to Redis: %w", err)
		}
		// The end comes last, so that it is past all that was stored.
		_, end, err = p.config.Kafka.Bounds(p.reading, p.config.Topic, p.id)
		if err != nil {
			return fmt.Errorf("asking Kafka for offsets: %w", err)
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	p.end.Store(end)
	if p.fresh || p.lettersFrom > end {
		p.lettersFrom = 0
	}

	networks := p.loadNetworks(published)
	defer func() {
		for i := 0; err != nil && i < len(networks); i++ {
			networks[i].core.Close()
		}
	}()
	start := p.floor
	for _, n := range networks {
		start = min(start, n.from)
		if info := published[n.name]; info.Era == p.term.Era && info.Offset >= end {
			return nil, 0, fmt.Errorf("%w: Redis shows network %q at offset %d, but the next is now %d", kafka.ErrOtherLog, n.name, info.Offset, end)
		}
	}
	reader = p.config.Kafka.NewReader(p.config.Topic, p.id, start, p.mark)
	if err := p.checkLog(reader); err != nil {
		return nil, 0, err
	}
	p.advertise(p.reading, p.source)
	p.next.Store(start)
	for _, n := range networks {
		p.start(n)
	}
	p.log.Info("took over the partition", "epoch", p.term.Epoch, "networks", len(networks), "replay_from", start, "end", end, "took", time.Since(started))
	return reader, end, nil
}

// checkLog makes sure, before anything is published, that the snapshots are of
// this log.
func (p *partition) checkLog(reader *kafka.Reader) (verdict error) {
	err := persist(p.reading, p.observe, func() error {
		verdict = reader.Check(p.reading)
		if errors.Is(verdict, kafka.ErrOtherLog) {
			return nil
		}
		return verdict
	})
	return errors.Join(err, verdict)
}

// publishedNetworks describes what Redis holds of this partition.
func (p *partition) publishedNetworks(ctx context.Context) (map[string]state.Info, error) {
	sources, err := p.config.Redis.Networks(ctx)
	if err != nil {
		return nil, err
	}
	published := map[string]state.Info{}
	for name, source := range sources {
		if source != p.source {
			continue
		}
		info, err := p.config.Redis.Info(ctx, name)
		if err != nil && !errors.Is(err, state.ErrNotFound) {
			return nil, err
		}
		if info.Source == p.source {
			published[name] = info
		}
	}
	return published, nil
}

// loadNetworks builds every network that the manifest, a snapshot or Redis knows.
func (p *partition) loadNetworks(published map[string]state.Info) []*network {
	archive := p.snapshots.archive
	entries := map[string]snapshot.Entry{}
	if manifest := archive.Newest(p.reading, "", p.term.Era, nil); manifest != nil {
		p.floor, p.mark, p.snapshots.manifest = manifest.Next, manifest.Mark, manifest.Key
		for _, entry := range manifest.Entries {
			entries[entry.Network] = entry
		}
	}
	// A network that the manifest does not list was blank at its offset.
	listed := func(name string, since int64) {
		if _, ok := entries[name]; !ok {
			entries[name] = snapshot.Entry{Network: name, Since: max(since, p.floor)}
		}
	}
	for name, info := range published {
		if info.Era != p.term.Era {
			info.Since = 0
		}
		listed(name, info.Since)
	}
	for _, name := range archive.Networks() {
		listed(name, 0)
	}

	var networks []*network
	var mu sync.Mutex
	var loaders errgroup.Group
	loaders.SetLimit(runtime.GOMAXPROCS(0))
	for _, entry := range entries {
		loaders.Go(func() error {
			n, mark := p.loadNetwork(entry)
			mu.Lock()
			defer mu.Unlock()
			networks = append(networks, n)
			if mark.Offset >= p.mark.Offset && mark != (kafka.Mark{}) {
				p.mark = mark
			}
			return nil
		})
	}
	_ = loaders.Wait() // none fails
	return networks
}

func (p *partition) loadNetwork(entry snapshot.Entry) (*network, kafka.Mark) {
	var core *reopt.Network
	saved := p.snapshots.archive.Newest(p.reading, entry.Network, p.term.Era, func(s *snapshot.Snapshot) (err error) {
		core, err = reopt.Unmarshal(s.State)
		return err
	})
	from, usable := entry.Resume(saved)
	n := newNetwork(p, entry.Network, from)
	if !usable {
		n.offset, n.unpublished = from-1, true
		return n, kafka.Mark{}
	}
	n.setCore(core)
	n.offset, n.since, n.unpublished = saved.Offset, saved.Since, true
	if err := core.Reserve(len(saved.State)); err != nil {
		n.haltForMemory(err)
	}
	n.stored = stored{key: saved.Key, offset: saved.Offset, from: from}
	return n, saved.Mark
}

// halt tells operators and readers that the topic is not the one that the stored
// networks came from.
func (p *partition) halt(cause error) error {
	if p.config.AcceptNewTopic {
		p.log.Warn("discarding the partition's networks to follow the new topic", "error", cause)
		return cause
	}
	cause = fmt.Errorf("%w; restore the topic, or restart with --accept-new-topic to discard its networks", cause)
	p.log.Error("the partition has halted", "error", cause)
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	published, err := p.publishedNetworks(ctx)
	for name := range published {
		writer := p.config.Redis.NewWriter(name, p.term)
		_, err = writer.Claim(ctx, true)
		if err == nil {
			err = writer.Stop(ctx, cause.Error())
		}
	}
	if err != nil {
		p.log.Error("telling Redis of the halt failed", "error", err)
	}
	return cause
}
