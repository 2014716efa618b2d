package twolevel

// The entries of subtreeCounts. Scenario k has column firstScenario + k.
const (
	served = iota
	marked
	firstScenario
)

// subtreeCounts count the nodes of a subtree that are customers, that are marked for
// the first stage's primary tree, and that are primary in each scenario. They
// decide what the edge above the subtree costs.
type subtreeCounts []int32

// A costBreakdown is the cost of a tree, part by part.
type costBreakdown struct {
	first int64
	late  []int64
	// forbidden counts early upgrades of fixed edges.
	forbidden int64
}

func (b *costBreakdown) copyFrom(other *costBreakdown) {
	b.first, b.forbidden, b.late = other.first, other.forbidden, append(b.late[:0], other.late...)
}

func (b *costBreakdown) total() int64 {
	var worst int64
	for _, late := range b.late {
		worst = max(worst, late)
	}
	return b.first + worst
}

func (t subtreeCounts) add(other subtreeCounts, sign int32) {
	for i, n := range other {
		t[i] += sign * n
	}
}

// addEdgeCost adds the cost of edge e above a subtree, or with sign -1 takes it off.
func (a *annealer) addEdgeCost(b *costBreakdown, e int32, t subtreeCounts, sign int64) {
	if t[served] == 0 {
		return
	}
	b.first += sign * a.build[e]
	if t[marked] > 0 {
		b.first += sign * a.upgrade[e]
		if a.fixed[e] {
			b.forbidden += sign
		}
		return
	}
	late := a.late[int(e)*len(b.late):]
	for k, n := range t[firstScenario:] {
		b.late[k] += sign * late[k] * int64(min(n, 1))
	}
}

// reprice changes the trial for a change to the counts from v up to stop.
func (a *annealer) reprice(v, stop int32, change subtreeCounts, sign int32) {
	for ; v != stop; v = a.up(v) {
		t := a.countsAt(v)
		if t[marked] > 0 && t[marked]+sign*change[marked] > 0 {
			return // The rest of the way is primary, before and after.
		}
		copy(a.scratch, t)
		a.scratch.add(change, sign)
		a.addEdgeCost(&a.trial, a.parent[v]>>1, t, -1)
		a.addEdgeCost(&a.trial, a.parent[v]>>1, a.scratch, 1)
	}
}

func (a *annealer) addCounts(v, stop int32, change subtreeCounts, sign int32) {
	for ; v != stop; v = a.up(v) {
		a.countsAt(v).add(change, sign)
	}
}
