package siting

import (
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Job is one search for the best plan of a problem in which P sites can reach
// all customers.
type Job struct {
	*Problem
	// Former are the sites that were open before. Of two plans that cost the same,
	// the one that keeps more of them is better.
	Former []int32
	Best   Plan
	// Bound is proven: no plan costs less.
	Bound int64
	// Hints are what the last search learnt. This one replaces them as it goes.
	Hints []Hint
	Rand  *rand.Rand

	// Pause must be called every millisecond or so.
	Pause func()
	// Changed is told when Best or Bound has improved, but not once they meet.
	// That news waits for the end of the search, so that the plan which is called
	// optimal is the one that stays.
	Changed func()
}

// A Hint is a number about a customer, whose meaning is the model's. It may be
// out of date or damaged, and so can only guide a search.
type Hint struct {
	Customer graph.Node
	Value    int64
}

// Offer keeps plan if it is better than the best, and reports whether it was.
func (j *Job) Offer(plan Plan) bool {
	if plan.Cost > j.Best.Cost || plan.Cost == j.Best.Cost && j.Kept(plan.Open) <= j.Kept(j.Best.Open) {
		return false
	}
	j.Best = plan
	j.tell()
	return true
}

// Raise records a proven bound.
func (j *Job) Raise(bound int64) {
	if bound > j.Bound {
		j.Bound = min(bound, j.Best.Cost)
		j.tell()
	}
}

func (j *Job) tell() {
	if !j.Proven() {
		j.Changed()
	}
}

// Proven reports whether the best plan is optimal.
func (j *Job) Proven() bool { return j.Bound >= j.Best.Cost }

// Kept is how many of the former sites are among open.
func (j *Job) Kept(open []int32) (count int) {
	for _, site := range open {
		if slices.Contains(j.Former, site) {
			count++
		}
	}
	return count
}

// maxTries limits KeepFormer. It is enough to try every subset of six sites.
const maxTries = 64

// KeepFormer looks for a plan that costs no more than the best and keeps more
// former sites, by a depth-first search over which to keep. try returns such a
// plan with the required sites in it, if it finds one.
func (j *Job) KeepFormer(try func(required []int32) (Plan, bool)) {
	// Those that are kept already come first, so the search starts with the best plan.
	var kept, lost []int32
	for _, site := range j.Former {
		if slices.Contains(j.Best.Open, site) {
			kept = append(kept, site)
		} else {
			lost = append(lost, site)
		}
	}
	tries, most := maxTries, len(kept)
	var visit func(rest, required, witness []int32)
	visit = func(rest, required, witness []int32) {
		for ; tries > 0 && len(rest) > 0 && min(len(required)+len(rest), j.P) > most; rest = rest[1:] {
			with := append(slices.Clip(required), rest[0])
			if slices.Contains(witness, rest[0]) {
				visit(rest[1:], with, witness)
				continue
			}
			if len(with) > j.P {
				return
			}
			tries--
			if plan, ok := try(with); ok {
				j.Offer(plan)
				most = j.Kept(j.Best.Open)
				visit(rest[1:], with, plan.Open)
			}
		}
	}
	visit(append(kept, lost...), nil, j.Best.Open)
}
