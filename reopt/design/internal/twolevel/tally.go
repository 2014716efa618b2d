package twolevel

// The columns of a tally. Scenario k has column firstScenario + k.
const (
	served = iota
	marked
	firstScenario
)

// A tally counts the nodes of a subtree that are customers, that are marked for
// the first stage's primary tree, and that are primary in each scenario. It
// decides what the edge above the subtree costs.
type tally []int32

// A bill is the cost of a tree, part by part.
type bill struct {
	first int64
	late  []int64
	// forbidden counts early upgrades of fixed edges.
	forbidden int64
}

func (b *bill) copyFrom(other *bill) {
	b.first, b.forbidden, b.late = other.first, other.forbidden, append(b.late[:0], other.late...)
}

func (b *bill) total() int64 {
	var worst int64
	for _, late := range b.late {
		worst = max(worst, late)
	}
	return b.first + worst
}

func (t tally) add(other tally, sign int32) {
	for i, n := range other {
		t[i] += sign * n
	}
}

// charge adds the cost of edge e above a subtree, or with sign -1 takes it off.
func (a *annealer) charge(b *bill, e int32, t tally, sign int64) {
	if t[served] == 0 {
		return
	}
	b.first += sign * a.build[e]
	if t[marked] > 0 {
		if b.first += sign * a.upgrade[e]; a.fixed[e] {
			b.forbidden += sign
		}
		return
	}
	late := a.late[int(e)*len(b.late):]
	for k, n := range t[firstScenario:] {
		b.late[k] += sign * late[k] * int64(min(n, 1))
	}
}

// reprice changes the trial for a change to the tallies from v up to stop.
func (a *annealer) reprice(v, stop int32, change tally, sign int32) {
	for ; v != stop; v = a.up(v) {
		t := a.tally(v)
		if t[marked] > 0 && t[marked]+sign*change[marked] > 0 {
			return // The rest of the way is primary, before and after.
		}
		copy(a.scratch, t)
		a.scratch.add(change, sign)
		a.charge(&a.trial, a.parent[v]>>1, t, -1)
		a.charge(&a.trial, a.parent[v]>>1, a.scratch, 1)
	}
}

func (a *annealer) spread(v, stop int32, change tally, sign int32) {
	for ; v != stop; v = a.up(v) {
		a.tally(v).add(change, sign)
	}
}
