package setcover

import (
	"cmp"
	"slices"
)

// A matrix is a cover problem in both orientations: rows are elements, columns
// are sets, and every list is ascending.
type matrix struct {
	rows, columns [][]int32
	// element and set give each row's and column's number in the Instance.
	element, set []int32
	entries      int
}

// transpose turns lists of numbers below n inside out. The result is ascending.
func transpose(lists [][]int32, n int) (result [][]int32, entries int) {
	sizes := make([]int32, n)
	for _, list := range lists {
		entries += len(list)
		for _, x := range list {
			sizes[x]++
		}
	}
	flat, next := make([]int32, entries), make([]int32, n)
	result = make([][]int32, n)
	first := int32(0)
	for x, size := range sizes {
		result[x], next[x] = flat[first:first+size], first
		first += size
	}
	for i, list := range lists {
		for _, x := range list {
			flat[next[x]] = int32(i)
			next[x]++
		}
	}
	return result, entries
}

// without returns a copy that lacks the marked rows and columns.
func (m *matrix) without(rowGone, columnGone []bool) *matrix {
	next := &matrix{}
	renumbered := make([]int32, len(m.element))
	for i, gone := range rowGone {
		if !gone {
			renumbered[i] = int32(len(next.element))
			next.element = append(next.element, m.element[i])
		}
	}
	room := 0
	for j, column := range m.columns {
		if !columnGone[j] {
			room += len(column)
		}
	}
	flat := make([]int32, 0, room)
	for j, column := range m.columns {
		if columnGone[j] {
			continue
		}
		first := len(flat)
		for _, i := range column {
			if !rowGone[i] {
				flat = append(flat, renumbered[i])
			}
		}
		if len(flat) > first {
			next.columns, next.set = append(next.columns, flat[first:]), append(next.set, m.set[j])
		}
	}
	next.rows, next.entries = transpose(next.columns, len(next.element))
	return next
}

// decide returns what is left once some columns are taken and others barred.
func (m *matrix) decide(taken, barred []int32) *matrix {
	rowGone, columnGone := make([]bool, len(m.element)), make([]bool, len(m.set))
	for _, j := range taken {
		for _, i := range m.columns[j] {
			rowGone[i] = true
		}
	}
	for _, j := range barred {
		columnGone[j] = true
	}
	return m.without(rowGone, columnGone)
}

// reduce applies the classic rules until they gain little: take a row's only
// column, drop a column that another contains, and drop a row that contains
// another. It returns the sets that it took.
func (m *matrix) reduce(pause func()) (rest *matrix, taken []int32) {
	for {
		pause()
		before := m.entries
		m = m.without(make([]bool, len(m.element)), m.containedColumns())
		rowGone, columnGone := m.containingRows(), make([]bool, len(m.set))
		for _, row := range m.rows {
			if len(row) == 1 && !columnGone[row[0]] {
				columnGone[row[0]] = true
				taken = append(taken, m.set[row[0]])
				for _, i := range m.columns[row[0]] {
					rowGone[i] = true
				}
			}
		}
		m = m.without(rowGone, columnGone)
		if m.entries >= before-before/16 {
			return m, taken
		}
	}
}

// containedColumns marks each column that an unmarked one contains.
func (m *matrix) containedColumns() []bool {
	contained := make([]bool, len(m.columns))
	signatures := sign(m.columns)
	keptIn := make([][]int32, len(m.element))
	for _, j := range slices.Backward(bySize(m.columns)) {
		column := m.columns[j]
		contained[j] = len(column) == 0 || slices.ContainsFunc(shortest(keptIn, column), func(k int32) bool {
			return signatures[j].within(&signatures[k]) && subset(column, m.columns[k])
		})
		if !contained[j] {
			for _, i := range column {
				keptIn[i] = append(keptIn[i], j)
			}
		}
	}
	return contained
}

// containingRows marks each row that contains an unmarked one.
func (m *matrix) containingRows() []bool {
	containing := make([]bool, len(m.rows))
	signatures := sign(m.rows)
	for _, i := range bySize(m.rows) {
		if containing[i] || len(m.rows[i]) == 0 {
			continue
		}
		for _, k := range shortest(m.columns, m.rows[i]) {
			if k != i && !containing[k] && signatures[i].within(&signatures[k]) && subset(m.rows[i], m.rows[k]) {
				containing[k] = true
			}
		}
	}
	return containing
}

// A signature folds a list into 256 bits, which rules out most subsets at once.
type signature [4]uint64

func sign(lists [][]int32) []signature {
	signatures := make([]signature, len(lists))
	for i, list := range lists {
		for _, x := range list {
			signatures[i][x>>6&3] |= 1 << (x & 63)
		}
	}
	return signatures
}

func (s *signature) within(t *signature) bool {
	return s[0]&^t[0]|s[1]&^t[1]|s[2]&^t[2]|s[3]&^t[3] == 0
}

func subset(a, b []int32) bool {
	spare, k := len(b)-len(a), 0
	for n, x := range a {
		for k-n <= spare && b[k] < x {
			k++
		}
		if k-n > spare || b[k] != x {
			return false
		}
		k++
	}
	return true
}

// bySize orders the lists' indexes from the shortest list to the longest.
func bySize(lists [][]int32) []int32 {
	order := identity(len(lists))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(len(lists[a]), len(lists[b])) })
	return order
}

// shortest returns the shortest of the lists that among names.
func shortest(lists [][]int32, among []int32) []int32 {
	best := lists[among[0]]
	for _, i := range among {
		if len(lists[i]) < len(best) {
			best = lists[i]
		}
	}
	return best
}

func identity(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// uncoverable reports whether a row has no column.
func (m *matrix) uncoverable() bool {
	return slices.ContainsFunc(m.rows, func(row []int32) bool { return len(row) == 0 })
}
