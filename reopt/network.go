// Package reopt is reoptd's state machine: it applies events to a network and
// keeps the network's views optimal. It does no I/O, and what it holds depends
// only on the events, never on how they were batched.
package reopt

import (
	"errors"
	"fmt"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

var (
	// ErrDuplicate is Apply's answer to an event whose id it has seen.
	ErrDuplicate = errors.New("an event with this id has been applied already")
	// ErrNoNetwork rejects an event that comes before network.create or a load.
	ErrNoNetwork = errors.New("the network does not exist; send network.create or load it first")
)

// A Position is an event's place in the log.
type Position struct {
	// Offset must rise from event to event.
	Offset int64
	// Time serves only to forget abandoned loads and deleted networks, and may be zero.
	Time time.Time
}

// A Network is a graph with its views. The zero value is a network that does
// not exist yet. It is for one goroutine at a time.
type Network struct {
	contents
	load *pendingLoad
	ids  idWindow
	// lastSeen is when the last event was accepted, in Unix milliseconds.
	lastSeen int64

	// undo reverses, last first, what the current event did outside the graph.
	undo    []func()
	dropped []error
	// settled is set while the logs of changes describe the last Update.
	settled    bool
	workspaces []*tree.Workspace
}

// contents is what a load replaces. The slices are sorted, and are copied to
// add or remove an entry, so that keeping the old value undoes it.
type contents struct {
	graph *graph.Graph
	trees []*Tree
	views []*View
}

// Exists reports whether the network has been created and not deleted.
func (n *Network) Exists() bool { return n.graph != nil }

// Loading reports whether a load has begun and not ended.
func (n *Network) Loading() bool { return n.load != nil }

// Graph is nil unless the network exists. It is for reading only.
func (n *Network) Graph() *graph.Graph { return n.graph }

// Apply carries out an event, or returns why it changed nothing. Trees follow
// at the next Settle. Event.Network is not looked at.
func (n *Network) Apply(event events.Event, at Position) error {
	if event.Op == nil {
		return errors.New("the event has no operation")
	}
	n.expire(at.Time)
	var id idHash
	if event.ID != "" {
		if id = hashID(event.ID); n.ids.has(id) {
			return ErrDuplicate
		}
	}
	n.forgetUpdate()

	var err error
	if part, ok := event.Op.(*events.NetworkLoad); ok {
		err = n.applyLoad(part, at)
	} else {
		err = n.atomically(event.Op, at.Offset)
	}
	if err != nil {
		return err
	}
	if n.lastSeen = at.Time.UnixMilli(); event.ID != "" {
		n.ids.add(id)
	}
	return nil
}

// patience is how long, in the log's own time, a load may pause, and a deleted
// network remembers event ids.
const patience = time.Hour

func expired(lastSeen int64, now time.Time) bool {
	return now.UnixMilli()-lastSeen > patience.Milliseconds()
}

func (n *Network) expire(now time.Time) {
	if n.load != nil && expired(n.load.lastSeen, now) {
		n.load = nil
	}
	if n.Blank(now) {
		n.ids = idWindow{}
	}
}

// Blank reports whether, to any event from now on, n is as good as the zero value.
func (n *Network) Blank(now time.Time) bool {
	return n.graph == nil && (n.load == nil && len(n.ids.ring) == 0 || expired(n.lastSeen, now))
}

func (n *Network) atomically(op events.Op, offset int64) error {
	before, load := n.contents, n.load
	err := n.apply(op, offset)
	if err != nil {
		for i := len(n.undo) - 1; i >= 0; i-- {
			n.undo[i]()
		}
		if n.contents, n.load = before, load; n.graph != nil {
			n.graph.Rollback()
		}
	} else if n.graph != nil {
		n.graph.Commit()
	}
	clear(n.undo)
	n.undo = n.undo[:0]
	return err
}

func (n *Network) apply(op events.Op, offset int64) error {
	switch op := op.(type) {
	case *events.Batch:
		for i, inner := range op.Events {
			if inner == nil {
				return fmt.Errorf("events: item %d has no operation", i+1)
			}
			if err := n.apply(inner, offset); err != nil {
				return fmt.Errorf("events: item %d (%s): %w", i+1, inner.Type(), err)
			}
		}
		return nil
	case *events.NetworkCreate:
		return n.create(op.Decimals, op.Geographic)
	case *events.NetworkLoad:
		return errors.New("a load cannot be inside another event")
	case *events.NetworkDelete:
		if n.graph == nil && n.load == nil {
			return ErrNoNetwork
		}
		n.contents, n.load = contents{}, nil
		return nil
	}
	if n.graph == nil {
		return ErrNoNetwork
	}

	switch op := op.(type) {
	case *events.ArcCost, *events.ArcUpdate, *events.ArcAdd, *events.ArcRemove, *events.NodeAdd, *events.NodeUpdate:
		return n.changeGraph(op, offset)
	case *events.NodeRemove:
		if err := n.checkNoRoot(op.Node); err != nil {
			return err
		}
		return n.changeGraph(op, offset)
	case *events.TreeCreate:
		return n.createTree(op)
	case *events.TreeRoot:
		return n.moveRoot(op)
	case *events.TreeDelete:
		return n.deleteTree(op.Tree)
	}
	return n.applyToView(op, offset)
}

func (n *Network) create(decimals *int, geographic bool) error {
	places := events.DefaultDecimals
	if decimals != nil {
		places = *decimals
	}
	switch {
	case n.graph != nil:
		return errors.New("the network exists already; network.delete removes it, and a load replaces it")
	case places < 0 || places > events.MaxDecimals:
		return fmt.Errorf("decimals must be from 0 to %d", events.MaxDecimals)
	}
	n.graph = graph.New(places)
	n.graph.MarkAllChanged()
	if geographic {
		return n.graph.SetGeographic()
	}
	return nil
}

func (n *Network) changeGraph(op events.Op, offset int64) error {
	if err := n.graph.Apply(op); err != nil {
		return err
	}
	for _, v := range n.views {
		if err := n.follow(v, op, offset, false); err != nil {
			return err
		}
	}
	return nil
}
