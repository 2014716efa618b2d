package daemon

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// A publisher is the part of a network that deals with Redis.
type publisher struct {
	writer *state.Writer
	// shown is the offset that readers have seen, as of the last claim.
	shown int64
	// holder is set while the name belongs to another partition.
	holder    *state.HeldError
	nameState nameState

	unpublished bool
	// newGraph is set when the graph is another than was last published.
	newGraph      bool
	rejections    []state.Rejection
	rejectedBytes int
	arrivals      []arrival

	fault       error
	pause       backoff
	nextContact time.Time
	// probeDue is set when the monitor wants this network to check on Redis.
	probeDue atomic.Bool
}

// A nameState is what Redis has confirmed of the network's name for the present message.
type nameState int

const (
	nameUnchecked nameState = iota
	nameChecked
	nameReserved
)

// An arrival counts the events that Kafka stamped with one millisecond.
type arrival struct {
	time   int64
	events int
}

func (n *network) noteArrival(record *kafka.Record) {
	last := len(n.arrivals) - 1
	switch {
	case !n.p.live.Load():
		// A replay would time events that were readable long ago.
	case last >= 0 && (n.arrivals[last].time == record.Time || last >= maxArrivals):
		n.arrivals[last].events++
	default:
		n.arrivals = append(n.arrivals, arrival{record.Time, 1})
	}
}

// checkName finds out, for a network that does not exist here, whether another
// partition has it. An event that may create it reserves the name first.
func (n *network) checkName(in *incoming) *state.HeldError {
	needed := nameChecked
	switch in.event.Op.(type) {
	case *events.NetworkCreate, *events.NetworkLoad, *events.Batch:
		if in.err == nil {
			needed = nameReserved
		}
	}
	if n.nameState == nameUnchecked || n.nameState < needed && n.holder == nil {
		// The event cannot be judged without the answer, so this waits for Redis.
		_ = persist(n.ctx, n.observe, func() error { return n.claim(needed == nameReserved) })
		n.nameState = needed
	}
	return n.holder
}

func (n *network) claim(hold bool) (err error) {
	n.holder = nil
	n.shown, err = n.writer.Claim(n.ctx, hold)
	if errors.As(err, &n.holder) {
		return nil
	}
	if errors.Is(err, state.ErrFenced) {
		n.p.abort(err)
	}
	return err
}

// needsTimer reports whether the network has to look at something without being
// woken. The monitor watches Redis for the networks that are simply being served.
func (n *network) needsTimer() bool {
	return n.life != serving || n.fault != nil || n.unpublished || n.account.Waiting() || !n.core.Exists()
}

// publish brings Redis up to date, or else probes it when that is due.
func (n *network) publish() {
	defer n.summarize()
	n.collectAnswers()
	n.checkMemory()
	now := time.Now()
	due := n.probeDue.Swap(false) && n.fault == nil || n.needsTimer() && !now.Before(n.nextContact)
	if !due && (n.fault != nil || !n.unpublished && len(n.rejections) == 0) {
		if n.fault == nil && n.p.live.Load() {
			n.dispatchSearches()
		}
		return
	}
	n.nextContact = now.Add(probeInterval)
	if !n.p.live.Load() {
		return
	}
	err := n.sync()
	if errors.Is(err, state.ErrStale) {
		n.log.Warn("Redis has lost or changed the network; publishing it again")
		n.unpublished = true
		n.p.snapshots.hurry()
		err = n.sync()
	}
	n.observe(err)
	if err != nil {
		n.nextContact = time.Now().Add(n.pause.next())
		return
	}
	n.pause = 0
	if !n.unpublished {
		n.mailbox.done()
		n.dispatchSearches()
	}
	if n.snapshotNeed == snapshotUrgent {
		n.p.snapshots.hurry()
	}
}

func (n *network) observe(err error) {
	if err != nil && n.ctx.Err() == nil {
		n.p.metrics.redisErrors.Inc()
		n.p.logFault.Do(func() { n.log.Error("publishing to Redis failed; trying again", "error", err) })
	}
	if (err == nil) != (n.fault == nil) {
		defer n.summarize()
	}
	n.fault = err
}

func (n *network) sync() error {
	occupied := n.core.Exists() || n.core.Loading() || n.life == stopped
	if !n.unpublished && len(n.rejections) == 0 {
		if !occupied || n.holder != nil {
			return nil
		}
		return n.writer.Probe(n.ctx)
	}
	if !n.writer.Claimed() {
		if err := n.claim(occupied); err != nil {
			return err
		}
	}
	var err error
	switch {
	case n.holder != nil:
		if occupied {
			n.halt(n.holder)
		}
		err = n.writer.Reject(n.ctx, n.rejections)
	case n.life == stopped:
		err = n.writer.Reject(n.ctx, n.rejections)
		if err == nil {
			err = n.writer.Stop(n.ctx, n.stop.reason.Error())
		}
	case n.offset < n.shown:
		// The last owner got further, and readers must not see the offset go back.
		n.unpublished = true
		return nil
	default:
		err = n.commit()
	}
	if err != nil {
		n.writer.Release()
		return err
	}
	n.unpublished, n.rejections, n.rejectedBytes, n.arrivals = false, nil, 0, n.arrivals[:0]
	return nil
}

func (n *network) commit() error {
	if n.life != serving {
		// Searches must go on from the answers that readers last saw.
		if err := n.p.config.Redis.Recall(n.ctx, n.name, n.core); err != nil {
			return err
		}
	}
	n.advanceRouter()
	update := n.core.Settle()
	n.hasExactViews = len(update.Exact) > 0
	for _, reason := range update.Dropped {
		n.log.Warn("a view does not fit the loaded network", "reason", reason)
	}
	for i := range update.Exact {
		if v := &update.Exact[i]; v.Stats.Algorithm != "" {
			n.p.metrics.solved(v.Kind.Name, v.Stats.Algorithm, v.Stats.Took)
			n.p.metrics.touched.Observe(float64(v.Stats.Touched))
		}
	}
	started := time.Now()
	err := n.writer.Publish(n.ctx, state.Publication{Network: n.core, Update: update, Offset: n.offset, Since: n.since, Rejections: n.rejections})
	if err == nil {
		n.life = serving
		n.measure(started, update)
	}
	return err
}

func (n *network) measure(started time.Time, update reopt.Update) {
	now := time.Now()
	n.p.metrics.publishing.Observe(now.Sub(started).Seconds())
	for i := range update.Exact {
		kind := update.Exact[i].Kind
		if i > 0 && update.Exact[i-1].Kind == kind {
			continue
		}
		for _, a := range n.arrivals {
			n.p.metrics.readable(kind.Name, now.Sub(time.UnixMilli(a.time)), a.events)
		}
	}
	for view, s := range n.searches {
		s.measure(view, n.arrivals, now)
	}
	if n.newGraph && n.core.Exists() && n.core.Graph().NumArcs() > 0 {
		n.log.Info("published a new graph", "offset", n.offset, "nodes", n.core.Graph().NumNodes(), "arcs", n.core.Graph().NumArcs())
	}
	n.newGraph = false
}
