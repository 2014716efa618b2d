package grouping

import (
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
)

// maxCycleSteps bounds the search for a group that has to be split.
const maxCycleSteps = 16

// A run is a stretch of neighbouring old nodes of one group in one layer.
type run struct {
	group, layer int32
	nodes        []int32
	boxed        bool
}

// A sweep boxes runs from left to right. The first unboxed run of a layer is its
// front, and a group is ready when all its unboxed runs are fronts.
type sweep struct {
	Problem
	rows    [][]*run // each layer's unboxed runs
	fronts  [][]*run // by group
	behind  [][]*run // by group: the runs that were no fronts at first
	waiting []int    // by group: how many unboxed runs are no fronts
	ready   pqueue.Queue[int64, int32]
}

// boxOldNodes sets the old nodes' boxes, numbered from left to right, and returns
// how many there are. It is a topological sort of the groups by their order in
// the layers, which splits a group wherever that order has a cycle.
func boxOldNodes(p Problem, box []int32) (boxes int32) {
	s := newSweep(p)
	for l := 0; l < len(s.rows); {
		if len(s.rows[l]) == 0 {
			l++
			continue
		}
		var group int32
		if s.ready.Len() > 0 {
			_, group = s.ready.Pop()
		} else {
			group = s.groupOnCycle(s.rows[l][0].group)
		}
		runs := s.fronts[group]
		s.fronts[group] = nil
		for _, r := range runs {
			for _, v := range r.nodes {
				box[v] = boxes
			}
			r.boxed, s.rows[r.layer] = true, s.rows[r.layer][1:]
			s.promoteFront(r.layer)
		}
		boxes++
	}
	return boxes
}

func newSweep(p Problem) *sweep {
	groups := slices.Max(p.Group) + 1
	s := &sweep{
		Problem: p, rows: make([][]*run, len(p.Old)),
		fronts: make([][]*run, groups), behind: make([][]*run, groups), waiting: make([]int, groups),
	}
	for l, row := range p.Old {
		for len(row) > 0 {
			group, n := p.Group[row[0]], 1
			for n < len(row) && p.Group[row[n]] == group {
				n++
			}
			if group != None {
				r := &run{group: group, layer: int32(l), nodes: row[:n]}
				s.rows[l], s.behind[group] = append(s.rows[l], r), append(s.behind[group], r)
				s.waiting[group]++
			}
			row = row[n:]
		}
	}
	for l := range s.rows {
		s.promoteFront(int32(l))
	}
	return s
}

// promoteFront records that layer l has a new front. Ready groups are taken by
// their coordinates, so that boxes which share no run's layer keep their sides.
func (s *sweep) promoteFront(l int32) {
	if len(s.rows[l]) == 0 {
		return
	}
	r := s.rows[l][0]
	s.fronts[r.group] = append(s.fronts[r.group], r)
	s.waiting[r.group]--
	if s.waiting[r.group] == 0 {
		s.ready.Push(int64(s.X[r.nodes[0]])<<20+int64(r.group), r.group)
	}
}

// groupOnCycle starts from a group with a front, while no group is ready. It
// follows each group to one whose front it waits for, until one comes up again.
func (s *sweep) groupOnCycle(group int32) int32 {
	var seen []int32
	for len(seen) < maxCycleSteps && !slices.Contains(seen, group) {
		seen = append(seen, group)
		runs := s.behind[group]
		for runs[0].boxed || s.rows[runs[0].layer][0] == runs[0] {
			runs = runs[1:]
		}
		s.behind[group] = runs
		group = s.rows[runs[0].layer][0].group
	}
	return group
}
