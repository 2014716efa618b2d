package highs

import "slices"

// A backup holds all that it takes to build an LP again in another sandbox. An LP
// has one only if its engine limits the sandboxes. A nil backup records nothing.
type backup struct {
	options map[string]call
	// columns have no coefficients: those are all in rows.
	columns []Column
	rows    []Row
	basis   Basis
}

func (b *backup) setOption(name string, c call) {
	if b != nil {
		b.options[name] = c
	}
}

func (b *backup) addColumns(columns []Column) {
	if b == nil {
		return
	}
	for _, c := range columns {
		for i, row := range c.Index {
			r := &b.rows[row]
			r.Index, r.Value = append(r.Index, int32(len(b.columns))), append(r.Value, c.Value[i])
		}
		b.columns = append(b.columns, Column{Cost: c.Cost, Lower: c.Lower, Upper: c.Upper})
		b.basis.Columns = append(b.basis.Columns, AtLower)
	}
}

func (b *backup) addRows(rows []Row) {
	if b == nil {
		return
	}
	for _, r := range rows {
		b.rows = append(b.rows, Row{r.Lower, r.Upper, slices.Clone(r.Index), slices.Clone(r.Value)})
		b.basis.Rows = append(b.basis.Rows, Basic)
	}
}

func (b *backup) deleteRows(rows []int32) {
	if b != nil {
		b.rows, b.basis.Rows = without(b.rows, rows), without(b.basis.Rows, rows)
	}
}

// without removes the items at the given places, which are in increasing order.
func without[T any](items []T, places []int32) []T {
	kept := items[:0]
	for i, item := range items {
		if len(places) > 0 && int(places[0]) == i {
			places = places[1:]
		} else {
			kept = append(kept, item)
		}
	}
	clear(items[len(kept):])
	return kept
}

func (b *backup) setBasis(basis Basis) {
	if b != nil {
		copy(b.basis.Columns, basis.Columns)
		copy(b.basis.Rows, basis.Rows)
	}
}

// rebuild replaces the queue with calls that make the whole LP.
func (lp *LP) rebuild() {
	b := lp.backup
	lp.flushColumnChanges()
	lp.backup, lp.queue, lp.columns, lp.rows, lp.used = nil, firstCalls(), 0, 0, false
	for _, option := range b.options {
		lp.queue = append(lp.queue, option)
	}
	lp.AddColumns(b.columns)
	lp.AddRows(b.rows)
	lp.SetBasis(b.basis)
	lp.backup = b
}
