// Package lagrange maximizes Lagrangian lower bounds by the volume algorithm of
// Barahona and Anbil (2000). That is a subgradient method which steps along a
// running average of the subgradients. The same average of the subproblem's
// solutions approaches a solution of the linear relaxation, which tells a
// branch and bound where to branch.
package lagrange

import "slices"

// A Dual is a relaxation with one multiplier for each relaxed constraint.
type Dual struct {
	// Lower and Upper confine the multipliers.
	Lower, Upper []float64
	// Scale is the size of a typical step of each multiplier, relative to the
	// others. Nil means that all are alike.
	Scale []float64
	// Variables is the number of the subproblem's variables.
	Variables int
	// Solve returns the bound that the multipliers give. It fills in the
	// subproblem's solution, and by how much that falls short of each constraint.
	Solve func(multipliers, solution, shortfall []float64) float64
}

// Limits say when Maximize stops.
type Limits struct {
	// Target is the cost of a known solution, or a guess at it. Steps aim at it.
	Target float64
	// Enough is a bound past which there is no point in going on.
	Enough float64
	// The search has stalled once Window steps close less than the share Progress
	// of the distance to Target.
	Window   int
	Progress float64
}

const (
	firstStep = 0.5
	// The newest subgradient has a weight between these two in the average.
	minWeight, maxWeight = 0.02, 0.2
	// patience is how many steps may fail in a row before they get shorter.
	patience = 6
)

// Maximize improves the multipliers in place. It returns their bound and the
// average solution. The last call of Solve is for those multipliers.
func (d *Dual) Maximize(multipliers []float64, limits Limits) (bound float64, average []float64) {
	for i, m := range multipliers {
		multipliers[i] = min(max(m, d.Lower[i]), d.Upper[i])
	}
	scale := d.Scale
	if scale == nil {
		scale = slices.Repeat([]float64{1}, len(multipliers))
	}
	average, direction := make([]float64, d.Variables), make([]float64, len(multipliers))
	bound = d.Solve(multipliers, average, direction)

	trial, solution, shortfall := slices.Clone(multipliers), slices.Clone(average), slices.Clone(direction)
	step, failures, checkpoint := firstStep, 0, bound
	for n := 1; bound <= limits.Enough; n++ {
		norm := d.norm(multipliers, direction, scale)
		if norm < 1e-18 {
			break
		}
		length := step * (limits.Target - bound) / norm
		for i, m := range multipliers {
			trial[i] = clamp(m+length*scale[i]*direction[i], d.Lower[i], d.Upper[i])
		}
		value := d.Solve(trial, solution, shortfall)
		weight, agree := d.weigh(trial, direction, shortfall, scale)
		blend(direction, shortfall, weight)
		blend(average, solution, weight)
		if value > bound {
			copy(multipliers, trial)
			bound, failures = value, 0
			if agree {
				step = min(2, 1.2*step)
			}
		} else {
			failures++
			if failures%patience == 0 {
				step *= 0.66
			}
		}
		if n%limits.Window == 0 {
			if bound-checkpoint <= limits.Progress*(limits.Target-checkpoint) {
				break
			}
			checkpoint = bound
		}
	}
	return d.Solve(multipliers, solution, shortfall), average
}

// blocked reports whether a multiplier is at the limit that a slope points to.
func (d *Dual) blocked(i int, multiplier, slope float64) bool {
	return slope > 0 && multiplier >= d.Upper[i] || slope < 0 && multiplier <= d.Lower[i]
}

// norm is the squared length of the part of direction that can be followed.
func (d *Dual) norm(multipliers, direction, scale []float64) (sum float64) {
	for i, v := range direction {
		if !d.blocked(i, multipliers[i], v) {
			sum += scale[i] * v * v
		}
	}
	return sum
}

// weigh returns the weight of the new subgradient that makes the average
// shortest, and whether the two point the same way.
func (d *Dual) weigh(multipliers, direction, shortfall, scale []float64) (weight float64, agree bool) {
	var vv, vg, gg float64
	for i, v := range direction {
		if d.blocked(i, multipliers[i], v) {
			continue
		}
		g := shortfall[i]
		vv, vg, gg = vv+scale[i]*v*v, vg+scale[i]*v*g, gg+scale[i]*g*g
	}
	if spread := vv - 2*vg + gg; spread > 0 {
		weight = (vv - vg) / spread
	}
	return clamp(weight, minWeight, maxWeight), vg >= 0
}

func blend(average, latest []float64, weight float64) {
	for i, x := range latest {
		average[i] += weight * (x - average[i])
	}
}

// clamp avoids min and max, whose care for NaN is slow on floats.
func clamp(x, lower, upper float64) float64 {
	if x < lower {
		return lower
	}
	if x > upper {
		return upper
	}
	return x
}
