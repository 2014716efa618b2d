// Package cuts is a branch-and-cut search over HiGHS's dual simplex. It knows no
// model: a [Formulation] gives the variables and the first rows, and a [Model]
// supplies cuts and keeps the best solution.
//
// A large problem can first be approached by a first-order method, which needs no
// HiGHS and gives nearly the same bound at the root.
//
// The search trusts no number from the LP solver. Every bound is recomputed from
// the duals with the rounding error subtracted, and a node is closed only by
// such a bound or when no variable is left free.
package cuts

import (
	"context"
	"fmt"
	"math"
)

// A Kind says how the search treats a column.
type Kind int8

// The kinds of column.
const (
	Continuous Kind = iota
	// Integer columns are branched on.
	Integer
	// Implied columns can be taken as integer once the Integer ones are. They are
	// fixed by reduced cost and never branched on.
	Implied
)

// A Column is a variable. Its bounds must be finite.
type Column struct {
	// Key names the column from one search to the next. It matters only with a
	// [Memory], and should then be unique.
	Key                uint64
	Cost, Lower, Upper float64
	Kind               Kind
	// Priority restricts branching to the fractional columns that have the highest.
	Priority int8
	// Dormant keeps a column whose lower bound is zero out of the LP until its
	// reduced cost calls for it. That pays where most columns stay at zero.
	Dormant bool
}

// A Row is the constraint Lower <= sum of Value[i] * x[Index[i]] <= Upper, with
// no column twice. One side may be infinite. The LP is not rescaled, so values
// should be near 1. The search takes over the slices.
type Row struct {
	// Key names the row from one search to the next, and tells repeats apart. If
	// it is zero, a hash of the row stands in.
	Key          uint64
	Lower, Upper float64
	Index        []int32
	Value        []float64
	// Recipe is whatever the model needs to build a cut again for a changed
	// problem. A [Memory] keeps only the cuts that have one.
	Recipe []int32
}

// Add appends a term.
func (r *Row) Add(column int32, value float64) {
	r.Index, r.Value = append(r.Index, column), append(r.Value, value)
}

// Violation is how far x is on the wrong side of the row. It is negative if
// there is slack.
func (r *Row) Violation(x []float64) float64 {
	sum := 0.0
	for i, j := range r.Index {
		sum += r.Value[i] * x[j]
	}
	return max(r.Lower-sum, sum-r.Upper)
}

// A Formulation is a minimization problem before any cut is separated.
type Formulation struct {
	Columns []Column
	// Rows stay in the LP.
	Rows []Row
	// Cuts start in the LP and leave it when they have long been slack.
	Cuts []Row
	// Step is the least improvement that counts: 1 if every solution's cost is an
	// integer, and otherwise the absolute tolerance of the proof.
	Step float64
	// Approach starts with rounds of cuts against a first-order method, which is
	// faster than the simplex method on thousands of rows. It is all that a search
	// without an engine does. The model's Separate must bear rough points.
	Approach bool
}

// A Model is the part of a problem that a Formulation leaves out. It must not
// keep or change x. Its methods should return soon after ctx ends, and may then
// leave their work undone.
type Model interface {
	// Separate returns valid rows that x violates. If x is integral and is not a
	// solution, it must return at least one.
	Separate(ctx context.Context, x []float64) []Row
	// Round looks for a better solution near x. If feasible is set, x is integral
	// and violates no cut, and the model must end up with a solution at least as
	// good, even if ctx has ended.
	Round(ctx context.Context, x []float64, feasible bool)
	// Best is the cost of the best solution known, or +Inf. It may fall between
	// any two calls, and never rises.
	Best() float64
}

// Stats count a search's work.
type Stats struct {
	Nodes, Solves, Iterations, Cuts int
}

func (f *Formulation) validate() error {
	if !(f.Step > 0) {
		return fmt.Errorf("cuts: the step is %v, and must be positive", f.Step)
	}
	for j, c := range f.Columns {
		if sum := c.Cost + c.Lower + c.Upper; math.IsInf(sum, 0) || math.IsNaN(sum) || c.Lower > c.Upper {
			return fmt.Errorf("cuts: column %d needs a finite cost and finite, ordered bounds", j)
		}
	}
	if err := validateRows(f.Rows, len(f.Columns)); err != nil {
		return err
	}
	return validateRows(f.Cuts, len(f.Columns))
}

func validateRows(rows []Row, columns int) error {
	for _, r := range rows {
		if len(r.Index) != len(r.Value) {
			return fmt.Errorf("cuts: a row has %d columns and %d values", len(r.Index), len(r.Value))
		}
		for _, j := range r.Index {
			if j < 0 || int(j) >= columns {
				return fmt.Errorf("cuts: a row names column %d of %d", j, columns)
			}
		}
	}
	return nil
}

// Key hashes its parts, in order, into a key for a column or a row.
func Key(parts ...uint64) uint64 {
	h := uint64(len(parts))
	for _, p := range parts {
		// The finalizer of SplitMix64.
		h += p + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h
}
