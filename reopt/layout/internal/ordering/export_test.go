package ordering

import "slices"

// Moves lets the tests make single moves.
type Moves struct{ *state }

func NewMoves(g *Graph, o Order, tables bool) Moves {
	s := newState(g, o, func() bool { return true })
	s.cost = g.Crossings(o)
	s.prepare()
	for l := range s.tables {
		s.tables[l].wanted = s.tables[l].wanted && tables
	}
	return Moves{s}
}

func (m Moves) Present() (Order, int64) { return m.order.Clone(), m.cost }
func (m Moves) Free() []int32           { return slices.Concat(m.free...) }
func (m Moves) HeatBathSweep()          { m.heatBathSweep(3) }
func (m Moves) Sift(v int32)            { m.sift(v) }
func (m Moves) Kick(v int32)            { m.kick(v) }
func (m Moves) Force(v int32)           { m.forceMove(v) }
func (m Moves) Merge(l int)             { m.merge(l) }
func (m Moves) Construct()              { m.construct(nil) }

// Reroute returns the bends that it was free to move.
func (m Moves) Reroute(v int32) []int32 {
	if !m.startsChain(v) {
		return nil
	}
	m.reroute(v)
	return m.router.chain
}
