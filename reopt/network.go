// Package reopt is reoptd's state machine: it applies events to a network and
// keeps the network's views optimal. It does no I/O, and what it holds depends
// only on the events that it accepted, never on how they were batched.
package reopt

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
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
	// lastSeen, in Unix milliseconds, and lastOffset are those of the last accepted event.
	lastSeen, lastOffset int64

	account *budget.Account
	text    textSize
	// undo reverses, last first, what the current event did to views.
	undo    []viewUndo
	dropped []error
	// settled is set while the logs of changes, and exact, describe the last Update.
	settled bool
	exact   []view.Settled
}

// Exists reports whether the network has been created and not deleted.
func (n *Network) Exists() bool { return n.env != nil }

// Loading reports whether a load has begun and not ended.
func (n *Network) Loading() bool { return n.load != nil }

// Graph is nil unless the network exists. It is for reading only.
func (n *Network) Graph() *graph.Graph {
	if n.env == nil {
		return nil
	}
	return n.env.Graph
}

// Apply carries out an event, or returns why it changed nothing. Trees follow
// at the next Settle. Event.Network is not looked at.
func (n *Network) Apply(event events.Event, at Position) error {
	if event.Op == nil {
		return errors.New("the event has no operation")
	}
	load, ids, env := n.load, n.ids, n.env
	expired := n.expire(at)
	if err := n.applyOnce(event, at); err != nil {
		if expired {
			n.load, n.ids = load, ids
		}
		return err
	}
	n.lastSeen, n.lastOffset = at.Time.UnixMilli(), at.Offset
	if env != nil && env != n.env {
		env.DropIndexes()
	}
	n.resumeViews(at.Offset)
	return nil
}

// applyOnce is Apply for an event whose id, if it has one, is new.
func (n *Network) applyOnce(event events.Event, at Position) error {
	var id idHash
	if event.ID != "" {
		id = hashID(event.ID)
		if n.ids.has(id) {
			return ErrDuplicate
		}
	}
	n.forgetUpdate()

	var err error
	if part, ok := event.Op.(*events.NetworkLoad); ok {
		err = n.applyLoad(part, at)
	} else {
		err = n.atomically(event.Op, at.Offset)
		if err == nil && n.load != nil {
			n.load.remember(event.Op)
		}
	}
	if err == nil && event.ID != "" {
		n.ids.add(id)
	}
	return err
}

// atomically carries out all of an operation or none of it.
func (n *Network) atomically(op events.Op, offset int64) error {
	before, load := n.contents, n.load
	err := n.apply(op, offset)
	if err != nil {
		for _, u := range slices.Backward(n.undo) {
			u.view.spec, u.view.changed = u.spec, u.changed
		}
		n.contents, n.load = before, load
	}
	switch {
	case n.env == nil:
	case err == nil:
		n.env.Commit()
	default:
		n.env.Rollback()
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
			if op.SkipMissing && n.lacksArcOf(inner) {
				continue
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
		if n.env == nil && n.load == nil {
			return ErrNoNetwork
		}
		n.contents, n.load = contents{}, nil
		return nil
	}
	switch {
	case n.env == nil:
		return ErrNoNetwork
	case changesGraph(op):
		return n.changeGraph(op, offset)
	}
	return n.applyToView(op, offset)
}

// lacksArcOf reports whether op changes the cost of an arc that does not exist.
func (n *Network) lacksArcOf(op events.Op) bool {
	change, ok := op.(*events.ArcCost)
	if !ok || n.env == nil {
		return false
	}
	g := n.env.Graph
	from, hasFrom := g.Lookup(change.From)
	to, hasTo := g.Lookup(change.To)
	if !hasFrom || !hasTo {
		return true
	}
	_, exists := g.Arc(from, to, change.Key)
	return !exists
}

func changesGraph(op events.Op) bool {
	switch op.(type) {
	case *events.ArcCost, *events.ArcUpdate, *events.ArcAdd, *events.ArcRemove, *events.NodeAdd, *events.NodeUpdate, *events.NodeRemove:
		return true
	}
	return false
}

func (n *Network) create(decimals *int, geographic bool) error {
	places := events.DefaultDecimals
	if decimals != nil {
		places = *decimals
	}
	switch {
	case n.env != nil:
		return errors.New("the network exists already; network.delete removes it, and a load replaces it")
	case places < 0 || places > events.MaxDecimals:
		return fmt.Errorf("decimals must be from 0 to %d", events.MaxDecimals)
	}
	n.env = &view.Env{Graph: graph.New(places), Account: n.account}
	n.env.Graph.MarkAllChanged()
	if geographic {
		return n.env.Graph.SetGeographic()
	}
	return nil
}
