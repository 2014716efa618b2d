package reopt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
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
	// changes are the changes to arcs' prices that the old graph has accepted since
	// the load began, and otherChanges counts the other changes to it.
	changes      []events.Op
	otherChanges int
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
		err = n.finishLoad(load, part.Keep, at.Offset)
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
		if err := l.staged.env.Graph.SetGeographic(); err != nil {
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

func (n *Network) finishLoad(load *pendingLoad, keep []string, offset int64) error {
	next := &load.staged
	if len(load.encoded) == 0 {
		next.env = &view.Env{Graph: next.env.Graph.Renumbered()}
	} else {
		var err error
		next, err = load.imported(offset)
		if err != nil {
			return err
		}
	}
	report := LoadReport{Offset: offset}
	if lost := load.repeatChanges(next, offset); lost > 0 {
		report.warn("%d changes to the old graph were accepted during the load, and are not in the new one", lost)
	}
	if n.env != nil {
		report.compareNodes(n.env.Graph, next.env.Graph)
	}
	next.views = slices.DeleteFunc(next.views, func(v *View) bool {
		_, old := n.find(v.kind.Name, v.name)
		return old && slices.Contains(keep, v.kind.Name+":"+v.name)
	})
	for _, v := range next.views {
		v.changed = offset
	}
	n.dropped = append(n.dropped, next.carryOver(n.views, &report)...)
	next.env.Account, next.lastLoad = n.account, report
	n.contents = next.contents
	return nil
}

// imported decodes the network that the load has brought in pieces.
func (l *pendingLoad) imported(offset int64) (*Network, error) {
	if l.staged.env.Graph.NumNodes() > 0 || len(l.staged.views) > 0 {
		return nil, errors.New("a load cannot bring both events and state")
	}
	imported, err := Unmarshal(l.encoded)
	if err != nil {
		return nil, fmt.Errorf("state: %w", err)
	}
	if !imported.Exists() {
		return nil, errors.New("state: it holds no network")
	}
	// Its offsets are those of another log.
	for _, v := range imported.views {
		v.born = offset
		if v.Answer != nil {
			v.Answer.Offset = -1
		}
	}
	return imported, nil
}

// carryOver adds the old views that the load does not bring itself. It parks those
// that do not fit, and returns what it has to say about them.
func (c *contents) carryOver(old []*View, report *LoadReport) (notes []error) {
	var carried []*View
	for _, v := range old {
		if _, replaced := c.find(v.kind.Name, v.name); replaced {
			continue
		}
		if v.kind.Exact != nil {
			// Callers tell by its address that an answer is of another graph.
			memory := v.memory
			v = newView(v.kind, v.name, v.spec, v.born)
			v.memory = memory
		}
		carried = append(carried, v)
		if dropped := c.fit(v, report.Offset); len(dropped) > 0 {
			notes = append(notes, fmt.Errorf("%s has dropped %s", v, listed(dropped)))
		} else if v.misfit != nil {
			notes = append(notes, fmt.Errorf("%s is parked: %w", v, v.misfit))
		}
	}
	for _, note := range notes {
		report.warn("%v", note)
	}
	c.views = slices.Concat(c.views, carried)
	slices.SortFunc(c.views, compareViews)
	return notes
}
