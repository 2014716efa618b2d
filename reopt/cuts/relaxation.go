package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

const absent = -1

// A relaxation is the LP at one node. HiGHS sees a subset of the columns and of
// the cuts, and every column that it does not see is at zero. Indices are the
// model's unless they are named a position.
type relaxation struct {
	engine  *highs.Engine
	lp      *highs.LP
	columns []Column
	// scale multiplies costs on their way to HiGHS. It is a power of two.
	scale        float64
	lower, upper []float64
	// safeSettings turns HiGHS's own scaling and perturbation on, after a failure.
	safeSettings bool

	position   []int32
	active     []int32
	everActive []bool
	status     []highs.BasisStatus
	rows       []*cut
	pool       pool

	x     []float64
	stats Stats
}

func newRelaxation(engine *highs.Engine, f *Formulation) *relaxation {
	n := len(f.Columns)
	r := &relaxation{
		engine: engine, columns: f.Columns, scale: costScale(f),
		lower: make([]float64, n), upper: make([]float64, n), x: make([]float64, n),
		position: make([]int32, n), everActive: make([]bool, n), status: make([]highs.BasisStatus, n),
		pool: pool{byKey: map[uint64]*cut{}},
	}
	for j, c := range f.Columns {
		r.lower[j], r.upper[j], r.position[j] = c.Lower, c.Upper, absent
	}
	return r
}

// costScale brings the largest cost to about a thousand, or higher if a step
// would otherwise drown in HiGHS's absolute tolerances.
func costScale(f *Formulation) float64 {
	largest := f.Step
	for _, c := range f.Columns {
		largest = max(largest, math.Abs(c.Cost))
	}
	scale := min(max(1e3/largest, 1e-3/f.Step), 1e8/largest)
	return math.Exp2(math.Round(math.Log2(scale)))
}

// rebuild starts a new LP with the wanted columns and the given rows.
func (r *relaxation) rebuild(wanted func(j int32) bool, rows []*cut) {
	r.close()
	r.lp = r.engine.NewLP()
	// Scaling would be redone after every change of the rows. On cut LPs, exact
	// steepest edges halve the pivots, and perturbed costs add a third to them.
	const unscaled, steepestEdge = 0, 2
	r.lp.SetIntOption("simplex_dual_edge_weight_strategy", steepestEdge)
	if !r.safeSettings {
		r.lp.SetIntOption("simplex_scale_strategy", unscaled)
		r.lp.SetFloatOption("dual_simplex_cost_perturbation_multiplier", 0)
	}
	for _, c := range r.rows {
		c.inLP = false
	}
	r.rows, r.active = nil, nil
	var columns []int32
	for j := range int32(len(r.columns)) {
		r.position[j] = absent
		if r.columns[j].Lower != 0 || r.lower[j] != 0 || wanted(j) {
			columns = append(columns, j)
		}
	}
	if len(columns) == 0 && len(r.columns) > 0 {
		columns = []int32{0} // HiGHS gives no duals for an LP without columns.
	}
	r.activate(columns)
	r.addRows(rows)
}

func (r *relaxation) close() {
	if r.lp != nil {
		r.lp.Close()
		r.lp = nil
	}
}

// activate brings columns into the LP, unless they are there. It reuses the slice.
func (r *relaxation) activate(columns []int32) {
	columns = slices.DeleteFunc(columns, func(j int32) bool { return r.position[j] != absent })
	if len(columns) == 0 {
		return
	}
	first := int32(len(r.active))
	added := make([]highs.Column, len(columns))
	for i, j := range columns {
		r.position[j], r.status[j], r.everActive[j] = first+int32(i), highs.AtLower, true
		added[i] = highs.Column{Cost: r.columns[j].Cost * r.scale, Lower: r.lower[j], Upper: r.upper[j]}
	}
	r.active = append(r.active, columns...)
	for i, c := range r.rows {
		for t, j := range c.Index {
			if p := r.position[j]; p >= first {
				column := &added[p-first]
				column.Index, column.Value = append(column.Index, int32(i)), append(column.Value, c.Value[t])
			}
		}
	}
	r.lp.AddColumns(added)
}

func (r *relaxation) addRows(cuts []*cut) {
	rows := make([]highs.Row, 0, len(cuts))
	for _, c := range cuts {
		if c.inLP {
			continue
		}
		c.inLP, c.status, c.lastTight = true, highs.Basic, r.stats.Solves
		r.pool.keep(c)
		r.rows = append(r.rows, c)
		row := highs.Row{Lower: c.Lower, Upper: c.Upper,
			Index: make([]int32, 0, len(c.Index)), Value: make([]float64, 0, len(c.Index))}
		for t, j := range c.Index {
			if p := r.position[j]; p != absent {
				row.Index, row.Value = append(row.Index, p), append(row.Value, c.Value[t])
			}
		}
		rows = append(rows, row)
	}
	r.lp.AddRows(rows)
}

