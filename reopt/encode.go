package reopt

import (
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/graph"
)

// encodingVersion starts an encoded network. Version 1 had a list of trees apart
// from the other views; version 2 stores each view under its kind's name.
const encodingVersion = 2

// A Frozen is a network at one moment, and shares nothing that will change.
type Frozen struct {
	contents             frozenContents
	ids                  []idHash
	lastSeen, lastOffset int64
	load                 *frozenLoad
}

type frozenContents struct {
	graph    *graph.Frozen
	views    []View
	lastLoad LoadReport
}

type frozenLoad struct {
	id           string
	nextPart     int
	lastSeen     int64
	staged       frozenContents
	encoded      []byte
	changes      []events.Op
	otherChanges int
}

// Freeze copies the network in bulk, so that another goroutine can encode it.
func (n *Network) Freeze() *Frozen {
	f := &Frozen{contents: n.freeze(), ids: n.ids.oldestFirst(), lastSeen: n.lastSeen, lastOffset: n.lastOffset}
	if l := n.load; l != nil {
		f.load = &frozenLoad{l.id, l.nextPart, l.lastSeen, l.staged.freeze(), l.encoded, slices.Clip(l.changes), l.otherChanges}
	}
	return f
}

func (c *contents) freeze() frozenContents {
	f := frozenContents{lastLoad: c.lastLoad}
	if c.env != nil {
		f.graph = c.env.Graph.Freeze()
	}
	for _, v := range c.views {
		f.views = append(f.views, *v)
	}
	return f
}

// MarshalBinary encodes the network. Package snapshot adds a checksum.
func (f *Frozen) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	w.Count(encodingVersion)
	w.Int(f.lastSeen)
	w.Int(f.lastOffset)
	w.Count(len(f.ids))
	for _, id := range f.ids {
		w.Blob(id[:])
	}
	w.Bool(f.load != nil)
	if f.load != nil {
		if err := f.load.write(&w); err != nil {
			return nil, err
		}
	}
	err := f.contents.write(&w)
	return w.Bytes, err
}

func (l *frozenLoad) write(w *wire.Writer) error {
	w.Text(l.id)
	w.Count(l.nextPart)
	w.Int(l.lastSeen)
	w.Blob(l.encoded)
	w.Count(l.otherChanges)
	changes := lastChanges(l.changes)
	w.Count(len(changes))
	for _, op := range changes {
		w.Blob(events.Event{Op: op}.Append(nil))
	}
	return l.staged.write(w)
}

func (f *frozenContents) write(w *wire.Writer) error {
	w.Bool(f.graph != nil)
	if f.graph == nil {
		return nil
	}
	w.Int(f.lastLoad.Offset)
	w.Count(len(f.lastLoad.Warnings))
	for _, warning := range f.lastLoad.Warnings {
		w.Text(warning)
	}
	w.Count(len(f.views))
	for i := range f.views {
		if err := f.views[i].write(w); err != nil {
			return fmt.Errorf("%s: %w", &f.views[i], err)
		}
	}
	encoded, err := f.graph.MarshalBinary()
	w.Blob(encoded)
	return err
}

// write leaves out whether the view is parked, since that follows from the graph.
func (v *View) write(w *wire.Writer) error {
	spec, err := v.spec.MarshalBinary()
	w.Text(v.kind.Name)
	w.Text(v.name)
	w.Int(v.born)
	w.Int(v.changed)
	w.Blob(spec)
	w.Blob(v.Warm)
	w.Bool(v.Answer != nil)
	if a := v.Answer; a != nil {
		w.Int(a.Offset)
		w.Text(string(a.Status))
		w.Float(a.Gap)
		w.Int(a.Crossings)
		w.Blob(a.Document)
		w.Blob(a.Memo)
	}
	return err
}
