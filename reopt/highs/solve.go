package highs

import (
	"context"
	"math"
	"slices"
)

// A Status says why a solve ended.
type Status int

// Every status holds up to HiGHS's tolerances.
const (
	// Interrupted means that the context ended. The next Solve carries on.
	Interrupted Status = iota
	Optimal
	Infeasible
	// Unbounded may also mean infeasible, where HiGHS cannot tell.
	Unbounded
	// CutOff means that the optimum is above [Limits.Cutoff].
	CutOff
	IterationLimit
	// Unknown means that HiGHS gave up, usually for numerical reasons.
	Unknown
)

func (s Status) String() string {
	return [...]string{"interrupted", "optimal", "infeasible", "unbounded", "cut off", "iteration limit", "unknown"}[s]
}

func statusOf(modelStatus uint64) Status {
	switch int32(modelStatus) {
	case 6, 7: // 6 is an empty model.
		return Optimal
	case 8:
		return Infeasible
	case 9, 10:
		return Unbounded
	case 11:
		return CutOff
	case 13:
		return Interrupted
	case 14:
		return IterationLimit
	default:
		return Unknown
	}
}

// Limits end a solve early. The zero value sets none.
type Limits struct {
	// Iterations caps the simplex iterations, if positive.
	Iterations int
	// Cutoff, if HasCutoff, stops the dual simplex once its objective is higher.
	Cutoff    float64
	HasCutoff bool
}

// A Solution is where a solve ended. If it was interrupted, the slices may be nil.
type Solution struct {
	Status    Status
	Objective float64
	// X has a value for each column.
	X []float64
	// Duals has a multiplier for each row, positive where the lower bound binds.
	// For an infeasible LP it is a Farkas ray with the same signs, or nil if
	// HiGHS has none.
	Duals      []float64
	Basis      Basis
	Iterations int
}

// Solve runs the dual simplex method from the last basis, without presolve. It
// returns within about 10 ms of ctx ending.
func (lp *LP) Solve(ctx context.Context, limits Limits) (Solution, error) {
	iterations, cutoff := math.MaxInt32, math.Inf(1)
	if limits.Iterations > 0 {
		iterations = min(limits.Iterations, iterations)
	}
	if limits.HasCutoff {
		cutoff = limits.Cutoff
	}
	defer lp.engine.unpin(lp)
	if ready, err := lp.pin(ctx); !ready {
		return Solution{}, err
	}
	lp.queue = append(lp.queue, stringOption("presolve", "off"),
		intOption("simplex_iteration_limit", iterations), floatOption("objective_bound", cutoff))
	r, err := lp.send(ctx,
		query(fnZeroAllClocks),
		query(fnRun),
		query(fnGetModelStatus),
		query(fnGetObjectiveValue),
		query(fnGetSolution, outFloats(lp.columns), null, null, outFloats(lp.rows)),
		query(fnGetBasis, outInts(lp.columns), outInts(lp.rows)),
		query(fnGetIntInfo, stringArg("simplex_iteration_count"), outInts(1)))
	if r == nil {
		return Solution{}, err
	}
	s := Solution{
		Status:     statusOf(r[2].Value),
		Objective:  math.Float64frombits(r[3].Value),
		X:          toFloats(r[4].Out[0], lp.columns),
		Duals:      toFloats(r[4].Out[1], lp.rows),
		Basis:      Basis{toInts[BasisStatus](r[5].Out[0], lp.columns), toInts[BasisStatus](r[5].Out[1], lp.rows)},
		Iterations: max(0, int(toInts[int32](r[6].Out[0], 1)[0])),
	}
	lp.backup.setBasis(s.Basis)
	if s.Status == Infeasible {
		r, err := lp.send(ctx, query(fnGetDualRay, outInts(1), outFloats(lp.rows)))
		if r == nil {
			return Solution{}, err
		}
		s.Duals = nil
		if toInts[int32](r[0].Out[0], 1)[0] != 0 {
			s.Duals = toFloats(r[0].Out[1], lp.rows)
		}
	}
	return s, nil
}

// A MIPSolution is where HiGHS's own branch-and-bound ended.
type MIPSolution struct {
	Status Status
	// X is the best solution found, or nil, and Objective is its cost.
	X         []float64
	Objective float64
	// Bound is a lower bound on the optimum, up to HiGHS's tolerances.
	Bound float64
}

// SolveMIP solves the LP, to a gap of zero, with the given columns integer.
// start is a feasible solution, or nil. An interrupted search cannot be
// resumed, and yields nothing if HiGHS takes over 10 ms to stop; package cuts
// has a search that can.
func (lp *LP) SolveMIP(ctx context.Context, integer []int32, start []float64) (MIPSolution, error) {
	s := MIPSolution{Bound: math.Inf(-1)}
	integer = slices.Compact(slices.Sorted(slices.Values(integer)))
	switch {
	case len(integer) == 0:
		lp.refuse("a MIP needs an integer column")
	case start != nil && len(start) != lp.columns:
		lp.refuse("a start of %d values for %d columns", len(start), lp.columns)
	default:
		lp.inRange("column", integer, lp.columns)
	}
	calls := []call{
		stringOption("presolve", "choose"),
		intOption("simplex_iteration_limit", math.MaxInt32),
		floatOption("objective_bound", math.Inf(1)),
		floatOption("mip_rel_gap", 0),
		checked(fnSetIntegrality, intArg(len(integer)), intsArg(integer), intsArg(slices.Repeat([]int32{1}, len(integer)))),
	}
	if start != nil {
		calls = append(calls, checked(fnSetSolution, floatsArg(start), null, null, null))
	}
	defer lp.engine.unpin(lp)
	r, err := lp.send(ctx, append(calls,
		query(fnZeroAllClocks),
		query(fnRun),
		query(fnGetModelStatus),
		query(fnGetObjectiveValue),
		query(fnGetSolution, outFloats(lp.columns), null, null, null),
		query(fnGetIntInfo, stringArg("primal_solution_status"), outInts(1)),
		query(fnGetDoubleInfo, stringArg("mip_dual_bound"), outFloats(1)),
		query(fnClearIntegrality))...)
	if r == nil {
		return s, err
	}
	r = r[len(calls):]
	s.Status = statusOf(r[2].Value)
	if s.Status == Optimal || s.Status == Interrupted && int32(r[6].Value) == 0 {
		s.Bound = toFloats(r[6].Out[0], 1)[0]
	}
	const feasible = 2
	if toInts[int32](r[5].Out[0], 1)[0] == feasible {
		s.Objective, s.X = math.Float64frombits(r[3].Value), toFloats(r[4].Out[0], lp.columns)
	}
	return s, nil
}
