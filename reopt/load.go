package reopt

import (
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
)

// maxImport bounds the encoded state that one load may bring.
const maxImport = 8 << 30

// A pendingLoad builds a network out of sight: either from events, or from the
// pieces of an encoded one.
type pendingLoad struct {
	id       string
	nextPart int
	lastSeen int64 // Unix milliseconds
	staged   Network
	encoded  []byte
}

func (n *Network) applyLoad(part *events.NetworkLoad, at Position) error {
	load := n.load
	switch {
	case part.Part == 0:
		load = &pendingLoad{id: part.Load}
		if err := load.staged.create(part.Decimals, part.Geographic); err != nil {
			return err
		}
	case load == nil || load.id != part.Load:
		return fmt.Errorf("load %q is not under way: an earlier part was rejected, another load began, or it paused for over an hour", part.Load)
	case part.Part != load.nextPart:
		return fmt.Errorf("load %q expects part %d, not part %d", part.Load, load.nextPart, part.Part)
	}

	err := load.add(part, at)
	if err == nil && part.Last {
		err = n.finishLoad(load, at.Offset)
	}
	switch {
	case err == nil && !part.Last:
		n.load = load
	case err == nil || load == n.load:
		n.load = nil
	}
	return err
}

func (l *pendingLoad) add(part *events.NetworkLoad, at Position) error {
	if len(l.encoded)+len(part.State) > maxImport {
		return fmt.Errorf("the load's state is above the limit of %d bytes", maxImport)
	}
	l.encoded = append(l.encoded, part.State...)
	l.nextPart, l.lastSeen = part.Part+1, at.Time.UnixMilli()
	if part.Geographic {
		if err := l.staged.graph.SetGeographic(); err != nil {
			return err
		}
	}
	// A fault ends the whole load, so there is nothing to roll back.
	for i, op := range part.Events {
		if op == nil {
			return fmt.Errorf("events: item %d has no operation", i+1)
		}
		if err := l.staged.atomically(op, at.Offset); err != nil {
			return fmt.Errorf("events: item %d (%s): %w", i+1, op.Type(), err)
		}
		if !l.staged.Exists() {
			return errors.New("a load cannot delete the network")
		}
	}
	return nil
}

func (n *Network) finishLoad(load *pendingLoad, offset int64) error {
	next := load.staged.contents
	if len(load.encoded) == 0 {
		next.graph = next.graph.Renumbered()
	} else {
		if next.graph.NumNodes() > 0 || len(next.views) > 0 {
			return errors.New("a load cannot bring both events and state")
		}
		imported, err := Unmarshal(load.encoded)
		if err != nil {
			return fmt.Errorf("state: %w", err)
		}
		if !imported.Exists() {
			return errors.New("state: it holds no network")
		}
		next = imported.contents
		// Its offsets are those of another log.
		for _, v := range next.views {
			if v.born = offset; v.Answer != nil {
				v.Answer.Offset = -1
			}
		}
	}
	n.carryOver(&next)
	for _, v := range next.views {
		v.changed = offset
	}
	n.contents, n.workspaces = next, nil
	return nil
}

// carryOver gives next the views that it does not bring itself.
func (n *Network) carryOver(next *contents) {
	for _, t := range n.trees {
		if _, replaced := next.findTree(t.name); replaced {
			continue
		}
		if err := next.createTree(&events.TreeCreate{Tree: t.name, Root: t.root, Direction: t.Direction()}); err != nil {
			n.dropped = append(n.dropped, fmt.Errorf("tree %q: %w", t.name, err))
		}
	}
	for _, v := range n.views {
		if _, replaced := next.findView(v.kind, v.name); replaced {
			continue
		}
		err := v.spec.Check(next.graph)
		if err == nil {
			err = next.addView(v)
		}
		if err != nil {
			n.dropped = append(n.dropped, fmt.Errorf("%s: %w", v, err))
		}
	}
}
