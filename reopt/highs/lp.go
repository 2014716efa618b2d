package highs

import (
	"context"
	"fmt"
	"maps"
	"slices"
)

// A Column is a variable. Bounds may be infinite.
type Column struct {
	Cost, Lower, Upper float64
	// Index and Value are its coefficients in the rows that exist already.
	Index []int32
	Value []float64
}

// A Row is the constraint Lower <= sum of Value[i] * x[Index[i]] <= Upper. No
// column may appear twice. Bounds may be infinite.
type Row struct {
	Lower, Upper float64
	Index        []int32
	Value        []float64
}

// A BasisStatus says where a column, or a row's activity, stands in a basis.
type BasisStatus int8

// The values are HiGHS's.
const (
	AtLower BasisStatus = iota
	Basic
	AtUpper
)

// A Basis is a starting point for the simplex method.
type Basis struct {
	Columns, Rows []BasisStatus
}

// An LP is a minimization problem that keeps its basis from solve to solve.
// Changes are queued and go to HiGHS with the next solve, which also reports
// any that were invalid. After an error the LP is lost: make another. An LP is
// for one goroutine at a time.
type LP struct {
	engine *Engine
	// worker is guarded by the engine's lock, except between pin and unpin.
	worker        *worker
	backup        *backup
	columns, rows int
	queue         []call
	bounds        map[int32][2]float64
	costs         map[int32]float64
	used          bool
	err           error
}

// NewLP returns an empty LP. It takes a sandbox at its first solve, and holds it
// until Close unless [Options.Sandboxes] makes it share.
func (e *Engine) NewLP() *LP {
	lp := &LP{engine: e, bounds: map[int32][2]float64{}, costs: map[int32]float64{}, queue: firstCalls()}
	if e.options.Sandboxes > 0 {
		lp.backup = &backup{options: map[string]call{}}
	}
	return lp
}

func firstCalls() []call {
	return []call{checked(fnSetBoolOption, stringArg("output_flag"), intArg(0)), floatOption("time_limit", timeLimit.Seconds())}
}

// Close gives the sandbox back.
func (lp *LP) Close() { lp.fail(errClosed, true) }

func (lp *LP) fail(err error, healthy bool) {
	lp.engine.release(lp, healthy)
	if lp.err == nil {
		lp.err, lp.backup = err, nil
	}
}

func (lp *LP) refuse(format string, args ...any) {
	lp.fail(fmt.Errorf("highs: "+format, args...), true)
}

// Size returns the numbers of columns and rows.
func (lp *LP) Size() (columns, rows int) { return lp.columns, lp.rows }

// SetIntOption sets one of HiGHS's integer options, by its name there.
func (lp *LP) SetIntOption(name string, value int) {
	lp.queue = append(lp.queue, intOption(name, value))
	lp.backup.setOption(name, intOption(name, value))
}

// SetFloatOption sets one of HiGHS's real options. Time is limited by a solve's
// context, not by an option.
func (lp *LP) SetFloatOption(name string, value float64) {
	lp.queue = append(lp.queue, floatOption(name, value))
	lp.backup.setOption(name, floatOption(name, value))
}

// AddColumns appends variables. They enter the basis at a bound.
func (lp *LP) AddColumns(columns []Column) {
	n := len(columns)
	if n == 0 {
		return
	}
	cost, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	var m matrix
	for i, c := range columns {
		cost[i], lower[i], upper[i] = c.Cost, c.Lower, c.Upper
		m.add(c.Index, c.Value)
	}
	if lp.fits(&m, "row", lp.rows) {
		lp.queue = append(lp.queue, checked(fnAddCols,
			m.after(intArg(n), floatsArg(cost), floatsArg(lower), floatsArg(upper))...))
		lp.columns += n
		lp.backup.addColumns(columns)
	}
}

// AddRows appends constraints. They enter the basis as slack.
func (lp *LP) AddRows(rows []Row) {
	n := len(rows)
	if n == 0 {
		return
	}
	lower, upper := make([]float64, n), make([]float64, n)
	var m matrix
	for i, r := range rows {
		lower[i], upper[i] = r.Lower, r.Upper
		m.add(r.Index, r.Value)
	}
	if lp.fits(&m, "column", lp.columns) {
		lp.queue = append(lp.queue, checked(fnAddRows, m.after(intArg(n), floatsArg(lower), floatsArg(upper))...))
		lp.rows += n
		lp.backup.addRows(rows)
	}
}

// A matrix is a run of sparse vectors in the C API's compressed form.
type matrix struct {
	start, index []int32
	value        []float64
	ragged       bool
}

func (m *matrix) add(index []int32, value []float64) {
	m.ragged = m.ragged || len(index) != len(value)
	m.start = append(m.start, int32(len(m.index)))
	m.index, m.value = append(m.index, index...), append(m.value, value...)
}

