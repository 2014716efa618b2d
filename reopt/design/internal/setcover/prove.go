package setcover

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/lagrange"
)

// tolerance is far above the rounding error of a bound, a sum of numbers near 1.
const tolerance = 1e-6

// Prove decides the instance by depth-first branch and bound, with reductions
// and a Lagrangian bound at every node. effort is as for Search.
func (in *Instance) Prove(effort int64) ([]int32, Verdict) {
	m := in.reduced
	multipliers := make([]float64, len(in.full.rows))
	for i, row := range m.rows {
		largest := 1
		for _, j := range row {
			largest = max(largest, len(m.columns[j]))
		}
		multipliers[m.element[i]] = 1 / float64(largest)
	}
	p := prover{effort: effort, pause: in.pause, window: 100}
	cover, verdict := p.branch(m, in.spare, multipliers)
	if verdict != Covered {
		return nil, verdict
	}
	return append(cover, in.taken...), Covered
}

type prover struct {
	effort int64
	pause  func()
	// window is the patience of the next bound. The first has no warm start.
	window int
}

// branch covers m with at most spare sets. multipliers is by element.
func (p *prover) branch(m *matrix, spare int, multipliers []float64) ([]int32, Verdict) {
	var taken []int32
	for {
		switch {
		case len(taken) > spare || m.uncoverable():
			return nil, Impossible
		case len(m.rows) == 0:
			return taken, Covered
		case len(taken) == spare:
			return nil, Impossible
		case p.effort <= 0:
			return nil, Undecided
		}
		left := spare - len(taken)
		bound, reducedCosts, average := p.bound(m, left, multipliers)
		slack := float64(left) + tolerance - bound
		if slack < 0 {
			return nil, Impossible
		}
		var needed, barred []int32
		for j, cost := range reducedCosts {
			if cost > slack {
				barred = append(barred, int32(j))
			} else if -cost > slack {
				needed = append(needed, int32(j))
			}
		}
		if len(needed) == 0 && len(barred) <= len(m.columns)/8 {
			j := branchingColumn(m, average)
			rest, forced := p.decide(m, []int32{j}, barred)
			cover, verdict := p.branch(rest, left-len(forced), slices.Clone(multipliers))
			if verdict != Impossible {
				return slices.Concat(cover, forced, taken), verdict
			}
			barred = append(barred, j)
		}
		rest, forced := p.decide(m, needed, barred)
		m, taken = rest, append(taken, forced...)
	}
}

// decide takes and bars columns, and reduces the rest. It returns all sets taken.
func (p *prover) decide(m *matrix, needed, barred []int32) (*matrix, []int32) {
	p.effort -= 16 * int64(m.entries)
	rest, taken := m.decide(needed, barred).reduce(p.pause)
	for _, j := range needed {
		taken = append(taken, m.set[j])
	}
	return rest, taken
}

// branchingColumn prefers a column that the relaxation uses much and that lies
// in short rows, so that barring it raises the bound as well as taking it.
func branchingColumn(m *matrix, average []float64) int32 {
	best, bestScore := 0, -1.0
	for j, column := range m.columns {
		scarcity := 0.0
		for _, i := range column {
			scarcity += 1 / float64(len(m.rows[i]))
		}
		if score := scarcity * (0.01 + average[j]*(1.2-average[j])); score > bestScore {
			best, bestScore = j, score
		}
	}
	return int32(best)
}

// bound relaxes the rows, and stops once more than limit sets are shown to be needed.
func (p *prover) bound(m *matrix, limit int, byElement []float64) (bound float64, reducedCosts, average []float64) {
	multipliers := make([]float64, len(m.rows))
	for i, e := range m.element {
		multipliers[i] = byElement[e]
	}
	reducedCosts = make([]float64, len(m.columns))
	dual := lagrange.Dual{
		Lower: make([]float64, len(m.rows)), Upper: slices.Repeat([]float64{1}, len(m.rows)), Variables: len(m.columns),
		Solve: func(multipliers, solution, shortfall []float64) (value float64) {
			p.pause()
			p.effort -= int64(m.entries/2 + 4*len(m.rows))
			for i, u := range multipliers {
				value += u
				shortfall[i] = 1
			}
			for j, column := range m.columns {
				cost := 1.0
				for _, i := range column {
					cost -= multipliers[i]
				}
				reducedCosts[j], solution[j] = cost, 0
				if cost < 0 {
					value, solution[j] = value+cost, 1
					for _, i := range column {
						shortfall[i]--
					}
				}
			}
			return value
		},
	}
	bound, average = dual.Maximize(multipliers, lagrange.Limits{
		Target: float64(limit) + 0.2, Enough: float64(limit) + tolerance, Window: p.window, Progress: 0.05,
	})
	p.window = 30
	for i, e := range m.element {
		byElement[e] = multipliers[i]
	}
	return bound, reducedCosts, average
}
