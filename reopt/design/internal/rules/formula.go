package rules

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A literal is 2v if it asks for variable v to be chosen, and 2v+1 if not.
type literal int32

func chosen(v int32) literal      { return literal(2 * v) }
func (l literal) not() literal    { return l ^ 1 }
func (l literal) variable() int32 { return int32(l >> 1) }
func (l literal) positive() bool  { return l&1 == 0 }

// A formula never changes.
type formula struct {
	cost    []int64
	clauses [][]literal
	// with lists the clauses that have each literal.
	with [][]int32
}

func newFormula(cost []int64, clauses [][]literal) *formula {
	f := &formula{cost, clauses, make([][]int32, 2*len(cost))}
	for c, clause := range clauses {
		for _, l := range clause {
			f.with[l] = append(f.with[l], int32(c))
		}
	}
	return f
}

func (f *formula) price(solution []bool) (total int64) {
	for v, is := range solution {
		if is {
			total += f.cost[v]
		}
	}
	return total
}

// clauseKeys names the clauses by their variables' ids.
func (f *formula) clauseKeys(ids []string) []uint64 {
	variables, keys := steiner.NewKeys(&steiner.Graph{IDs: ids}), make([]uint64, len(f.clauses))
	for c, clause := range f.clauses {
		for _, l := range clause {
			keys[c] += cuts.Key(variables[l.variable()], uint64(l&1))
		}
	}
	return keys
}

type state int8

const (
	free state = iota
	on
	off
)

// A partial is an assignment of some variables, with all that follows from it by unit
// propagation.
type partial struct {
	*formula
	state []state
	// met and left are by clause: whether it holds, and how many of its literals are free.
	met  []bool
	left []int32
	// open counts the clauses of each literal that do not hold yet.
	open []int32
	// conflicts counts the clauses that can no longer hold.
	conflicts int
}

func newPartial(f *formula) *partial {
	p := &partial{formula: f, state: make([]state, len(f.cost)), met: make([]bool, len(f.clauses))}
	for _, clauses := range f.with {
		p.open = append(p.open, int32(len(clauses)))
	}
	for _, clause := range f.clauses {
		p.left = append(p.left, int32(len(clause)))
	}
	for _, clause := range f.clauses {
		switch len(clause) {
		case 0:
			p.conflicts++
		case 1:
			p.assign(clause[0])
		}
	}
	return p
}

func (p *partial) isFree(l literal) bool { return p.state[l.variable()] == free }

// assign makes a literal true, unless its variable is set, and then those that it forces.
func (p *partial) assign(first literal) {
	for forced := []literal{first}; len(forced) > 0; forced = forced[1:] {
		l := forced[0]
		if !p.isFree(l) {
			continue
		}
		p.state[l.variable()] = on + state(l&1)
		for _, c := range p.with[l] {
			if !p.met[c] {
				p.met[c] = true
				for _, other := range p.clauses[c] {
					p.open[other]--
				}
			}
		}
		for _, c := range p.with[l.not()] {
			p.left[c]--
			switch {
			case p.met[c]:
			case p.left[c] == 0:
				p.conflicts++
			case p.left[c] == 1:
				forced = append(forced, p.clauses[c][slices.IndexFunc(p.clauses[c], p.isFree)])
			}
		}
	}
}

// chosen takes the free variables as not chosen.
func (p *partial) chosen() []bool {
	solution := make([]bool, len(p.state))
	for v, s := range p.state {
		solution[v] = s == on
	}
	return solution
}

// rest is the formula of the clauses that do not hold yet, without the literals that
// are false.
func (p *partial) rest() *formula {
	var clauses [][]literal
	for c, clause := range p.clauses {
		if !p.met[c] {
			clauses = append(clauses, slices.DeleteFunc(slices.Clone(clause), func(l literal) bool { return !p.isFree(l) }))
		}
	}
	return newFormula(p.cost, clauses)
}
