package source

import (
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// An Inventory is the nodes and arcs that the events so far have made, so that
// later ones neither repeat them nor miss them.
type Inventory struct {
	index nodeIndex
	// heads[u] holds v+1 for the first few unkeyed arcs u→v. That is nearly
	// every arc of a road network, at a fraction of a map's cost.
	heads   [][4]int32
	others  map[arcID]struct{}
	lastKey map[[2]int32]int
	arcs    int // ever added
}

type arcID struct {
	from, to int32
	key      string
}

// Node returns a node's index, adding the node if it is new.
func (m *Inventory) Node(id string) (index int32, isNew bool) {
	index, ok := m.index.get(id)
	if !ok {
		if m.others == nil {
			m.others, m.lastKey = map[arcID]struct{}{}, map[[2]int32]int{}
		}
		index = int32(len(m.heads))
		m.index.set(id, index)
		m.heads = append(m.heads, [4]int32{})
	}
	return index, !ok
}

// slot returns where in heads the arc is, or nil.
func (m *Inventory) slot(a arcID) *int32 {
	if a.key == "" {
		for i, head := range m.heads[a.from] {
			if head == a.to+1 {
				return &m.heads[a.from][i]
			}
		}
	}
	return nil
}

func (m *Inventory) has(a arcID) bool {
	if m.slot(a) != nil {
		return true
	}
	// Slots are never freed, so unkeyed arcs spill only once all are taken.
	if a.key == "" && m.heads[a.from][3] == 0 {
		return false
	}
	_, ok := m.others[a]
	return ok
}

func (m *Inventory) put(a arcID) {
	m.arcs++
	if free := m.slot(arcID{a.from, -1, a.key}); free != nil {
		*free = a.to + 1
	} else {
		m.others[a] = struct{}{}
	}
}

// NumNodes and NumArcs count what was ever added.
func (m *Inventory) NumNodes() int { return len(m.heads) }
func (m *Inventory) NumArcs() int  { return m.arcs }

// Grow makes room for so many more nodes.
func (m *Inventory) Grow(nodes int) { m.heads = slices.Grow(m.heads, nodes) }

// HasArc reports whether the arc exists.
func (m *Inventory) HasArc(from, to, key string) bool {
	_, exists := m.find(from, to, key)
	return exists
}

func (m *Inventory) find(from, to, key string) (arcID, bool) {
	u, hasFrom := m.index.get(from)
	v, hasTo := m.index.get(to)
	a := arcID{u, v, key}
	return a, hasFrom && hasTo && m.has(a)
}

// Add records op as an arc from u to v. If its key is taken, it gives op the
// next of "1", "2", ….
func (m *Inventory) Add(op *events.ArcAdd, u, v int32) {
	op.Both = op.Both && u != v
	for m.has(arcID{u, v, op.Key}) || op.Both && m.has(arcID{v, u, op.Key}) {
		pair := [2]int32{u, v}
		m.lastKey[pair]++
		op.Key = strconv.Itoa(m.lastKey[pair])
	}
	m.put(arcID{u, v, op.Key})
	if op.Both {
		m.put(arcID{v, u, op.Key})
	}
}

// AddArc is add by the ids in op.
func (m *Inventory) AddArc(op *events.ArcAdd) *events.ArcAdd {
	u, _ := m.Node(op.From)
	v, _ := m.Node(op.To)
	m.Add(op, u, v)
	return op
}

// SetNode returns the operation that gives a node these fields, or nil if the
// Node exists and there are none.
func (m *Inventory) SetNode(id string, fields events.NodeFields) events.Op {
	if _, isNew := m.Node(id); isNew {
		return &events.NodeAdd{Node: id, NodeFields: fields}
	}
	if fields.X == nil && fields.Y == nil && fields.Label == nil && fields.Layer == nil && fields.Through == nil &&
		fields.Group == nil && fields.Color == nil && fields.Shape == nil {
		return nil
	}
	return &events.NodeUpdate{Node: id, NodeFields: fields}
}

// Note follows an event of the user's, taking it that it will be accepted.
func (m *Inventory) Note(op events.Op) {
	switch op := op.(type) {
	case *events.NetworkDelete:
		*m = Inventory{}
	case *events.Batch:
		for _, inner := range op.Events {
			m.Note(inner)
		}
	case *events.NodeAdd:
		m.Node(op.Node)
		for i := range op.Arcs {
			m.Note(&op.Arcs[i])
		}
	case *events.NodeRemove:
		// If it comes back it gets a new index, which has no arcs.
		m.index.set(op.Node, absent)
	case *events.ArcAdd:
		if _, exists := m.find(op.From, op.To, op.Key); !exists {
			m.AddArc(&events.ArcAdd{From: op.From, To: op.To, Key: op.Key, Both: op.Both})
		}
	case *events.ArcRemove:
		m.remove(op.From, op.To, op.Key)
		if op.Both {
			m.remove(op.To, op.From, op.Key)
		}
	}
}

func (m *Inventory) remove(from, to, key string) {
	if a, exists := m.find(from, to, key); exists {
		if slot := m.slot(a); slot != nil {
			*slot = -1
		}
		delete(m.others, a)
	}
}

// SendArc sends an arc, as a parallel one if it is a repeat.
func (f *File) SendArc(op *events.ArcAdd) error {
	return f.Send(f.Made.AddArc(op))
}

// SendNode adds a node, or updates it if it exists.
func (f *File) SendNode(id string, fields events.NodeFields) error {
	if op := f.Made.SetNode(id, fields); op != nil {
		return f.Send(op)
	}
	return nil
}
