package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

// roundoff is twice the unit roundoff of a float64. The spare factor covers the
// rounding of the error terms themselves.
const roundoff = 0x1p-52

// A certificate is a proven lower bound, with the reduced costs that show how it
// rises when a column leaves its cheaper bound.
type certificate struct {
	bound float64
	// The true reduced cost of column j is within errorBound[j] of reduced[j].
	reduced, errorBound []float64
}

func (r *relaxation) certify(s highs.Solution, c *certificate) {
	r.boundFromDuals(r.rows, s.Duals, s.Status == highs.Infeasible, c)
}

// boundFromDuals turns any multipliers into a bound by weak duality, after Neumaier and
// Shcherbina, "Safe bounds in linear and mixed-integer linear programming"
// (2004). Go has no directed rounding, so it carries a running bound on the
// error instead. It covers the absent columns too. For an infeasible LP the
// multipliers are a ray, and the bound is infinite if they prove it.
func (r *relaxation) boundFromDuals(rows []*cut, duals []float64, ray bool, c *certificate) {
	if c.reduced == nil {
		c.reduced, c.errorBound = make([]float64, len(r.columns)), make([]float64, len(r.columns))
	}
	clear(c.reduced)
	clear(c.errorBound)
	if !ray {
		for j := range r.columns {
			c.reduced[j] = r.columns[j].Cost
		}
	}
	var total safeSum
	for i, y := range duals {
		row := rows[i]
		side := row.Lower
		if y < 0 {
			side = row.Upper
		}
		if y == 0 || math.IsInf(side, 0) {
			continue
		}
		total.add(y * side)
		for t, j := range row.Index {
			term := y * row.Value[t]
			c.reduced[j] -= term
			c.errorBound[j] += roundoff * (math.Abs(term) + math.Abs(c.reduced[j]))
		}
	}
	for j, d := range c.reduced {
		lower, upper, errorBound := r.lower[j], r.upper[j], c.errorBound[j]
		if lower != 0 || d < errorBound {
			total.add(min(d*lower-errorBound*math.Abs(lower), d*upper-errorBound*math.Abs(upper)))
		}
	}
	c.bound = total.floor()
	switch {
	case ray && c.bound > 0:
		c.bound = math.Inf(1)
	case ray || math.IsNaN(c.bound) || math.IsInf(c.bound, 0):
		c.bound = math.Inf(-1)
	}
}

// A safeSum is a compensated sum of terms that each carry a few roundings.
type safeSum struct{ sum, compensation, magnitude float64 }

func (s *safeSum) add(term float64) {
	// The conversion keeps the compiler from fusing the caller's product.
	next := s.sum + float64(term)
	if math.Abs(s.sum) >= math.Abs(term) {
		s.compensation += (s.sum - next) + float64(term)
	} else {
		s.compensation += (float64(term) - next) + s.sum
	}
	s.sum = next
	s.magnitude += math.Abs(term)
}

func (s *safeSum) floor() float64 { return s.sum + s.compensation - 4*roundoff*s.magnitude }

// pricedColumns lists up to limit absent columns that would lower the LP's value,
// or break its proof of infeasibility, the best first.
func (r *relaxation) pricedColumns(c *certificate, limit int) []int32 {
	var columns []int32
	for j, d := range c.reduced {
		if r.position[j] == absent && r.upper[j] > 0 && d*r.scale < -1e-9 {
			columns = append(columns, int32(j))
		}
	}
	slices.SortStableFunc(columns, func(a, b int32) int { return cmp.Compare(c.reduced[a], c.reduced[b]) })
	return columns[:min(limit, len(columns))]
}

// A change narrows a column's bounds.
type change struct {
	column       int32
	lower, upper float64
}

// fixings lists the integer columns that cannot leave their cheaper bound without
// lifting c's bound above cutoff. lower and upper are the bounds that c had.
func (c *certificate) fixings(columns []Column, lower, upper []float64, cutoff float64) []change {
	room := cutoff - c.bound
	if math.IsInf(room, 0) || math.IsNaN(room) {
		return nil
	}
	room += 2 * roundoff * (math.Abs(cutoff) + math.Abs(c.bound))
	var changes []change
	for j, d := range c.reduced {
		if lower[j] == upper[j] || math.Abs(d)-c.errorBound[j] <= room || columns[j].Kind == Continuous {
			continue
		}
		value := lower[j]
		if d < 0 {
			value = upper[j]
		}
		changes = append(changes, change{int32(j), value, value})
	}
	return changes
}
