package reopt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A memoryState says whether the budget has room for a view. It is this
// process's own affair: no snapshot stores it, and no event's fate depends on it.
type memoryState uint8

const (
	unreserved memoryState = iota
	reserved
	refused
)

const memoryReason = "the daemon's memory budget is used up; raise --memory, or delete views or networks"

// SetAccount is for reoptd's daemon. From now on, Settle parks the views that the
// account has no room for, and Reserve tells whether the graph itself fits.
func (n *Network) SetAccount(account *budget.Account) {
	n.account = account
	if n.env != nil {
		n.env.Account = account
	}
}

// Reserve is for reoptd's daemon, which calls it after each event, with the event's
// size. It makes room for the graph and for a load under way, at the expense of the
// network's own indexes and views. If even that is not enough, it drops both and
// fails. The network then keeps its views' settings, but is of use only to a load or
// a deletion.
func (n *Network) Reserve(eventBytes int) error {
	n.measureText(int64(eventBytes))
	needed := n.bytes()
	if n.account.Resize(budget.Graph, needed) {
		return nil
	}
	if n.env != nil {
		n.env.DropIndexes()
	}
	for !n.account.Resize(budget.Graph, needed) {
		if !n.parkNewest() {
			n.dropGraphs()
			return fmt.Errorf("it needs at least %d MiB, more than the memory budget has left for it", needed>>20+1)
		}
	}
	return nil
}

// bytes estimates the memory of all but the views' answers and the indexes. It is
// rounded up, so that it seldom changes.
func (n *Network) bytes() int64 {
	var bytes int64
	if n.env != nil {
		bytes += n.env.Graph.Bytes()
	}
	if n.load != nil {
		// The last part makes a renumbered or decoded copy, while the rest still stands.
		bytes += n.load.staged.env.Graph.Bytes() + decodedShare*int64(len(n.load.encoded)) + changeBytes*int64(len(n.load.changes))
	}
	// A snapshot copies and encodes it.
	bytes += bytes/2 + n.text.bytes + idBytes*int64(len(n.ids.ring)) + settingsBytes*int64(len(n.views))
	return (bytes + bytesStep - 1) &^ (bytesStep - 1)
}

const (
	// decodedShare is how many times its encoded size a graph takes in memory.
	decodedShare  = 5
	changeBytes   = 160
	idBytes       = 32
	settingsBytes = 512
	bytesStep     = 1 << 10
)

// textSize is the memory of ids, labels and views' settings. Only a pass over the
// whole network can tell it, so that is repeated when enough events have come to
// have changed it by much.
type textSize struct {
	bytes int64
	// unmeasured counts the bytes of the events since the pass, and total is the
	// network's size at that time.
	unmeasured, total int64
	env               *view.Env
}

const (
	// minUnmeasured spares small networks a pass for every event.
	minUnmeasured = 64 << 10
	// specShare is how many times its encoded size a Spec takes in memory.
	specShare = 8
)

func (n *Network) measureText(eventBytes int64) {
	n.text.unmeasured += eventBytes
	if n.text.unmeasured < minUnmeasured+n.text.total/4 && n.text.env == n.env {
		return
	}
	n.text = textSize{bytes: n.textBytes(), env: n.env}
	if n.load != nil {
		n.text.bytes += n.load.staged.textBytes()
	}
	n.text.total = n.bytes()
}

func (c *contents) textBytes() (bytes int64) {
	if c.env != nil {
		bytes = c.env.Graph.TextBytes()
	}
	for _, v := range c.views {
		encoded, _ := v.spec.MarshalBinary() // a snapshot reports the failure
		bytes += specShare * int64(len(encoded))
	}
	return bytes
}

func (n *Network) dropGraphs() {
	n.load, n.text = nil, textSize{}
	if n.env != nil {
		n.env = &view.Env{Graph: graph.New(n.env.Graph.Decimals()), Account: n.account}
	}
	for _, v := range n.views {
		v.memory, v.exact = refused, nil
	}
	n.account.Release()
}

func (v *View) bytes(g *graph.Graph) int64 { return v.kind.Bytes(g, v.spec) }

// reservedBytes is what the views that have a reservation need at present.
func (n *Network) reservedBytes() (bytes int64) {
	for _, v := range n.views {
		if v.memory == reserved {
			bytes += v.bytes(n.env.Graph)
		}
	}
	return bytes
}

// parkNewest takes the reservation of the view that was created last. It reports
// false if no view has one.
func (n *Network) parkNewest() bool {
	var newest *View
	for _, v := range n.views {
		if v.memory == reserved && (newest == nil || v.born >= newest.born) {
			newest = v
		}
	}
	if newest != nil {
		newest.memory, newest.exact = refused, nil
	}
	n.account.Resize(budget.Views, n.reservedBytes())
	return newest != nil
}

// admitViews decides which views are served: first those that are already, and
// then the others from the oldest on.
func (n *Network) admitViews() {
	if n.account == nil {
		return
	}
	for !n.account.Resize(budget.Views, n.reservedBytes()) {
		n.parkNewest()
	}
	var waiting []*View
	for _, v := range n.views {
		if v.memory != reserved && v.misfit == nil {
			waiting = append(waiting, v)
		}
	}
	slices.SortStableFunc(waiting, func(a, b *View) int { return cmp.Compare(a.born, b.born) })
	var held, wanted int64
	if len(waiting) > 0 {
		held = n.reservedBytes()
	}
	for _, v := range waiting {
		bytes := v.bytes(n.env.Graph)
		if n.account.Resize(budget.Views, held+bytes) {
			held, v.memory = held+bytes, reserved
		} else {
			wanted, v.memory = min(cmp.Or(wanted, bytes), bytes), refused
		}
		v.resetAnswer()
	}
	n.account.Want(wanted)
}

// Close ends the work that the network's indexes do in the background, and gives
// back its memory. It is needed only with an account, or to end that work early.
func (n *Network) Close() {
	if n.env != nil {
		n.env.DropIndexes()
	}
	n.account.Release()
}
