package daemon

import (
	"errors"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/tree"
	"github.com/reoptd/reoptd/state"
)

// A publisher is the part of a network that deals with Redis.
type publisher struct {
	writer *state.Writer
	// shown is the offset that readers have seen, as of the last claim.
	shown int64
	// holder is set while the name belongs to another partition.
	holder *state.HeldError
	// nameChecked and nameHeld say what Redis has confirmed for this parcel.
	nameChecked, nameHeld bool

	unpublished bool
	// replaced is set when the graph is another than was last published.
	replaced bool
	// recalled is set once the views have the answers that readers last saw.
	recalled      bool
	rejections    []state.Rejection
	rejectedBytes int
	arrivals      []arrival

	fault       error
	pause       backoff
	nextContact time.Time
}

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
	var hold bool
	switch in.event.Op.(type) {
	case *events.NetworkCreate, *events.NetworkLoad, *events.Batch:
		hold = in.err == nil
	}
	if !n.nameChecked || hold && !n.nameHeld && n.holder == nil {
		// The event cannot be judged without the answer, so this waits for Redis.
		_ = persist(n.ctx, n.observe, func() error { return n.claim(hold) })
		n.nameChecked, n.nameHeld = true, hold
	}
	return n.holder
}

func (n *network) claim(hold bool) (err error) {
	n.holder = nil
	if n.shown, err = n.writer.Claim(n.ctx, hold); errors.As(err, &n.holder) {
		return nil
	}
	if errors.Is(err, state.ErrFenced) {
		n.p.abort(err)
	}
	return err
}

// publish brings Redis up to date, or else probes it when that is due.
func (n *network) publish() {
	defer n.summarize()
	n.collectAnswers()
	now := time.Now()
	due := !now.Before(n.nextContact)
	if !due && (n.fault != nil || !n.unpublished && len(n.rejections) == 0) {
		if n.fault == nil && n.p.live.Load() {
			n.dispatchSearches()
		}
		return
	}
	if n.nextContact = now.Add(probeInterval); !n.p.live.Load() {
		return
	}
	err := n.sync()
	if errors.Is(err, state.ErrStale) {
		n.log.Warn("Redis has lost or changed the network; publishing it again")
		n.unpublished = true
		n.p.snapshots.hurry()
		err = n.sync()
	}
	if n.observe(err); err != nil {
		n.nextContact = time.Now().Add(n.pause.next())
		return
	}
	if n.pause = 0; !n.unpublished {
		n.mailbox.done()
		n.dispatchSearches()
	}
	if n.urgent {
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
	occupied := n.core.Exists() || n.core.Loading() || n.stopped != nil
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
	case n.stopped != nil:
		if err = n.writer.Reject(n.ctx, n.rejections); err == nil {
			err = n.writer.Stop(n.ctx, n.stopped.Error())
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
	if !n.recalled {
		if err := n.p.config.Redis.Recall(n.ctx, n.name, n.core); err != nil {
			return err
		}
		n.recalled = true
	}
	update := n.core.Settle()
	for _, reason := range update.Dropped {
		n.log.Warn("a view did not carry over to the loaded network", "reason", reason)
	}
	for _, t := range update.Trees {
		if t.Algorithm != tree.Unchanged {
			n.p.metrics.solved(treeView, string(t.Algorithm), t.Took)
			n.p.metrics.touched.Observe(float64(t.Touched))
		}
	}
	started := time.Now()
	err := n.writer.Publish(n.ctx, state.Publication{Network: n.core, Update: update, Offset: n.offset, Since: n.since, Rejections: n.rejections})
	if err == nil {
		n.measure(started, update)
	}
	return err
}

func (n *network) measure(started time.Time, update reopt.Update) {
	now := time.Now()
	n.p.metrics.publishing.Observe(now.Sub(started).Seconds())
	if len(update.Trees) > 0 {
		for _, a := range n.arrivals {
			n.p.metrics.readable(treeView, now.Sub(time.UnixMilli(a.time)), a.events)
		}
	}
	for view, s := range n.searches {
		s.measure(view, n.arrivals, now)
	}
	if n.replaced && n.core.Exists() && n.core.Graph().NumArcs() > 0 {
		n.log.Info("published a new graph", "offset", n.offset, "nodes", n.core.Graph().NumNodes(), "arcs", n.core.Graph().NumArcs())
	}
	n.replaced = false
}
