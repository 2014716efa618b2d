package cuts

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

// A search keeps its first maxForks branchings for the next, and its nodes' LPs up to
// maxKeptEntries columns and rows in all, which is at most 25 MB.
const (
	maxForks       = 2000
	maxKeptEntries = 1 << 20
)

// A fork is a node of a search's tree, in terms that outlive its problem. Whatever the
// problem has become, the leaves of such a tree still cover all its solutions. So the next
// search goes straight to them, and spares the LPs and the trials of the inner nodes
// (Gamrath, Hiller and Witzig, "Reoptimization techniques for MIP solvers", 2015).
//
// No old bound or fixing is trusted. A node's old duals are applied to the new problem,
// which gives valid ones. Only a leaf that those leave open is solved, from its old basis.
type fork struct {
	// Rise is how far the node's bound was above the root's.
	Rise float32 `json:"r,omitzero"`
	// Column is the key of the one that the node was split on, at At. A leaf has no Sides.
	Column uint64   `json:"k,omitzero"`
	At     float64  `json:"at,omitzero"`
	Sides  [2]*fork `json:"s,omitzero"`

	// lps are those that fixed columns, and then the last. Each relies on the fixings before
	// it. They are too large for a snapshot, so they last only within a process.
	lps []*keptLP
}

// A keptLP is where a node's LP ended.
type keptLP struct {
	// basic and atUpper are columns' keys.
	basic, atUpper []uint64
	// rows are those that were not basic or had a dual.
	rows []keptRow
	// ray is set if the duals prove that there was no solution.
	ray bool
}

type keptRow struct {
	*rowName
	dual   float64
	status highs.BasisStatus
}

// A rowName is enough to find a row in the next search, or to build it again.
type rowName struct {
	key    uint64
	recipe []int32
}

// A past is what a search knows of the one before, and counts for the one after.
type past struct {
	rootBound float64
	columnOf  map[uint64]int32
	rebuild   func(recipe []int32) (Row, bool)
	// rows has nil for those that are no longer valid.
	rows map[uint64]*cut

	forks, entries int
}

func (f *fork) isSplit() bool { return f != nil && f.Sides[down] != nil && f.Sides[up] != nil }

func (f *fork) clone() *fork {
	if f == nil {
		return nil
	}
	c := *f
	c.Sides = [2]*fork{f.Sides[down].clone(), f.Sides[up].clone()}
	return &c
}

func (s *Search) riseOf(bound float64) float32 {
	if rise := bound - s.root.bound; rise > 0 {
		return float32(min(rise, math.MaxFloat32))
	}
	return 0
}

// keep copies a solution of the present LP, or returns nil past the limit.
func (s *Search) keep(solution highs.Solution) *keptLP {
	if s.past.entries >= maxKeptEntries || solution.Duals == nil {
		return nil
	}
	lp := &keptLP{ray: solution.Status == highs.Infeasible}
	// Fixings may have brought more columns into the LP since.
	for p, status := range solution.Basis.Columns {
		switch j := s.active[p]; status {
		case highs.Basic:
			lp.basic = append(lp.basic, s.columns[j].Key)
		case highs.AtUpper:
			lp.atUpper = append(lp.atUpper, s.columns[j].Key)
		}
	}
	for i, c := range s.rows {
		if status := solution.Basis.Rows[i]; status != highs.Basic || solution.Duals[i] != 0 {
			if c.name == nil {
				c.name = &rowName{c.Key, c.Recipe}
			}
			lp.rows = append(lp.rows, keptRow{c.name, solution.Duals[i], status})
		}
	}
	return lp
}

// record adds an LP to what is kept of a node, within the limits.
func (s *Search) record(f *fork, lp *keptLP) {
	if f != nil && lp != nil && s.past.entries < maxKeptEntries {
		f.lps = append(f.lps, lp)
		s.past.entries += len(lp.basic) + len(lp.atUpper) + len(lp.rows)
	}
}

