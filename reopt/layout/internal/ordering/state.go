package ordering

import (
	"math/rand/v2"
	"slices"
)

const (
	// A unit of work is about one visit to an item or a segment, a few nanoseconds.
	workPerPause = 20_000
	// A layer gets a table of pair costs while it is this narrow, the table is
	// this cheap to fill, and all tables together stay this small.
	tableWidth   = 96
	tableWork    = 200_000
	tableEntries = 4 << 20
)

// A state is an order being worked on, with what it takes to price and make
// moves. Every method leaves it valid.
type state struct {
	counter
	order     Order
	pos       []int32
	cost      int64
	free      [][]int32 // each layer's new nodes and bends
	lastOld   []int32   // each layer's last old node, or -1
	inside    []int     // each layer's new nodes before lastOld
	tables    []pairTable
	converged []bool // descend found nothing in the layer, and nothing near it has moved since
	rng       *rand.Rand

	balance      []int32 // scratch by item
	price, other []int64 // scratch by place
	router       router

	work, nextPause int64
	pause           func() (carryOn bool)
	stopped         bool
}

// A pairTable holds, at slot(v) × width + slot(u), the crossings gained when v
// goes from just left of u to just right of it. That depends only on the
// neighbouring layers, whose moves keep it up to date.
type pairTable struct {
	gain   []int32
	wanted bool
	fresh  bool
}

func newState(g *Graph, o Order, pause func() bool) *state {
	s := &state{
		counter:   newCounter(g),
		order:     o.Clone(),
		pos:       make([]int32, len(g.layer)),
		free:      make([][]int32, len(o)),
		lastOld:   make([]int32, len(o)),
		inside:    make([]int, len(o)),
		tables:    make([]pairTable, len(o)),
		converged: make([]bool, len(o)),
		rng:       rand.New(rand.NewPCG(1, 2)),
		balance:   make([]int32, len(g.layer)),
		price:     make([]int64, g.widest()+1),
		other:     make([]int64, g.widest()+1),
		pause:     pause,
	}
	for l := range o {
		s.index(l)
	}
	return s
}

// prepare readies the state for a long search, which repays the tables.
func (s *state) prepare() {
	entries := 0
	for l, row := range s.order {
		_, s.free[l] = s.Split(row)
		w := len(row)
		if len(s.free[l]) > 0 && w <= tableWidth && w*s.touching(l) <= tableWork && entries < tableEntries {
			s.tables[l].wanted = true
			entries += w * w
		}
		s.addWork(w)
	}
}

// addWork accounts for work done, and pauses when enough has piled up. Once
// stopped is set, every loop should end.
func (s *state) addWork(work int) {
	s.work += int64(work)
	if s.work >= s.nextPause && !s.stopped {
		s.nextPause = s.work + workPerPause
		s.stopped = !s.pause()
	}
}

// index recomputes what follows from the order of layer l, except the cost.
func (s *state) index(l int) {
	for p, v := range s.order[l] {
		s.pos[v] = int32(p)
	}
	s.lastOld[l], s.inside[l] = s.quota(s.order[l])
	s.markChanged(l)
	for side := range 2 {
		if n := beside(l, side); n >= 0 && n < len(s.tables) {
			s.tables[n].fresh = false
		}
	}
}

func (s *state) markChanged(l int) { clear(s.converged[max(l-1, 0):min(l+2, len(s.converged))]) }

// setRow replaces the order of layer l. The caller sees to the cost.
func (s *state) setRow(l int, row []int32) {
	if !slices.Equal(s.order[l], row) {
		s.order[l] = append(s.order[l][:0], row...)
		s.index(l)
	}
	s.addWork(len(row))
}

func (s *state) load(from solution) {
	for l, row := range from.order {
		s.setRow(l, row)
	}
	s.cost = from.cost
}

// A solution is an order with its crossings. Its rows are never written to.
type solution struct {
	order Order
	cost  int64
}

func (s *state) snapshot() solution { return solution{s.order.Clone(), s.cost} }

// cross is between, with the work accounted for.
func (s *state) cross(upper, lower []int32) int64 {
	if len(upper) == 0 || len(lower) == 0 {
		return 0
	}
	s.addWork(len(upper) + len(lower) + 6*s.segments[s.layer[upper[0]]])
	return s.between(upper, lower)
}

// count is total, with the work accounted for.
func (s *state) count(o Order) int64 {
	var crossings int64
	for l := 1; l < len(o); l++ {
		crossings += s.cross(o[l-1], o[l])
	}
	return crossings
}

// leftmost is the first place that v may take under the quota.
func (s *state) leftmost(v int32) int {
	l := s.layer[v]
	last := s.lastOld[l]
	if s.kind[v] == New && last >= 0 && s.pos[v] > s.pos[last] && s.inside[l] >= s.maxShift {
		return int(s.pos[last]) + 1
	}
	return 0
}

// move slides the free item v to a place. The caller sees to the cost.
func (s *state) move(v int32, to int) {
	l, from := int(s.layer[v]), int(s.pos[v])
	if from == to {
		return
	}
	row := s.order[l]
	var passed []int32
	direction := int32(1)
	if from < to {
		copy(row[from:], row[from+1:to+1])
		passed = row[from:to]
	} else {
		copy(row[to+1:], row[to:from])
		passed, direction = row[to+1:from+1], -1
	}
	row[to], s.pos[v] = v, int32(to)
	for _, u := range passed {
		s.pos[u] -= direction
		if u == s.lastOld[l] && s.kind[v] == New {
			s.inside[l] -= int(direction)
		}
	}
	s.markChanged(l)
	work := len(passed)
	for side := range 2 {
		if ends := s.on(side, v); len(ends) > 0 && s.tables[beside(l, side)].fresh {
			work += s.updateTable(beside(l, side), side, ends, passed, 2*direction)
		}
	}
	s.addWork(work)
}

// updateTable follows a move in a layer beside l: the item joined to ends has
// passed others, to the right if change is positive.
func (s *state) updateTable(l, side int, ends, passed []int32, change int32) (work int) {
	gain, w := s.tables[l].gain, int32(len(s.members[l]))
	for _, b := range passed {
		for _, u := range s.on(side, b) {
			j := s.slot[u]
			for _, v := range ends {
				i := s.slot[v]
				gain[i*w+j] -= change
				gain[j*w+i] += change
			}
			work += len(ends)
		}
	}
	return work
}
