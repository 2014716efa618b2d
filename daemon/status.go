package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt"
)

// errNotHere says that this daemon has no current copy of a network.
var errNotHere = errors.New("this daemon does not run the network, or is still catching up")

// A summary is what others may know of a network without asking its goroutine.
type summary struct {
	exists bool
	// started is set once the network has been published in this term.
	started        bool
	stopped, fault error
	gap            float64
	crossings      int64
}

func (n *network) summarize() {
	old := n.summary.Load()
	s := summary{exists: n.core.Exists(), started: old.started || !n.unpublished, stopped: n.stopped, fault: n.fault}
	for _, view := range n.core.Views() {
		if view.Answer != nil {
			s.gap, s.crossings = max(s.gap, view.Answer.Gap), s.crossings+view.Answer.Crossings
		}
	}
	// Errors of some types cannot be compared.
	if s.fault != nil || old.fault != nil || s != *old {
		n.summary.Store(new(s))
	}
}

type partitionStatus struct {
	id          int
	lag         int64
	running     int
	stopped     []string
	gap         float64
	crossings   int64
	snapshotAge time.Duration
	// fault is why the partition is not ready.
	fault error
}

func (p *partition) status() partitionStatus {
	done, live := p.progress()
	status := partitionStatus{id: p.id, lag: max(0, p.end.Load()-done), snapshotAge: time.Since(time.Unix(0, p.snapshots.covered.Load()))}
	p.mu.Lock()
	status.fault = p.fault
	p.mu.Unlock()
	for _, n := range p.allNetworks() {
		s := n.summary.Load()
		if s.stopped != nil {
			status.stopped = append(status.stopped, fmt.Sprintf("network %q has stopped: %v", n.name, s.stopped))
		} else if s.exists {
			status.running++
		}
		if s.fault != nil && status.fault == nil {
			status.fault = fmt.Errorf("publishing to Redis: %w", s.fault)
		}
		live = live && (s.started || !n.restored)
		status.gap, status.crossings = max(status.gap, s.gap), status.crossings+s.crossings
	}
	if slices.Sort(status.stopped); !live {
		status.fault = cmp.Or(status.fault, fmt.Errorf("catching up, %d offsets behind", status.lag))
	}
	return status
}

// status describes the owned partitions, and says why the daemon is not ready.
func (d *Daemon) status() (partitions []partitionStatus, faults error) {
	d.mu.Lock()
	if d.groupFault != nil {
		faults = fmt.Errorf("kafka: %w", d.groupFault)
	}
	if d.redisFault != nil {
		faults = errors.Join(faults, fmt.Errorf("redis: %w", d.redisFault))
	}
	d.mu.Unlock()
	for _, p := range d.ownedPartitions() {
		status := p.status()
		if partitions = append(partitions, status); status.fault != nil {
			faults = errors.Join(faults, fmt.Errorf("partition %d: %w", p.id, status.fault))
		}
	}
	return partitions, faults
}

// Ready returns nil once the daemon has joined its group and published all that
// it owns, for as long as Kafka and Redis work. A stopped network does not count
// against it, since the others are served.
func (d *Daemon) Ready() error {
	_, err := d.status()
	return err
}

// inspect calls look with a network as it is published. No event is applied
// meanwhile, so look must be quick and must change nothing.
func (d *Daemon) inspect(ctx context.Context, name string, look func(core *reopt.Network, offset int64)) error {
	for _, p := range d.ownedPartitions() {
		p.mu.Lock()
		n := p.networks[name]
		p.mu.Unlock()
		if n != nil && n.summary.Load().exists {
			return n.inspect(ctx, look)
		}
	}
	return errNotHere
}
