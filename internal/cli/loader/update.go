package loader

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// An Update changes the costs of a network's arcs, a batch at a time. Changes to
// arcs that the network lacks are counted and left out.
type Update struct {
	// Counts are those since the last Begin.
	Counts

	network string
	// replica is a copy of the network, or nil if none could be had.
	replica *reopt.Network
	// producer is nil while changes are only checked.
	producer *kafka.Producer
	// repeats counts the rows so far for each pair of nodes with parallel arcs.
	repeats map[[2]graph.Node]int
	batch   []events.Op
	bytes   int
}

// Counts say what became of an update's changes.
type Counts struct {
	Changed, Unknown int
	// Reversed is how many of the unknown arcs exist the other way round.
	Reversed int
	// FirstUnknown is the first row that named an unknown arc.
	FirstUnknown formats.Item
}

// NewUpdate prepares to update a network. It changes replica, which may be nil:
// then the daemon passes over the unknown arcs, and they are not counted.
func NewUpdate(network string, replica *reopt.Network) *Update {
	return &Update{network: network, replica: replica}
}

// Begin starts a pass over the changes. With a nil producer, it only checks them.
func (u *Update) Begin(producer *kafka.Producer) {
	u.Counts, u.producer, u.repeats = Counts{}, producer, map[[2]graph.Node]int{}
}

// Add takes one row. Its error is a *formats.Error if the row is at fault.
func (u *Update) Add(ctx context.Context, item formats.Item) error {
	op, isChange := item.Event.Op.(*events.ArcCost)
	if item.Err == nil && !isChange {
		item.Err = fmt.Errorf("%s cannot be part of an update; use 'reoptd send'", item.Event.Op.Type())
	}
	if item.Err == nil {
		item.Err = u.addEachWay(item, *op)
	}
	if item.Err != nil {
		return &formats.Error{File: item.File, Line: item.Line, Err: item.Err}
	}
	if u.bytes < partBytes {
		return nil
	}
	return u.Flush(ctx)
}

// addEachWay splits a two-way change, since only one of its arcs may exist.
func (u *Update) addEachWay(item formats.Item, op events.ArcCost) error {
	both := op.Both && op.From != op.To
	op.Both = false
	if err := u.add(item, op); err != nil || !both {
		return err
	}
	op.From, op.To = op.To, op.From
	return u.add(item, op)
}

func (u *Update) add(item formats.Item, op events.ArcCost) error {
	keys := []string{op.Key}
	if u.replica != nil {
		keys = u.match(item, op)
	}
	for _, key := range keys {
		change := op
		change.Key = key
		if u.replica != nil {
			if err := u.replica.Apply(events.Event{Op: &change}, reopt.Position{}); err != nil {
				return err
			}
		}
		u.Changed++
		if u.producer != nil {
			u.batch = append(u.batch, &change)
			u.bytes += 60 + len(op.From) + len(op.To) + len(key) + len(op.Cost) + len(op.Speed)
		}
	}
	return nil
}

// match returns the keys of the arcs that a change is for. In a table with no
// keys, a speed is for all parallel arcs, and costs are for one after another.
func (u *Update) match(item formats.Item, op events.ArcCost) (keys []string) {
	g := u.replica.Graph()
	from, hasFrom := g.Lookup(op.From)
	to, hasTo := g.Lookup(op.To)
	if hasFrom && hasTo {
		for arc := range g.Between(from, to) {
			if item.Unkeyed || arc.Key == op.Key {
				keys = append(keys, arc.Key)
			}
		}
	}
	switch {
	case len(keys) == 0:
		if u.Unknown == 0 {
			item.Event.Op = new(op)
			u.FirstUnknown = item
		}
		u.Unknown++
		if hasFrom && hasTo {
			if _, reversed := g.Arc(to, from, op.Key); reversed {
				u.Reversed++
			}
		}
	case len(keys) > 1 && op.Speed == "":
		slices.SortFunc(keys, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
		pair := [2]graph.Node{from, to}
		i := u.repeats[pair] % len(keys)
		u.repeats[pair]++
		return keys[i : i+1]
	}
	return keys
}

// Flush returns once Kafka has the changes so far.
func (u *Update) Flush(ctx context.Context) error {
	if len(u.batch) == 0 {
		return nil
	}
	// An arc may be removed after the copy was made, and must not cost the others their changes.
	batch := &events.Batch{Events: u.batch, SkipMissing: true}
	if err := u.producer.Send(ctx, events.Event{Network: u.network, Op: batch}); err != nil {
		return err
	}
	u.batch, u.bytes = u.batch[:0], 0
	return u.producer.Flush(ctx)
}