func (m *matrix) after(args ...argument) []argument {
	return append(args, intArg(len(m.index)), intsArg(m.start), intsArg(m.index), floatsArg(m.value))
}

func (lp *LP) fits(m *matrix, kind string, n int) bool {
	if m.ragged {
		lp.refuse("Index and Value differ in length")
		return false
	}
	return lp.inRange(kind, m.index, n)
}

// DeleteRows removes rows, given in increasing order, and the rest close up.
// The basis survives if all of them are basic.
func (lp *LP) DeleteRows(rows []int32) {
	if len(rows) == 0 || !lp.inRange("row", rows, lp.rows) {
		return
	}
	lp.queue = append(lp.queue, checked(fnDeleteRowsBySet, intArg(len(rows)), intsArg(rows)))
	lp.rows -= len(rows)
	lp.backup.deleteRows(rows)
}

// SetBounds changes a column's bounds.
func (lp *LP) SetBounds(column int32, lower, upper float64) {
	if lp.inRange("column", []int32{column}, lp.columns) {
		lp.bounds[column] = [2]float64{lower, upper}
	}
}

// SetCost changes a column's cost.
func (lp *LP) SetCost(column int32, cost float64) {
	if lp.inRange("column", []int32{column}, lp.columns) {
		lp.costs[column] = cost
	}
}

// SetBasis starts the next solve from b, which must have the LP's size. HiGHS
// repairs a basis that is singular or has the wrong number of basic entries.
func (lp *LP) SetBasis(b Basis) {
	if len(b.Columns) != lp.columns || len(b.Rows) != lp.rows {
		lp.refuse("a basis of %d columns and %d rows for an LP of %d and %d",
			len(b.Columns), len(b.Rows), lp.columns, lp.rows)
		return
	}
	lp.flushColumnChanges()
	lp.queue = append(lp.queue, query(fnSetBasis, intsArg(b.Columns), intsArg(b.Rows)))
	lp.backup.setBasis(b)
}

func (lp *LP) inRange(kind string, indices []int32, n int) bool {
	for _, i := range indices {
		if i < 0 || int(i) >= n {
			lp.refuse("there is no %s %d among %d", kind, i, n)
			return false
		}
	}
	return true
}

func (lp *LP) flushColumnChanges() {
	if n := len(lp.bounds); n > 0 {
		set, lower, upper := slices.Sorted(maps.Keys(lp.bounds)), make([]float64, n), make([]float64, n)
		for i, c := range set {
			lower[i], upper[i] = lp.bounds[c][0], lp.bounds[c][1]
			if lp.backup != nil {
				lp.backup.columns[c].Lower, lp.backup.columns[c].Upper = lower[i], upper[i]
			}
		}
		lp.queue = append(lp.queue, checked(fnChangeBoundsBySet, intArg(n), intsArg(set), floatsArg(lower), floatsArg(upper)))
		lp.bounds = map[int32][2]float64{}
	}
	if n := len(lp.costs); n > 0 {
		set, cost := slices.Sorted(maps.Keys(lp.costs)), make([]float64, n)
		for i, c := range set {
			cost[i] = lp.costs[c]
			if lp.backup != nil {
				lp.backup.columns[c].Cost = cost[i]
			}
		}
		lp.queue = append(lp.queue, checked(fnChangeCostsBySet, intArg(n), intsArg(set), floatsArg(cost)))
		lp.costs = map[int32]float64{}
	}
}

// pin makes sure that the LP has a sandbox, unless ctx ends first. The caller
// must unpin it afterwards.
func (lp *LP) pin(ctx context.Context) (ready bool, err error) {
	for lp.err == nil {
		fresh, err := lp.engine.pin(ctx, lp)
		if fresh && lp.used {
			lp.rebuild()
		}
		if err == nil && lp.worker != nil {
			ready, err = lp.worker.settle(ctx)
			if err != nil && !lp.used {
				// The failure belongs to the sandbox's previous LP.
				lp.engine.release(lp, false)
				continue
			}
		}
		if err == nil {
			return ready, nil
		}
		lp.fail(err, false)
	}
	return false, lp.err
}

// send runs the queue and then calls, and returns the results of calls: none if
// ctx ended too early for them. The caller must unpin the LP afterwards.
func (lp *LP) send(ctx context.Context, calls ...call) ([]result, error) {
	if ready, err := lp.pin(ctx); !ready {
		return nil, err
	}
	lp.flushColumnChanges()
	req := &request{Fresh: !lp.used, Calls: append(lp.queue, calls...)}
	lp.queue, lp.used = nil, true
	results, err := lp.worker.exchange(ctx, req)
	if err != nil {
		lp.fail(err, false)
	}
	if results == nil {
		return nil, err
	}
	return results[len(results)-len(calls):], nil
}
