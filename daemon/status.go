package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt"
)

// A summary is what others may know of a network without asking its goroutine.
type summary struct {
	exists bool
	// awaited says that the daemon is not ready until the network is published.
	awaited        bool
	stopped, fault error
	parked         parkedCounts
	answers        []viewAnswer
	// searchSize is a rough measure of the memory that the searches take.
	searchSize int64
}

type parkedCounts struct{ misfit, memory int }

// A viewAnswer is a searched view's latest answer, which never changes.
type viewAnswer struct {
	network, name string
	kind          reopt.Kind
	answer        *reopt.Answer
}

func (n *network) summarize() {
	s := &summary{exists: n.core.Exists(), awaited: n.life == restoring && n.unpublished, stopped: n.stop.reason, fault: n.fault}
	for _, v := range n.core.Views() {
		s.searchSize += int64(n.core.Graph().NumArcs() + 1)
		if v.Answer != nil {
			s.answers = append(s.answers, viewAnswer{n.name, v.Name(), v.Kind(), v.Answer})
		}
	}
	for _, parked := range n.core.Parked() {
		if parked.ForMemory {
			s.parked.memory++
		} else {
			s.parked.misfit++
		}
	}
	n.summary.Store(s)
}

type partitionStatus struct {
	id          int
	lag         int64
	running     int
	stopped     []string
	parked      parkedCounts
	answers     []viewAnswer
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
		live = live && !s.awaited
		status.parked.misfit += s.parked.misfit
		status.parked.memory += s.parked.memory
		status.answers = append(status.answers, s.answers...)
	}
	slices.Sort(status.stopped)
	if !live {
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
		partitions = append(partitions, status)
		if status.fault != nil {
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