// recordSplit returns the records of n's sides, which are nil past the limit.
func (s *Search) recordSplit(n *node, j int32, at float64, rises [2]float32) [2]*fork {
	if n.record == nil || s.past.forks >= maxForks {
		return [2]*fork{}
	}
	s.past.forks++
	n.record.Column, n.record.At = s.columns[j].Key, math.Floor(at)+0.5
	n.record.Sides = [2]*fork{{Rise: rises[down]}, {Rise: rises[up]}}
	return n.record.Sides
}

// treeFits reports whether the last search's tree is worth following from the root. Once the
// root's bound has moved by much of the gap that is left, the old branchings no longer aim at
// that gap, and new ones are faster.
func (s *Search) treeFits() bool {
	const mostShift = 0.6
	return s.root.guide.isSplit() && math.Abs(s.root.bound-s.past.rootBound) <= mostShift*(s.cutoff()-s.root.bound)
}

// revisit takes up the current node where the last search left it. It reports whether the
// node has been closed or split, and otherwise prepares its LP.
func (s *Search) revisit(n *node) (done bool) {
	n.revisited = true
	var last *keptLP
	for i, old := range n.guide.lps {
		if n.bound > s.cutoff() {
			break
		}
		if s.applyDuals(n, old) || i == len(n.guide.lps)-1 {
			s.record(n.record, old)
		}
		last = old
	}
	if n.bound > s.cutoff() {
		s.current = nil
		return true
	}
	// A node that rose by as much as is needed now will probably close.
	if n.guide.Rise <= s.riseOf(s.cutoff()) && s.follow(n) {
		return true
	}
	if last != nil && n != s.root {
		s.load(s.basisOf(last))
	}
	return false
}

// applyDuals raises the current node's bound, and fixes columns, by an earlier LP's duals. It
// reports whether that has closed the node or fixed any.
func (s *Search) applyDuals(n *node, old *keptLP) bool {
	var rows []*cut
	var duals []float64
	for _, r := range old.rows {
		if c := s.recallRow(r.key, r.recipe); c != nil {
			rows, duals = append(rows, c), append(duals, r.dual)
		}
	}
	s.boundFromDuals(rows, duals, old.ray, &s.latest)
	n.bound = max(n.bound, s.latest.bound)
	return n.bound > s.cutoff() || !old.ray && s.fixByReducedCost(n)
}

func (s *Search) basisOf(old *keptLP) *basis {
	columns := func(keys []uint64) (list []int32) {
		for _, key := range keys {
			if j, known := s.past.columnOf[key]; known {
				list = append(list, j)
			}
		}
		return list
	}
	b := &basis{basic: columns(old.basic), atUpper: columns(old.atUpper)}
	for _, r := range old.rows {
		if c := s.recallRow(r.key, r.recipe); c != nil {
			b.addRow(c, r.status)
		}
	}
	return b
}

// follow splits the current node as the last search did, and reports whether it could.
// Where the column is gone or already fixed, the side that is left takes the node's place.
func (s *Search) follow(n *node) bool {
	guide := n.guide
	if !guide.isSplit() {
		return false
	}
	j, known := s.past.columnOf[guide.Column]
	at := math.Floor(guide.At) + 0.5
	switch {
	case known && s.columns[j].Kind != Integer, math.Floor(at) == math.Ceil(at):
		return false
	case !known || s.upper[j] < at || s.lower[j] > at:
		n.guide, n.revisited = guide.Sides[down], false
		if known && s.lower[j] > at {
			n.guide = guide.Sides[up]
		}
		return true
	}
	records := s.recordSplit(n, j, at, [2]float32{guide.Sides[down].Rise, guide.Sides[up].Rise})
	var children []*node
	for side, narrowed := range s.sides(j, at) {
		children = append(children, &node{parent: n, changes: []change{narrowed}, bound: n.bound, record: records[side], guide: guide.Sides[side]})
	}
	// The side that rose less is the likelier to hold a better solution, so it is taken first.
	if guide.Sides[down].Rise < guide.Sides[up].Rise {
		slices.Reverse(children)
	}
	s.deep, s.current = append(s.deep, children...), nil
	return true
}
