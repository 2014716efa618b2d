package placement

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
)

// required is the cost of a constraint that must hold.
const required = 1 << 50

// A constraint asks that x[right] - x[left] is at least gap, and charges cost for
// each unit that it falls short. Its dual variable is force.
type constraint struct {
	left, right int32
	gap         int64
	cost, force int64
}

// A separation is a set of constraints on coordinates. Minimizing their cost is
// the dual of a minimum-cost flow, which solve finds by successive shortest
// paths with the coordinates as potentials. Required constraints hold throughout,
// so it can stop at any time.
type separation struct {
	x           []int64
	origin      int32 // the variable that stays at 0
	constraints []constraint
	touching    [][]int32 // by variable
	excess      []int64   // by variable: the net force to the right

	// The scratch space of one shortest-path search.
	queue   pqueue.Queue[int64, int32]
	dist    []int64
	via     []int32
	reached []int32
}

const unreached = math.MaxInt64

// newSeparation makes n variables, at the far left, and the origin.
func newSeparation(n int) *separation {
	s := &separation{
		x: slices.Repeat([]int64{math.MinInt32}, n+1), origin: int32(n), touching: make([][]int32, n+1),
		excess: make([]int64, n+1), dist: slices.Repeat([]int64{unreached}, n+1), via: make([]int32, n+1),
	}
	s.x[n] = 0
	return s
}

func (s *separation) prefer(left, right, gap int32, cost int64) {
	i := int32(len(s.constraints))
	s.constraints = append(s.constraints, constraint{left: left, right: right, gap: int64(gap), cost: cost})
	s.touching[left], s.touching[right] = append(s.touching[left], i), append(s.touching[right], i)
}

// require adds a constraint that must hold. These may form no cycle, and may not
// involve the origin.
func (s *separation) require(left, right, gap int32) { s.prefer(left, right, gap, required) }

// attract charges cost for each unit that x[v] - x[u] differs from distance.
func (s *separation) attract(u, v, distance int32, cost int64) {
	s.prefer(u, v, distance, cost)
	s.prefer(v, u, -distance, cost)
}

func (s *separation) slack(c *constraint) int64 { return s.x[c.right] - s.x[c.left] - c.gap }

// solve meets the required constraints, and then lowers the cost of the others
// until it is least or the work is used up.
func (s *separation) solve(work int) {
	s.makeFeasible()
	for i := range s.constraints {
		if c := &s.constraints[i]; s.slack(c) < 0 {
			c.force = c.cost
			s.excess[c.right] += c.cost
			s.excess[c.left] -= c.cost
		}
	}
	for v := range s.origin {
		for s.excess[v] != 0 && work > 0 {
			work -= s.augment(v)
		}
	}
}

// makeFeasible pushes variables right, in topological order. It then moves each
// that was never given a place up to those on its right.
func (s *separation) makeFeasible() {
	pending := make([]int, len(s.x))
	for _, c := range s.constraints {
		if c.cost == required {
			pending[c.right]++
		}
	}
	var sorted, unplaced []int32
	for v := range s.origin {
		if pending[v] == 0 {
			sorted = append(sorted, v)
		}
		if s.x[v] == math.MinInt32 {
			unplaced = append(unplaced, v)
		}
	}
	for i := 0; i < len(sorted); i++ {
		for _, j := range s.touching[sorted[i]] {
			c := &s.constraints[j]
			if c.cost != required || c.left != sorted[i] {
				continue
			}
			s.x[c.right] = max(s.x[c.right], s.x[c.left]+c.gap)
			pending[c.right]--
			if pending[c.right] == 0 {
				sorted = append(sorted, c.right)
			}
		}
	}
	for _, v := range unplaced {
		if s.x[v] == math.MinInt32 {
			s.x[v] += s.requiredSlack(v)
		}
	}
}

// requiredSlack is how far right v can move before a required constraint fails.
func (s *separation) requiredSlack(v int32) int64 {
	least := int64(unreached)
	for _, i := range s.touching[v] {
		if c := &s.constraints[i]; c.cost == required && c.left == v {
			least = min(least, s.slack(c))
		}
	}
	return least
}

// centre moves v to the middle of the places where it costs the same as now. The
// least cost alone would put a parent of two right beside one of them.
func (s *separation) centre(v int32) { s.x[v] += (s.freeMove(v, 1) - s.freeMove(v, -1)) / 2 }

// freeMove is how far v can move in a direction with no change in cost, or 0 if
// nothing would ever stop it.
func (s *separation) freeMove(v int32, direction int64) int64 {
	slope, distance := int64(0), int64(unreached)
	for _, i := range s.touching[v] {
		c := &s.constraints[i]
		switch slack, tightens := s.slack(c), c.tightens(v, direction); {
		case tightens && slack > 0:
			distance = min(distance, slack)
		case tightens:
			slope += c.cost
		case slack < 0:
			slope, distance = slope-c.cost, min(distance, -slack)
		}
	}
	if slope != 0 || distance == unreached {
		return 0
	}
	return distance
}
