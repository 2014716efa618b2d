package rules

import "slices"

// A core is what the reductions leave of a formula. Its best solution, with the taken
// variables, is a best one of the whole.
type core struct {
	*formula
	taken []bool
}

// reduce returns nil if the clauses cannot all hold.
func reduce(f *formula, pause func()) *core {
	c := &core{f, make([]bool, len(f.cost))}
	for before := -1; c.size() != before; {
		before = c.size()
		c.formula = c.withoutImplied(pause)
		p := newPartial(c.formula)
		for v := range int32(len(f.cost)) {
			pause()
			if p.state[v] == free && p.needless(v) {
				p.assign(chosen(v).not())
			}
		}
		if p.conflicts > 0 {
			return nil
		}
		c.formula, c.taken = p.rest(), c.complete(p.chosen())
	}
	return c
}

// complete turns a solution of the core into one of the whole.
func (c *core) complete(solution []bool) []bool {
	whole := slices.Clone(c.taken)
	for v, is := range solution {
		whole[v] = whole[v] || is
	}
	return whole
}

func (f *formula) size() (literals int) {
	for _, clause := range f.clauses {
		literals += 1 + len(clause)
	}
	return literals
}

// withoutImplied drops each clause that has all the literals of another.
func (f *formula) withoutImplied(pause func()) *formula {
	dropped := make([]bool, len(f.clauses))
	for c, clause := range f.clauses {
		if dropped[c] || len(clause) == 0 {
			continue
		}
		pause()
		rarest := slices.MinFunc(clause, func(a, b literal) int { return len(f.with[a]) - len(f.with[b]) })
		for _, other := range f.with[rarest] {
			dropped[other] = dropped[other] || other != int32(c) && subset(clause, f.clauses[other])
		}
	}
	var kept [][]literal
	for c, clause := range f.clauses {
		if !dropped[c] {
			kept = append(kept, clause)
		}
	}
	return newFormula(f.cost, kept)
}

// subset takes sorted lists.
func subset(part, whole []literal) bool {
	for len(part) > 0 && len(part) <= len(whole) && whole[0] <= part[0] {
		if whole[0] == part[0] {
			part = part[1:]
		}
		whole = whole[1:]
	}
	return len(part) == 0
}

// needless reports whether some best solution does without a variable: no open clause
// asks for it, or another variable that is no dearer and breaks no clause meets them all.
func (p *partial) needless(v int32) bool {
	open := slices.DeleteFunc(slices.Clone(p.with[chosen(v)]), func(c int32) bool { return p.met[c] })
	if len(open) == 0 {
		return true
	}
	shortest := slices.MinFunc(open, func(a, b int32) int { return len(p.clauses[a]) - len(p.clauses[b]) })
	return slices.ContainsFunc(p.clauses[shortest], func(l literal) bool {
		u := l.variable()
		if u == v || !l.positive() || !p.isFree(l) || p.cost[u] > p.cost[v] || p.open[l.not()] > 0 || int(p.open[l]) < len(open) {
			return false
		}
		return !slices.ContainsFunc(open, func(c int32) bool {
			_, has := slices.BinarySearch(p.clauses[c], l)
			return !has
		})
	})
}
