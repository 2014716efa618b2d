package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/routing"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// What a network keeps of rejections and timestamps while it cannot publish.
const (
	maxRejectedBytes = 64 << 20
	maxArrivals      = 1 << 16
)

// A network that is behind applies events for up to drainShare times as long as
// its last publish took, and so spends most of its time catching up.
const (
	drainShare = 4
	maxDrain   = time.Second
)

// A network is the goroutine that owns one reopt.Network. It applies whatever
// has arrived and publishes once, so batches grow with load by themselves.
type network struct {
	p       *partition
	name    string
	log     *slog.Logger
	mailbox *mailbox
	ctx     context.Context
	retire  context.CancelFunc
	summary atomic.Pointer[summary]
	// router is set while routes are being asked for.
	router atomic.Pointer[routing.Router]

	// from is the first offset that the network needs. It and pending are for the
	// partition's goroutine, and stored is for the snapshotter.
	from    int64
	pending message
	stored  stored

	core    *reopt.Network
	account *budget.Account
	// offset is that of the last event, and since that of the first which core
	// depends on.
	offset, since int64
	life          lifeState
	stop          stop
	snapshotNeed  snapshotNeed

	searches map[*reopt.View]*search
	// uncut counts the steps that have begun and have yet to cut their problems.
	uncut         atomic.Int32
	pacer         pacer
	hasExactViews bool

	publisher
}

func newNetwork(p *partition, name string, from int64) *network {
	n := &network{
		p: p, name: name, log: p.log.With("network", name), mailbox: newMailbox(), account: p.budget.Open(),
		from: from, stored: stored{offset: -1, from: from},
		offset: -1, since: from, searches: map[*reopt.View]*search{},
	}
	if p.live.Load() {
		n.life = starting
	}
	n.setCore(new(reopt.Network))
	n.ctx, n.retire = context.WithCancel(p.working)
	n.writer = p.monitor.NewWriter(name, p.term)
	n.summary.Store(new(summary))
	return n
}

func (n *network) setCore(core *reopt.Network) {
	n.core = core
	core.SetAccount(n.account)
}

func (n *network) run() {
	defer func() { n.core.Close() }()
	defer n.dropSearches()
	timer := time.NewTimer(probeInterval)
	defer timer.Stop()
	var publishing time.Duration
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-n.mailbox.signal:
		case <-timer.C:
		}
		requests := n.drain(drainShare * publishing)
		if n.ctx.Err() != nil {
			return
		}
		started := time.Now()
		n.guard(n.publish)
		publishing = min(time.Since(started), maxDrain/drainShare)
		for _, request := range requests {
			n.guard(request)
		}
		if n.needsTimer() {
			timer.Reset(time.Until(n.nextContact))
		} else {
			timer.Stop()
		}
	}
}

// drain applies what is waiting. While more keeps coming it goes on for up to
// limit, so that a batch can outgrow the partition's backlog.
func (n *network) drain(limit time.Duration) (requests []func()) {
	for started := time.Now(); ; {
		messages, requests := n.mailbox.take()
		for i, m := range messages {
			n.receive(m)
			n.p.backlog.Release(m.weight())
			messages[i].events = nil
		}
		if len(messages) == 0 || len(requests) > 0 || time.Since(started) >= limit {
			return requests
		}
	}
}

func (n *network) receive(m message) {
	if m.gap != nil && (n.core.Exists() || n.core.Loading() || n.offset < n.from) {
		n.halt(m.gap)
	}
	n.nameState, n.pacer.lastEvent = nameUnchecked, time.Now()
	counts := n.p.metrics.newEventCounts()
	defer counts.flush()
	for rest := m.events; len(rest) > 0 && n.ctx.Err() == nil; {
		n.guard(func() {
			for len(rest) > 0 && n.ctx.Err() == nil {
				in := &rest[0]
				rest = rest[1:]
				n.handle(in, &counts)
			}
		})
	}
}

func (n *network) handle(in *incoming, counts *eventCounts) {
	if n.p.leavesOut(in.record.Offset) {
		in.err = errSkipped
	}
	if n.skips(in) {
		counts.add(in.event.Op, skipped)
		return
	}
	vacant := !n.core.Exists() && !n.core.Loading()
	if vacant && n.life != stopped {
		if holder := n.checkName(in); holder != nil {
			n.reject(in, n.strayReason(holder))
			return
		}
		if n.ctx.Err() != nil {
			return
		}
	}
	n.offset, n.unpublished = in.record.Offset, true
	n.needSnapshot(snapshotDue)
	n.noteArrival(in.record)
	err := in.err
	if err == nil {
		err = n.apply(in, vacant)
	}
	switch {
	case err == nil:
		counts.add(in.event.Op, accepted)
	case errors.Is(err, reopt.ErrDuplicate):
		counts.add(in.event.Op, duplicate)
	case errors.Is(err, reopt.ErrNoNetwork) && n.p.lost.Load() != nil:
		n.reject(in, fmt.Errorf("%w (%w)", err, n.p.lost.Load()))
	default:
		n.reject(in, err)
	}
}

func (n *network) apply(in *incoming, vacant bool) error {
	if n.p.beforeApply != nil {
		n.p.beforeApply(in.event)
	}
	graph := n.core.Graph()
	err := n.core.Apply(in.event, reopt.Position{Offset: in.record.Offset, Time: time.UnixMilli(in.record.Time)})
	if _, deletes := in.event.Op.(*events.NetworkDelete); deletes && n.life == stopped && errors.Is(err, reopt.ErrNoNetwork) {
		// A panic has left nothing to delete but what Redis holds.
		n.restart()
		err = nil
	}
	if err != nil {
		return err
	}
	if vacant {
		n.since = in.record.Offset
	}
	if _, deletes := in.event.Op.(*events.NetworkDelete); deletes || n.core.Graph() != graph {
		n.restart()
		n.newGraph = true
		n.needSnapshot(snapshotUrgent)
	}
	if err := n.core.Reserve(len(in.record.Value)); err != nil {
		n.haltForMemory(err)
	}
	return nil
}

func (n *network) reject(in *incoming, reason error) {
	n.p.reject(in, reason)
	n.rejections = append(n.rejections, state.Rejection{Offset: in.record.Offset, Reason: reason.Error(), Event: bytes.Clone(in.record.Value)})
	n.rejectedBytes += len(in.record.Value)
	for len(n.rejections) > state.StreamLength || n.rejectedBytes > maxRejectedBytes && len(n.rejections) > 1 {
		n.rejectedBytes -= len(n.rejections[0].Event)
		n.rejections[0], n.rejections = state.Rejection{}, n.rejections[1:]
	}
}

func (n *network) strayReason(holder *state.HeldError) error {
	return fmt.Errorf("network %q belongs to %s, but this event came to %s (topic/partition): key it by the network's name, "+
		"and give all producers one partitioner; reoptd's and Java's is murmur2, for which kcat and librdkafka need partitioner=murmur2_random",
		n.name, holder.Source, n.p.source)
}
