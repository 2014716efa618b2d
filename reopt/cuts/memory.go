package cuts

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

// maxRemembered caps the numbers in all recipes of a Memory.
const maxRemembered = 1 << 19

// A Memory is what one search can pass to the next, on a changed problem: its
// cuts, the basis or rough solution of its root, its tree, and its branching history.
// It is plain data, fit for JSON. It only guides, so a stale or damaged one costs
// time and nothing else.
type Memory struct {
	Columns []rememberedColumn `json:"columns"`
	Rows    []rememberedRow    `json:"rows"`
	Tree    *fork              `json:"tree,omitempty"`
	// TreeBound is the bound at the root from which Tree grew.
	TreeBound float64 `json:"tree_bound,omitzero"`
}

type rememberedColumn struct {
	Key     uint64            `json:"k"`
	Status  highs.BasisStatus `json:"s,omitzero"`
	Value   float32           `json:"x,omitzero"`
	History pseudocost        `json:"h,omitzero"`
}

type rememberedRow struct {
	Key    uint64            `json:"k"`
	Status highs.BasisStatus `json:"s,omitzero"`
	Dual   float32           `json:"y,omitzero"`
	Recipe []int32           `json:"r,omitempty"`
}

// Memory returns what is worth keeping, or nil if no LP has been solved.
func (s *Search) Memory() *Memory {
	b := s.rootBasis
	if b == nil && s.rough == nil {
		return nil
	}
	if b == nil {
		b = &basis{}
	}
	m := &Memory{Tree: s.root.record.clone(), TreeBound: s.root.bound}
	if !m.Tree.isSplit() || math.IsInf(m.TreeBound, 0) {
		// A search that has not left its root passes on the tree that it was given.
		m.Tree, m.TreeBound = s.root.guide, s.past.rootBound
	}
	status := make([]highs.BasisStatus, len(s.columns))
	for _, j := range b.basic {
		status[j] = highs.Basic
	}
	for _, j := range b.atUpper {
		status[j] = highs.AtUpper
	}
	for j, c := range s.columns {
		column := rememberedColumn{Key: c.Key, Status: status[j], History: s.history[j]}
		if s.rough != nil {
			column.Value = float32(s.rough[j])
		}
		if s.everActive[j] || column.Value != 0 {
			m.Columns = append(m.Columns, column)
		}
	}

	size, listed := 0, map[*cut]bool{}
	list := func(cuts []*cut, status highs.BasisStatus) {
		for _, c := range cuts {
			if !listed[c] && (status != highs.Basic || c.dual != 0 || c.Recipe != nil && size < maxRemembered) {
				listed[c], size = true, size+len(c.Recipe)
				m.Rows = append(m.Rows, rememberedRow{c.Key, status, float32(c.dual), c.Recipe})
			}
		}
	}
	list(b.rowsAtLower, highs.AtLower)
	list(b.rowsAtUpper, highs.AtUpper)
	list(slices.SortedStableFunc(slices.Values(s.pool.cuts), func(a, b *cut) int {
		return cmp.Compare(b.lastTight, a.lastTight)
	}), highs.Basic)
	return m
}

// Recall starts the search from m, and must come before Run. rebuild turns a
// recipe into a cut that is valid for the new problem, or reports that there is
// none. A recipe may have come from a damaged file.
func (s *Search) Recall(m *Memory, rebuild func(recipe []int32) (Row, bool)) {
	if m == nil {
		return
	}
	b := &basis{}
	index := make(map[uint64]int32, len(s.columns))
	for j, c := range s.columns {
		index[c.Key] = int32(j)
	}
	s.root.guide, s.past = m.Tree, past{rootBound: m.TreeBound, columnOf: maps.Clone(index), rebuild: rebuild, rows: map[uint64]*cut{}}
	var columns []int32
	for _, c := range m.Columns {
		j, ok := index[c.Key]
		if !ok {
			continue
		}
		delete(index, c.Key)
		s.history[j] = c.History.discounted()
		columns, s.x[j] = append(columns, j), min(max(float64(c.Value), s.lower[j]), s.upper[j])
		switch c.Status {
		case highs.Basic:
			b.basic = append(b.basic, j)
		case highs.AtUpper:
			b.atUpper = append(b.atUpper, j)
		}
	}

	seen := map[*cut]bool{}
	for _, r := range m.Rows {
		c := s.recallRow(r.Key, r.Recipe)
		if c == nil || seen[c] {
			continue
		}
		seen[c] = true
		if s.approach != nil && r.Dual != 0 {
			s.approach.resume(c, float64(r.Dual))
		}
		b.addRow(c, r.Status)
	}
	if s.approach == nil {
		s.activate(columns)
		s.load(b)
	} else if len(b.basic) > 0 {
		s.approach.basis = b
	}
}

// recallRow finds an earlier search's row in the pool, or builds it again. It may return nil.
func (s *Search) recallRow(key uint64, recipe []int32) *cut {
	if c := s.pool.byKey[key]; c != nil || recipe == nil {
		return c
	}
	// A row that was built again may have another key, or have left the pool since.
	if c, seen := s.past.rows[key]; seen && (c == nil || c.pooled) {
		return c
	}
	var c *cut
	if row, ok := s.past.rebuild(recipe); ok && validateRows([]Row{row}, len(s.columns)) == nil {
		c = s.pool.intern(row)
		s.pool.keep(c)
	}
	s.past.rows[key] = c
	return c
}

// addRow takes a status from an earlier search, unless the row no longer has that side.
func (b *basis) addRow(c *cut, status highs.BasisStatus) {
	switch {
	case status == highs.AtLower && !math.IsInf(c.Lower, 0):
		b.rowsAtLower = append(b.rowsAtLower, c)
	case status == highs.AtUpper && !math.IsInf(c.Upper, 0):
		b.rowsAtUpper = append(b.rowsAtUpper, c)
	}
}

// discounted keeps the means, with little enough weight for a new problem to move them.
func (p pseudocost) discounted() pseudocost {
	const weight = 4
	var q pseudocost
	for side, count := range p.Count {
		if count > 0 && p.Sum[side] >= 0 {
			q.Count[side] = min(count, weight)
			q.Sum[side] = p.mean(side, 0) * float64(q.Count[side])
		}
	}
	return q
}
