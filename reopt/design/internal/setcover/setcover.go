// Package setcover decides whether a given number of sets can cover all
// elements. A local search finds covers, and a branch and bound finds them or
// proves that there is none.
package setcover

import "slices"

// A Verdict is the outcome of a search with limited effort.
type Verdict int

// The verdicts.
const (
	Undecided Verdict = iota
	Covered
	Impossible
)

// An Instance is a cover problem after its reductions.
type Instance struct {
	full, reduced *matrix
	// taken are the sets that the caller or the reductions have chosen, and spare
	// is how many more may be.
	taken []int32
	spare int
	pause func()
}

// New asks for a cover of at most limit sets, the required ones among them.
// Sets are numbered below sets, and rows lists those that cover each element, in
// any order. Long computations call pause every so often.
func New(sets int, rows [][]int32, limit int, required []int32, pause func()) *Instance {
	// Reductions start with the columns, so the rows need not be sorted.
	full := &matrix{rows: rows, element: identity(len(rows)), set: identity(sets)}
	full.columns, full.entries = transpose(rows, sets)
	rest := full
	if len(required) > 0 {
		rest = full.decide(required, nil)
	}
	rest, taken := rest.reduce(pause)
	taken = append(taken, required...)
	return &Instance{full: full, reduced: rest, taken: taken, spare: limit - len(taken), pause: pause}
}

// Essential lists elements whose cover is a cover of all.
func (in *Instance) Essential() []int32 {
	rows, columns := make([]bool, len(in.full.rows)), make([]bool, len(in.full.columns))
	sorted := in.full.without(rows, columns)
	return sorted.without(sorted.containingRows(), columns).element
}

// Favour exchanges sets of a cover for favourites, one for one, wherever it
// stays a cover. It never takes out a favourite or one of kept.
func (in *Instance) Favour(cover, favourites, kept []int32) []int32 {
	cover = slices.Clone(cover)
	state := newCoverage(in.full)
	for _, j := range cover {
		state.add(j)
	}
	locked := map[int32]bool{}
	for _, j := range slices.Concat(favourites, kept) {
		locked[j] = true
	}
	for again := true; again; {
		again = false
		for _, favourite := range favourites {
			if state.chosen[favourite] {
				continue
			}
			state.add(favourite)
			redundant := slices.IndexFunc(cover, func(j int32) bool { return !locked[j] && state.alone[j] == 0 })
			if redundant < 0 {
				state.remove(favourite)
				continue
			}
			state.remove(cover[redundant])
			cover[redundant], again = favourite, true
		}
	}
	return cover
}

// coverage counts how often each row is covered by the chosen columns.
type coverage struct {
	m      *matrix
	chosen []bool
	count  []int32
	// owners is the XOR of the chosen columns that cover a row, so it names the
	// column where there is only one.
	owners []int32
	// alone is the number of rows that only this chosen column covers.
	alone []int32
}

func newCoverage(m *matrix) *coverage {
	rows, columns := len(m.rows), len(m.columns)
	return &coverage{m, make([]bool, columns), make([]int32, rows), make([]int32, rows), make([]int32, columns)}
}

func (c *coverage) add(j int32) {
	c.chosen[j] = true
	for _, i := range c.m.columns[j] {
		switch c.count[i] {
		case 0:
			c.alone[j]++
		case 1:
			c.alone[c.owners[i]]--
		}
		c.count[i]++
		c.owners[i] ^= j
	}
}

func (c *coverage) remove(j int32) {
	c.chosen[j], c.alone[j] = false, 0
	for _, i := range c.m.columns[j] {
		c.count[i]--
		c.owners[i] ^= j
		if c.count[i] == 1 {
			c.alone[c.owners[i]]++
		}
	}
}
