package reopt

import (
	"errors"
	"fmt"
	"math"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

// encodingVersion starts an encoded network. Trees are stored as their roots:
// they depend on nothing else, and solving is as quick as reading them.
const encodingVersion = 1

// A Frozen is a network at one moment, and shares nothing that will change.
type Frozen struct {
	contents frozenContents
	ids      []idHash
	lastSeen int64
	load     *frozenLoad
}

type frozenContents struct {
	graph *graph.Frozen
	trees []events.TreeCreate
	views []View
}

type frozenLoad struct {
	id       string
	nextPart int
	lastSeen int64
	staged   frozenContents
	encoded  []byte
}

// Freeze copies the network in bulk, so that another goroutine can encode it.
func (n *Network) Freeze() *Frozen {
	f := &Frozen{contents: n.freeze(), ids: n.ids.oldestFirst(), lastSeen: n.lastSeen}
	if l := n.load; l != nil {
		f.load = &frozenLoad{l.id, l.nextPart, l.lastSeen, l.staged.freeze(), l.encoded}
	}
	return f
}

func (c *contents) freeze() (f frozenContents) {
	if c.graph != nil {
		f.graph = c.graph.Freeze()
	}
	for _, t := range c.trees {
		f.trees = append(f.trees, events.TreeCreate{Tree: t.name, Root: t.root, Direction: t.Direction()})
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
	w.Count(len(f.ids))
	for _, id := range f.ids {
		w.Blob(id[:])
	}
	if w.Bool(f.load != nil); f.load != nil {
		w.Text(f.load.id)
		w.Count(f.load.nextPart)
		w.Int(f.load.lastSeen)
		w.Blob(f.load.encoded)
		if err := f.load.staged.write(&w); err != nil {
			return nil, err
		}
	}
	err := f.contents.write(&w)
	return w.Bytes, err
}

func (f *frozenContents) write(w *wire.Writer) error {
	if w.Bool(f.graph != nil); f.graph == nil {
		return nil
	}
	w.Count(len(f.trees))
	for _, t := range f.trees {
		w.Text(t.Tree)
		w.Text(t.Root)
		w.Text(string(t.Direction))
	}
	w.Count(len(f.views))
	for _, v := range f.views {
		spec, err := v.spec.MarshalBinary()
		if err != nil {
			return fmt.Errorf("%s: %w", &v, err)
		}
		w.Text(string(v.kind))
		w.Text(v.name)
		w.Int(v.born)
		w.Int(v.changed)
		w.Blob(spec)
		w.Blob(v.Warm)
		if w.Bool(v.Answer != nil); v.Answer != nil {
			v.Answer.write(w)
		}
	}
	encoded, err := f.graph.MarshalBinary()
	w.Blob(encoded)
	return err
}

func (a *Answer) write(w *wire.Writer) {
	w.Int(a.Offset)
	w.Text(string(a.Status))
	w.Float(a.Gap)
	w.Int(a.Crossings)
	w.Blob(a.Document)
	w.Blob(a.Memo)
}

func readAnswer(r *wire.Reader) *Answer {
	return &Answer{Offset: r.Int(), Result: anytime.Result{
		Status: anytime.Status(r.Text()), Gap: r.Float(), Crossings: r.Int(), Document: r.Copy(), Memo: r.Copy(),
	}}
}

var errDamaged = errors.New("the encoded network is damaged")

// Unmarshal is the inverse of [Frozen.MarshalBinary]. The trees are solved at
// the first Settle.
func Unmarshal(data []byte) (*Network, error) {
	r, n := wire.NewReader(data), new(Network)
	if version := r.Count(math.MaxInt32); version != encodingVersion {
		return nil, fmt.Errorf("the network is encoded in version %d, and this release reads up to %d", version, encodingVersion)
	}
	n.lastSeen = r.Int()
	for range r.Count(IDWindow) {
		id := r.Blob()
		if len(id) != len(idHash{}) {
			return nil, errDamaged
		}
		n.ids.add(idHash(id))
	}
	if r.Bool() {
		n.load = &pendingLoad{id: r.Text(), nextPart: r.Count(math.MaxInt32), lastSeen: r.Int(), encoded: r.Copy()}
		if err := n.load.staged.read(r); err != nil || !n.load.staged.Exists() {
			return nil, errors.Join(errDamaged, err)
		}
	}
	if err := n.read(r); err != nil {
		return nil, err
	}
	if r.Close() != nil {
		return nil, errDamaged
	}
	return n, nil
}

func (c *contents) read(r *wire.Reader) (err error) {
	if !r.Bool() {
		return nil
	}
	trees := make([]events.TreeCreate, r.Count(MaxTrees))
	for i := range trees {
		trees[i] = events.TreeCreate{Tree: r.Text(), Root: r.Text(), Direction: events.Direction(r.Text())}
	}
	for range r.Count(MaxViews) {
		if err := c.readView(r); err != nil {
			return err
		}
	}
	if c.graph, err = graph.Unmarshal(r.Blob()); err != nil {
		return err
	}
	for i := range trees {
		if err := c.createTree(&trees[i]); err != nil {
			return err
		}
	}
	for _, v := range c.views {
		if err := v.spec.Check(c.graph); err != nil {
			return fmt.Errorf("%s: %w", v, err)
		}
	}
	return nil
}

func (c *contents) readView(r *wire.Reader) (err error) {
	v := &View{kind: Kind(r.Text()), name: r.Text(), born: r.Int(), changed: r.Int()}
	kind, known := kinds[v.kind]
	if !known {
		return errDamaged
	}
	if v.spec, err = kind.unmarshalSpec(r.Copy()); err != nil {
		return fmt.Errorf("%s: %w", v, err)
	}
	if v.Warm = r.Copy(); r.Bool() {
		if v.Answer = readAnswer(r); len(v.Answer.Document) == 0 {
			return errDamaged
		}
	}
	return c.addView(v)
}
