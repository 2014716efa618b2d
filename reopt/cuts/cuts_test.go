package cuts_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A cover is a binary program whose rows the search learns only by separation. It
// has no heuristic, so a bound that is too high loses the optimum.
type cover struct {
	cuts.Formulation
	hidden []cuts.Row
	best   float64
	// onSeparate, if set, runs before each separation.
	onSeparate func()
}

func randomCover(seed uint64) *cover {
	rng := rand.New(rand.NewPCG(seed, 0))
	c := &cover{Formulation: cuts.Formulation{Step: 1, Approach: seed%4 == 1}, best: math.Inf(1)}
	const columns = 12
	scale := []float64{1, 1, 1e9}[seed%3]
	for j := range uint64(columns) {
		c.Columns = append(c.Columns, cuts.Column{Key: j + 1, Cost: float64(rng.IntN(40)-4)*scale + float64(rng.IntN(3)),
			Upper: 1, Kind: cuts.Integer, Priority: int8(rng.IntN(2)), Dormant: rng.IntN(2) == 0})
	}
	for i := range int32(25) {
		row := cuts.Row{Key: uint64(i + 1), Lower: float64(1 + rng.IntN(3)), Upper: math.Inf(1), Recipe: []int32{i}}
		for _, j := range rng.Perm(columns)[:5] {
			row.Add(int32(j), float64(1+rng.IntN(3)))
		}
		if rng.IntN(8) == 0 {
			row.Upper = row.Lower + 2
		}
		c.hidden = append(c.hidden, row)
	}
	return c
}

func (c *cover) Best() float64 { return c.best }

func (c *cover) violated(x []float64) (rows []cuts.Row) {
	for _, row := range c.hidden {
		if row.Violation(x) > 1e-4 {
			rows = append(rows, row)
		}
	}
	return rows
}

func (c *cover) Separate(ctx context.Context, x []float64) []cuts.Row {
	if c.onSeparate != nil {
		c.onSeparate()
	}
	if ctx.Err() != nil {
		return nil
	}
	rows := c.violated(x)
	return rows[:min(len(rows), 4)]
}

func (c *cover) cost(x []float64) (cost float64) {
	for j, column := range c.Columns {
		cost += column.Cost * math.Round(x[j])
	}
	return cost
}

func (c *cover) Round(_ context.Context, x []float64, feasible bool) {
	if feasible {
		c.best = min(c.best, c.cost(x))
	}
}

func (c *cover) enumerate() float64 {
	best, x := math.Inf(1), make([]float64, len(c.Columns))
	for set := range 1 << len(x) {
		for j := range x {
			x[j] = min(float64(set>>j&1), c.Columns[j].Upper)
		}
		if c.cost(x) < best && c.violated(x) == nil {
			best = c.cost(x)
		}
	}
	return best
}

func (c *cover) rebuild(recipe []int32) (cuts.Row, bool) { return c.hidden[recipe[0]], true }

