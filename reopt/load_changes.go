package reopt

import (
	"slices"

	"github.com/reoptd/reoptd/events"
)

// remember notes what an accepted operation did to the old graph. A file takes a
// while to send, and a road that closes meanwhile must not open with its last part.
func (l *pendingLoad) remember(op events.Op) {
	switch op := op.(type) {
	case *events.Batch:
		for _, inner := range op.Events {
			l.remember(inner)
		}
	case *events.ArcCost:
		// Each way counts apart, since the new graph may have only one.
		forward := *op
		forward.Both = false
		l.addChange(&forward)
		if op.Both && op.From != op.To {
			backward := forward
			backward.From, backward.To = op.To, op.From
			l.addChange(&backward)
		}
	case *events.ArcUpdate:
		forward := *op
		forward.Both = false
		l.addChange(&forward)
		if op.Both && op.From != op.To {
			backward := forward
			backward.From, backward.To = op.To, op.From
			l.addChange(&backward)
		}
	default:
		if changesGraph(op) {
			l.otherChanges++
		}
	}
}

// shortHistory is a number of changes that is never worth compacting.
const shortHistory = 1 << 12

func (l *pendingLoad) addChange(op events.Op) {
	if len(l.changes) >= shortHistory && len(l.changes) == cap(l.changes) {
		l.changes = lastChanges(l.changes)
		l.changes = slices.Grow(l.changes, len(l.changes))
	}
	l.changes = append(l.changes, op)
}

// lastChanges returns a copy of changes without the costs that later ones replace.
func lastChanges(changes []events.Op) (kept []events.Op) {
	type arc struct{ from, to, key string }
	replaced := map[arc]bool{}
	for _, op := range slices.Backward(changes) {
		if cost, ok := op.(*events.ArcCost); ok {
			changed := arc{cost.From, cost.To, cost.Key}
			if replaced[changed] {
				continue
			}
			replaced[changed] = true
		}
		kept = append(kept, op)
	}
	slices.Reverse(kept)
	return kept
}

// repeatChanges applies the remembered changes to the loaded network, and counts
// the changes that it does not get.
func (l *pendingLoad) repeatChanges(loaded *Network, offset int64) (lost int) {
	for _, op := range lastChanges(l.changes) {
		if loaded.atomically(op, offset) != nil {
			lost++
		}
	}
	return lost + l.otherChanges
}
