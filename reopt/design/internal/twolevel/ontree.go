package twolevel

import (
	"math"
	"slices"
)

// A treeProblem chooses the first stage's primary subtree on a fixed tree. That is
// the core of the paper's matheuristic, and is NP-hard by itself. Where the paper
// calls a MIP solver, this weighs the scenarios, which leaves a dynamic program,
// and then lists the subtrees that the weighted bound does not rule out.
type treeProblem struct {
	// choices is in preorder.
	choices []choice
	// late is each scenario's cost with the subtree in taken.
	late  []float64
	taken []bool

	best      float64
	bestTaken []bool
	steps     int
}

// A choice is an edge that may be upgraded early.
type choice struct {
	node int32
	// up is the parent's index or -1, and end is the index after the subtree.
	up, end int
	upgrade float64
	saves   []float64
	// gain is the most that the edge and its subtree can save under the weights.
	gain float64
}

// bestOnTree returns p, or a cheaper plan with the same edges. The result is
// optimal on that tree unless the enumeration runs out of steps.
func (in *instance) bestOnTree(p *plan, steps int, pause func()) *plan {
	if len(in.scenarios) == 0 {
		return p
	}
	base := in.newPlan(p.edges(), nil)
	t := newTreeProblem(in, base)
	t.best, t.steps = float64(p.cost-base.cost+slices.Max(base.late)), steps
	t.enumerate(0, 0, t.weigh(pause), pause)
	if t.bestTaken == nil {
		return p
	}
	early := make([]bool, len(in.IDs))
	for i, c := range t.choices {
		early[c.node] = t.bestTaken[i]
	}
	return cheaper(p, in.newPlan(p.edges(), early))
}

func cheaper(p, q *plan) *plan {
	if p == nil || q.cost < p.cost {
		return q
	}
	return p
}

func newTreeProblem(in *instance, base *plan) *treeProblem {
	t := &treeProblem{}
	saves := make([][]float64, len(in.IDs))
	for k, s := range in.scenarios {
		t.late = append(t.late, float64(base.late[k]))
		needed := base.above(in, s.primary)
		for _, v := range base.order {
			if !needed[v] {
				continue
			}
			if saves[v] == nil {
				saves[v] = make([]float64, len(in.scenarios))
			}
			saves[v][k] = float64(s.late[base.parent[v]>>1])
		}
	}
	var descend func(v int32, up int)
	descend = func(v int32, up int) {
		for _, a := range in.Out(v) {
			switch w := in.Head(a); {
			case base.parent[w] != a || saves[w] == nil || in.fixed[a>>1]:
			case base.early[w]:
				descend(w, -1)
			default:
				i := len(t.choices)
				t.choices = append(t.choices, choice{node: w, up: up, upgrade: float64(in.upgrade[a>>1]), saves: saves[w]})
				descend(w, i)
				t.choices[i].end = len(t.choices)
			}
		}
	}
	descend(in.root, -1)
	t.taken = make([]bool, len(t.choices))
	return t
}

// weigh seeks the scenario weights with the highest bound, by multiplicative
// updates. It leaves the gains of those weights, and returns their bound.
func (t *treeProblem) weigh(pause func()) float64 {
	weights := slices.Repeat([]float64{1 / float64(len(t.late))}, len(t.late))
	bestWeights, highest := slices.Clone(weights), math.Inf(-1)
	for round := range 60 {
		pause()
		if bound := t.relax(weights); bound > highest {
			highest = bound
			copy(bestWeights, weights)
		}
		late, first := slices.Clone(t.late), 0.0
		for i, c := range t.choices {
			t.taken[i] = c.gain > 0 && (c.up < 0 || t.taken[c.up])
			if t.taken[i] {
				first += c.upgrade
				for k, saved := range c.saves {
					late[k] -= saved
				}
			}
		}
		worst, spread, sum := slices.Max(late), slices.Max(late)-slices.Min(late), 0.0
		t.record(first + worst)
		if spread == 0 {
			break
		}
		for k := range weights {
			weights[k] *= math.Exp((late[k] - worst) / spread * 6 / float64(round+4))
			sum += weights[k]
		}
		for k := range weights {
			weights[k] /= sum
		}
	}
	clear(t.taken)
	return t.relax(bestWeights)
}

func (t *treeProblem) relax(weights []float64) (bound float64) {
	for k, w := range weights {
		bound += w * t.late[k]
	}
	for i := range t.choices {
		t.choices[i].gain = -t.choices[i].upgrade
	}
	for i := len(t.choices) - 1; i >= 0; i-- {
		c := &t.choices[i]
		for k, w := range weights {
			c.gain += w * c.saves[k]
		}
		if c.up < 0 {
			bound -= max(c.gain, 0)
		} else {
			t.choices[c.up].gain += max(c.gain, 0)
		}
	}
	return bound
}

func (t *treeProblem) record(cost float64) {
	if cost < t.best {
		t.best, t.bestTaken = cost, append([]bool{}, t.taken...)
	}
}

// enumerate decides choice i and those after it. Going against a gain's sign
// raises the bound by its size.
func (t *treeProblem) enumerate(i int, first, bound float64, pause func()) {
	t.steps--
	if t.steps < 0 || bound >= t.best {
		return
	}
	if t.steps%1024 == 0 {
		pause()
	}
	if i == len(t.choices) {
		t.record(first + slices.Max(t.late))
		return
	}
	c := &t.choices[i]
	if c.gain <= 0 {
		t.enumerate(c.end, first, bound, pause)
	}
	t.take(i, true, -1)
	t.enumerate(i+1, first+c.upgrade, bound+max(-c.gain, 0), pause)
	t.take(i, false, 1)
	if c.gain > 0 {
		t.enumerate(c.end, first, bound+c.gain, pause)
	}
}

func (t *treeProblem) take(i int, taken bool, sign float64) {
	t.taken[i] = taken
	for k, saved := range t.choices[i].saves {
		t.late[k] += sign * saved
	}
}