// solve checks the bound after every LP, and the result against enumeration.
func (c *cover) solve(t *testing.T, memory *cuts.Memory, slice func() context.Context) *cuts.Search {
	t.Helper()
	search, err := cuts.New(highstest.Engine(t), c.Formulation, c)
	if err != nil {
		t.Fatal(err)
	}
	search.Recall(memory, c.rebuild)
	optimum := c.enumerate()
	for done := false; !done; {
		done, err = search.Run(slice(), func() {
			if search.Bound() > optimum {
				t.Errorf("the bound %v is above the optimum %v", search.Bound(), optimum)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if c.best != optimum || search.Bound() != optimum {
		t.Errorf("the optimum is %v, but the search gives %v with a bound of %v", optimum, c.best, search.Bound())
	}
	return search
}

func TestSearchMatchesEnumeration(t *testing.T) {
	var branched, infeasible int
	for seed := range uint64(60) {
		c := randomCover(seed)
		if c.solve(t, nil, t.Context).Stats().Nodes > 0 {
			branched++
		}
		if math.IsInf(c.best, 1) {
			infeasible++
		}
	}
	if branched < 30 || infeasible == 0 {
		t.Errorf("the samples are too easy: %d branched, and %d were infeasible", branched, infeasible)
	}
}

func TestSearchResumesAfterCancellation(t *testing.T) {
	for seed := range uint64(12) {
		c, calls := randomCover(seed), 0
		c.solve(t, nil, func() context.Context {
			ctx, cancel := context.WithCancel(t.Context())
			t.Cleanup(cancel)
			c.onSeparate = func() {
				calls++
				if calls%2 == 1 {
					cancel()
				}
			}
			return ctx
		})
	}
}

func TestMemorySavesWork(t *testing.T) {
	var cold, warm int
	for seed := range uint64(16) {
		data, err := json.Marshal(randomCover(seed).solve(t, nil, t.Context).Memory())
		var memory cuts.Memory
		if err := errors.Join(err, json.Unmarshal(data, &memory)); err != nil {
			t.Fatal(err)
		}
		changed := func() *cover {
			c := randomCover(seed)
			c.Columns[seed%12].Cost += 5
			return c
		}
		cold += changed().solve(t, nil, t.Context).Stats().Cuts
		warm += changed().solve(t, &memory, t.Context).Stats().Cuts
		// Another problem's memory is of no use, and must do no harm.
		randomCover(seed+1).solve(t, &memory, t.Context)
	}
	if warm > cold*2/3 {
		t.Errorf("warm searches added %d cuts, and cold ones %d", warm, cold)
	}
}

// Within a process a Memory also has the nodes' duals, which must hold up whatever has changed.
func TestKeptLeavesSpareLPs(t *testing.T) {
	var cold, warm int
	for seed := range uint64(16) {
		first := randomCover(seed)
		search := first.solve(t, nil, t.Context)
		again := randomCover(seed)
		again.best = first.best
		if stats := search.Stats(); stats.Nodes > 0 && !first.Approach {
			cold, warm = cold+stats.Solves, warm+again.solve(t, search.Memory(), t.Context).Stats().Solves
		}
		rng, costs := rand.New(rand.NewPCG(seed, 1)), first.Columns
		for range 5 {
			changed := randomCover(seed)
			changed.Columns = slices.Clone(costs)
			changed.Columns[rng.IntN(12)].Cost *= float64(rng.IntN(3))
			costs = slices.Clone(changed.Columns)
			changed.Columns[rng.IntN(12)].Upper = float64(rng.IntN(2))
			changed.hidden[rng.IntN(25)].Lower -= float64(rng.IntN(3))
			search = changed.solve(t, search.Memory(), t.Context)
		}
	}
	if warm > cold/5 {
		t.Errorf("the same problems took %d LPs again, and %d at first", warm, cold)
	}
}

func TestApproachAloneNearsTheLP(t *testing.T) {
	for seed := uint64(1); seed < 30; seed += 3 {
		c := randomCover(seed)
		lp := highstest.Engine(t).NewLP()
		for _, column := range c.Columns {
			lp.AddColumns([]highs.Column{{Cost: column.Cost, Upper: 1}})
		}
		for _, row := range c.hidden {
			lp.AddRows([]highs.Row{{Lower: row.Lower, Upper: row.Upper, Index: row.Index, Value: row.Value}})
		}
		want, err := lp.Solve(t.Context(), highs.Limits{})
		lp.Close()
		if err != nil {
			t.Fatal(err)
		}
		c.Approach = true
		search, err := cuts.New(nil, c.Formulation, c)
		if err != nil {
			t.Fatal(err)
		}
		if done, err := search.Run(t.Context(), nil); !done || err != nil {
			t.Fatalf("Run returned %v and %v", done, err)
		}
		if got := search.Bound(); want.Status == highs.Optimal && (got > want.Objective+1e-6 || got < want.Objective-1) {
			t.Errorf("seed %d: the bound is %v, and the LP's value %v", seed, got, want.Objective)
		}
	}
}

func TestNewRejectsBadFormulations(t *testing.T) {
	for name, damage := range map[string]func(f *cuts.Formulation){
		"no step":        func(f *cuts.Formulation) { f.Step = 0 },
		"infinite bound": func(f *cuts.Formulation) { f.Columns[0].Upper = math.Inf(1) },
		"unknown column": func(f *cuts.Formulation) { f.Rows = []cuts.Row{{Index: []int32{99}, Value: []float64{1}}} },
		"ragged row":     func(f *cuts.Formulation) { f.Cuts = []cuts.Row{{Index: []int32{0}}} },
	} {
		c := randomCover(0)
		damage(&c.Formulation)
		if _, err := cuts.New(highstest.Engine(t), c.Formulation, c); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if _, err := cuts.New(nil, cuts.Formulation{Step: 1}, &cover{}); !errors.Is(err, highs.ErrUnavailable) {
		t.Errorf("without an engine, got %v", err)
	}
}