// retire moves the cuts that have been slack for age solves to the pool, once
// there are enough to be worth a change of the LP.
func (r *relaxation) retire(age int) {
	old := func(c *cut) bool {
		return !c.permanent && c.status == highs.Basic && r.stats.Solves-c.lastTight >= age
	}
	var positions []int32
	for i, c := range r.rows {
		if old(c) {
			positions = append(positions, int32(i))
		}
	}
	if len(positions)*20 <= len(r.rows) {
		return
	}
	for _, i := range positions {
		r.rows[i].inLP = false
	}
	r.rows = slices.DeleteFunc(r.rows, old)
	r.lp.DeleteRows(positions)
	r.pool.trim()
}

func (r *relaxation) setBounds(j int32, lower, upper float64) {
	if r.lower[j] == lower && r.upper[j] == upper {
		return
	}
	r.lower[j], r.upper[j] = lower, upper
	if p := r.position[j]; p != absent {
		r.lp.SetBounds(p, lower, upper)
	} else if lower != 0 && r.lp != nil {
		r.activate([]int32{j})
	}
}

// probe solves the LP and leaves the relaxation's record of it as it was. The
// objective and duals are in the model's units.
func (r *relaxation) probe(ctx context.Context, iterations int, cutoff float64) (highs.Solution, error) {
	limits := highs.Limits{Iterations: iterations}
	if !math.IsInf(cutoff, 1) {
		limits.Cutoff, limits.HasCutoff = cutoff*r.scale, true
	}
	s, err := r.lp.Solve(ctx, limits)
	r.stats.Iterations += s.Iterations
	s.Objective /= r.scale
	for i := range s.Duals {
		s.Duals[i] /= r.scale
	}
	return s, err
}

// solve is probe, and records the point and the basis.
func (r *relaxation) solve(ctx context.Context, cutoff float64) (highs.Solution, error) {
	s, err := r.probe(ctx, 0, cutoff)
	if err != nil || s.Status == highs.Interrupted {
		return s, err
	}
	r.stats.Solves++
	clear(r.x)
	for p, j := range r.active {
		r.x[j], r.status[j] = min(max(s.X[p], r.lower[j]), r.upper[j]), s.Basis.Columns[p]
	}
	for i, c := range r.rows {
		c.status = s.Basis.Rows[i]
		if c.status != highs.Basic {
			c.lastTight = r.stats.Solves
		}
	}
	return s, nil
}

// A basis is a simplex basis in a form that outlives changes to the LP. Rows
// that it does not list are basic, and columns are at their lower bounds.
type basis struct {
	basic, atUpper           []int32
	rowsAtLower, rowsAtUpper []*cut
}

func (r *relaxation) basis() *basis {
	b := &basis{}
	for _, j := range r.active {
		switch r.status[j] {
		case highs.Basic:
			b.basic = append(b.basic, j)
		case highs.AtUpper:
			b.atUpper = append(b.atUpper, j)
		}
	}
	for _, c := range r.rows {
		switch c.status {
		case highs.Basic:
		case highs.AtUpper:
			b.rowsAtUpper = append(b.rowsAtUpper, c)
		default:
			b.rowsAtLower = append(b.rowsAtLower, c)
		}
	}
	return b
}

// load makes b the starting basis, and brings in what it needs.
func (r *relaxation) load(b *basis) {
	r.activate(slices.Concat(b.basic, b.atUpper))
	r.addRows(slices.Concat(b.rowsAtLower, b.rowsAtUpper))
	for _, j := range r.active {
		r.status[j] = highs.AtLower
	}
	for _, j := range b.basic {
		r.status[j] = highs.Basic
	}
	for _, j := range b.atUpper {
		r.status[j] = highs.AtUpper
	}
	for _, c := range r.rows {
		c.status = highs.Basic
	}
	for _, c := range b.rowsAtLower {
		c.status = highs.AtLower
	}
	for _, c := range b.rowsAtUpper {
		c.status = highs.AtUpper
	}
	r.restoreBasis()
}

// restoreBasis takes HiGHS back to the recorded basis.
func (r *relaxation) restoreBasis() {
	b := highs.Basis{Columns: make([]highs.BasisStatus, len(r.active)), Rows: make([]highs.BasisStatus, len(r.rows))}
	for p, j := range r.active {
		b.Columns[p] = r.status[j]
	}
	for i, c := range r.rows {
		b.Rows[i] = c.status
	}
	r.lp.SetBasis(b)
}
