package reopt

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

var errDamaged = errors.New("the encoded network is damaged")

// A decoder reads any version up to encodingVersion.
type decoder struct {
	*wire.Reader
	version int
}

// Unmarshal is the inverse of [Frozen.MarshalBinary]. The trees are solved at
// the first Settle.
func Unmarshal(data []byte) (*Network, error) {
	r := wire.NewReader(data)
	d := decoder{r, r.Count(math.MaxInt32)}
	if d.version < 1 || d.version > encodingVersion {
		return nil, fmt.Errorf("the network is encoded in version %d, and this release reads up to %d", d.version, encodingVersion)
	}
	n := &Network{lastSeen: d.Int(), lastOffset: unknownOffset}
	if d.version >= 2 {
		n.lastOffset = d.Int()
	}
	for range d.Count(IDWindow) {
		id := d.Blob()
		if len(id) != len(idHash{}) {
			return nil, errDamaged
		}
		n.ids.add(idHash(id))
	}
	if d.Bool() {
		n.load = new(pendingLoad)
		if err := d.load(n.load); err != nil || !n.load.staged.Exists() {
			return nil, errors.Join(errDamaged, err)
		}
	}
	if err := d.contents(n); err != nil {
		return nil, err
	}
	if d.Close() != nil {
		return nil, errDamaged
	}
	return n, nil
}

func (d decoder) load(l *pendingLoad) error {
	l.id, l.nextPart, l.lastSeen, l.encoded = d.Text(), d.Count(math.MaxInt32), d.Int(), d.Copy()
	if d.version >= 2 {
		l.otherChanges = d.Count(math.MaxInt)
		for range d.Length() {
			event, err := events.Decode(d.Blob())
			if err != nil {
				return err
			}
			l.changes = append(l.changes, event.Op)
		}
	}
	return d.contents(&l.staged)
}

func (d decoder) contents(n *Network) error {
	if !d.Bool() {
		return nil
	}
	var trees []events.Op
	if d.version == 1 {
		for range d.Count(MaxTrees) {
			trees = append(trees, &events.TreeCreate{Tree: d.Text(), Root: d.Text(), Direction: events.Direction(d.Text())})
		}
	} else {
		n.lastLoad.Offset = d.Int()
		for range d.Length() {
			n.lastLoad.Warnings = append(n.lastLoad.Warnings, d.Text())
		}
	}
	for range d.Length() {
		v, err := d.view()
		if err != nil {
			return err
		}
		if len(n.views) > 0 && compareViews(n.views[len(n.views)-1], v) >= 0 {
			return errDamaged
		}
		n.views = append(n.views, v)
	}
	g, err := graph.Unmarshal(d.Blob())
	if err != nil {
		return err
	}
	n.env, n.views = &view.Env{Graph: g}, slices.Clip(n.views)
	for _, v := range n.views {
		n.fit(v, v.changed)
	}
	return n.apply(&events.Batch{Events: trees}, 0)
}

func (d decoder) view() (*View, error) {
	kindName, name, born, changed := d.Text(), d.Text(), d.Int(), d.Int()
	if !events.ValidName(kindName) || !events.ValidName(name) {
		return nil, errDamaged
	}
	kind := kinds.Named(kindName)
	if kind == nil {
		return nil, fmt.Errorf("%s %q is of a kind of view that this release does not have", kindName, name)
	}
	spec, err := kind.Decode(d.Copy())
	if err != nil {
		return nil, fmt.Errorf("%s %q: %w", kindName, name, err)
	}
	v := newView(kind, name, spec, born)
	v.changed, v.Warm = changed, d.Copy()
	if d.Bool() {
		v.Answer = &Answer{Offset: d.Int(), Result: anytime.Result{
			Status: anytime.Status(d.Text()), Gap: d.Float(), Crossings: d.Int(), Document: d.Copy(), Memo: d.Copy(),
		}}
		if len(v.Answer.Document) == 0 {
			return nil, errDamaged
		}
	}
	return v, nil
}
