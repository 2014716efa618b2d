package graph

import "slices"

type undoKind uint8

const (
	undoAddNode undoKind = iota
	undoRemoveNode
	undoSetAttrs
	undoAddArc
	undoRemoveArc
	undoSetCost
	undoSetExtra
)

// An undo holds what it takes to reverse one change.
type undo struct {
	kind     undoKind
	from, to Node
	name     string // a node's id
	cost     int64
	extra    extra // with the key that finds an arc
	attrs    *NodeAttrs
}

// keptLog is the most entries for which an emptied log keeps its memory.
const keptLog = 1 << 15

func emptied[T any](log []T) []T {
	if cap(log) > keptLog {
		return nil
	}
	clear(log)
	return log[:0]
}

// Commit keeps the changes made since the last Commit or Rollback.
func (g *Graph) Commit() {
	g.journal = emptied(g.journal)
	g.observer.commit()
}

// Rollback reverses them.
func (g *Graph) Rollback() {
	g.observer.rollback()
	for _, u := range slices.Backward(g.journal) {
		switch u.kind {
		case undoAddNode:
			g.releaseSlot(u.from)
		case undoRemoveNode:
			g.claimSlot(u.name)
		case undoSetAttrs:
			g.storeAttrs(u.from, *u.attrs)
		case undoAddArc:
			g.unlink(u.from, g.find(u.from, u.to, u.extra.key))
		case undoRemoveArc:
			g.link(u.extra.arc(u.from, u.to, u.cost))
		case undoSetCost:
			g.storeCost(u.from, g.find(u.from, u.to, u.extra.key), u.cost)
		case undoSetExtra:
			g.storeExtra(g.find(u.from, u.to, u.extra.key), u.extra)
		}
	}
	g.Commit()
}

// Changes lists where a graph may differ from when it was last asked. Entries
// can repeat. A list that would grow as large as the graph gives way to a flag.
type Changes struct {
	// Arcs are the pairs of nodes between which an arc came, went, changed cost,
	// or became usable or not because of NoThrough.
	Arcs    []Pair
	AllArcs bool
	// Slots are those that a node took or left.
	Slots    []SlotChange
	AllSlots bool
	// Places are the slots that became snappable, ceased to be, or moved while they were.
	Places    []Node
	AllPlaces bool
	// Reshaped is set by any change but one of cost.
	Reshaped bool
}

// A Pair is the two ends of an arc.
type Pair struct {
	From, To Node
}

// A SlotChange names a slot and the id that it held before, if any.
type SlotChange struct {
	Node  Node
	OldID string
}

// Changes returns the log, which is valid until the graph next changes.
func (g *Graph) Changes() *Changes { return &g.changes }

// ForgetChanges empties the log.
func (g *Graph) ForgetChanges() {
	g.changes = Changes{Arcs: g.changes.Arcs[:0], Slots: emptied(g.changes.Slots), Places: emptied(g.changes.Places)}
}

// MarkAllChanged says that nothing known of any earlier graph holds for this one.
func (g *Graph) MarkAllChanged() {
	g.changes = Changes{AllArcs: true, AllSlots: true, AllPlaces: true, Reshaped: true}
}

// shortLog is a length that is never worth giving up on.
const shortLog = 1024

func (g *Graph) noteArc(from, to Node) {
	c := &g.changes
	c.AllArcs = c.AllArcs || len(c.Arcs) > shortLog+g.arcs/8
	if !c.AllArcs {
		c.Arcs = append(c.Arcs, Pair{from, to})
	}
}

func (g *Graph) noteSlot(n Node) {
	c := &g.changes
	c.AllSlots = c.AllSlots || len(c.Slots) > shortLog+len(g.ids)/2
	if !c.AllSlots {
		c.Slots = append(c.Slots, SlotChange{n, g.ids[n]})
	}
	g.noteReshape()
}

func (g *Graph) notePlace(n Node) {
	c := &g.changes
	c.AllPlaces = c.AllPlaces || len(c.Places) > shortLog+len(g.ids)/2
	if !c.AllPlaces {
		c.Places = append(c.Places, n)
	}
}

func (g *Graph) noteReshape() {
	g.changes.Reshaped = true
	g.reshapes++
}

// Reshapes rises with every change but one of cost. While it stands, so do the
// graph's nodes, their slots and properties, and the ends of its arcs.
func (g *Graph) Reshapes() uint64 { return g.reshapes }
