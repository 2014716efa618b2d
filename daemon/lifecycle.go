package daemon

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/reopt"
)

// A lifeState is where a network stands in one term of its partition.
//
//	restoring ─┐
//	           ├─ first publish ─► serving
//	starting ──┘
//	   ▲
//	   └─ a load or a deletion ─ stopped ◄─ any state, by a fault
type lifeState int

const (
	// restoring is a network from a snapshot or the replay that has not been
	// published yet. The daemon is not ready until it has been.
	restoring lifeState = iota
	// starting is any other network that has not been published yet.
	starting
	// serving follows its events, and searches may run.
	serving
	// stopped passes over its events. Redis keeps its last answers.
	stopped
)

// A stop says why a network has stopped, and what can start it again.
type stop struct {
	reason error
	// forMemory says that a daemon with more memory would not have stopped, and so
	// goes on applying the events that this one passes over.
	forMemory bool
	// onlyDeletion is set once such a network has missed an event for a view. After
	// a load it would then differ from the other daemon's.
	onlyDeletion bool
}

// guard confines a panic to this network.
func (n *network) guard(work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			n.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
			n.core.Close()
			n.setCore(new(reopt.Network))
			n.halt(fmt.Errorf("a fault in reoptd at offset %d: %.200s", n.offset, fmt.Sprint(cause)))
		}
	}()
	work()
}

// halt stops the network, unless it has stopped already.
func (n *network) halt(cause error) {
	if n.life != stopped {
		n.stopFor(stop{reason: fmt.Errorf("%w; load the network again, import a snapshot of it or delete it", cause)})
	}
}

// haltForMemory stops a network whose graph the budget has no room for.
func (n *network) haltForMemory(cause error) {
	n.stopFor(stop{forMemory: true, reason: fmt.Errorf(
		"at offset %d %w; restart with a larger --memory, load a smaller network, or delete it", n.offset, cause)})
}

func (n *network) stopFor(s stop) {
	n.life, n.stop = stopped, s
	n.log.Error("the network has stopped", "error", s.reason)
	n.dropSearches()
	n.writer.Release()
	n.unpublished = true
	n.mailbox.wake()
}

// restart ends a stop.
func (n *network) restart() {
	if n.life == stopped {
		n.life, n.stop = starting, stop{}
	}
}

// skips reports whether the network passes over an event. A stopped network takes
// only what makes it whole whatever it has missed.
func (n *network) skips(in *incoming) bool {
	if n.life != stopped {
		return false
	}
	if in.err != nil {
		return true
	}
	switch op := in.event.Op.(type) {
	case *events.NetworkDelete:
		return false
	case *events.NetworkLoad:
		if !n.stop.onlyDeletion && (op.Part == 0 || n.core.Loading()) {
			return false
		}
	}
	if n.stop.forMemory && !n.stop.onlyDeletion && addressesView(in.event.Op) {
		n.stopFor(stop{forMemory: true, onlyDeletion: true, reason: fmt.Errorf(
			"at offset %d it missed a change to a view, for lack of memory; restart with a larger --memory, or delete the network", in.record.Offset)})
	}
	return true
}

func addressesView(op events.Op) bool {
	if batch, ok := op.(*events.Batch); ok {
		return slices.ContainsFunc(batch.Events, addressesView)
	}
	kind, _, _ := kinds.Route(op)
	return kind != nil
}
