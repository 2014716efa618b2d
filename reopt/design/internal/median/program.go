package median

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
)

const (
	// maxPairs limits the customers times the sites of a program.
	maxPairs = 250_000
	// Each customer's nearest few sites start in the LP.
	firstLinks = 4
)

// A program is the problem with uncertain sites as a mixed-integer program.
// Column j opens site j, and a column for each pair assigns a customer to a site
// at the distance from its nearest place. A site with several places has a
// column for what its worst place adds to that.
//
// A site that was not open before costs a little, less in all than any real
// difference, so that the optimum keeps as many as it can.
type program struct {
	*siting.Job
	objective
	pricer *pricer
	grain  driver.Grain
}

// Finish proves the optimum if sites have several places.
func (o objective) Finish(j *siting.Job, r *driver.Run[siting.Plan]) error {
	m := &program{Job: j, objective: o, pricer: &pricer{Problem: j.Problem, objective: o}}
	settled := j.Proven() && m.moves(j.Best.Open) == 0
	if o.table == nil || settled || !r.HasEngine() || len(j.Sites)*len(j.Customers) > maxPairs {
		return nil
	}
	raise := func(bound float64) {
		if bound >= m.Best() {
			j.Raise(j.Best.Cost)
		} else {
			j.Raise(m.grain.Bound(math.Floor(bound/m.perGrain()), j.Best.Cost))
		}
	}
	bound, err := r.Solve(m.formulate(), m, raise)
	raise(bound)
	return err
}

// perGrain is the objective's units in one grain. A move costs one unit.
func (m *program) perGrain() float64 { return float64(m.moves(nil) + 1) }

// moves is the number of former sites that open could have kept and has not.
func (m *program) moves(open []int32) int { return min(m.P, len(m.Former)) - m.Kept(open) }

func (m *program) Best() float64 {
	return m.grain.Best(m.Job.Best.Cost)*m.perGrain() + float64(m.moves(m.Job.Best.Open))
}

func (m *program) link(customer int, site int32) int32 {
	return int32((1+customer)*len(m.Sites)) + site
}

func (m *program) formulate() cuts.Formulation {
	m.grain = m.findGrain()
	best := m.Job.Best
	f := cuts.Formulation{Step: 1}
	count := cuts.Row{Lower: float64(m.P), Upper: float64(m.P)}
	for j := range int32(len(m.Sites)) {
		f.Columns = append(f.Columns, cuts.Column{Upper: 1, Kind: cuts.Integer, Priority: 1})
		count.Add(j, 1)
	}
	for _, j := range m.Former {
		f.Columns[j].Cost = -1
	}
	f.Rows = append(f.Rows, count)
	for i, v := range m.Customers {
		once := cuts.Row{Lower: 1, Upper: 1}
		for j := range int32(len(m.Sites)) {
			column := cuts.Column{Kind: cuts.Integer, Dormant: j != best.Open[best.Serving[i]]}
			if dists := m.table.between(j, v); slices.Max(dists) < siting.Inf && m.weight[v]*slices.Max(dists) <= best.Cost {
				column.Cost, column.Upper = m.grain.Float(m.weight[v]*slices.Min(dists))*m.perGrain(), 1
				once.Add(m.link(i, j), 1)
			}
			f.Columns = append(f.Columns, column)
		}
		nearest := slices.SortedFunc(slices.Values(once.Index), func(a, b int32) int { return cmp.Compare(f.Columns[a].Cost, f.Columns[b].Cost) })
		for _, column := range nearest[:min(firstLinks, len(nearest))] {
			f.Columns[column].Dormant = false
		}
		f.Rows = append(f.Rows, once)
	}
	for j := range int32(len(m.Sites)) {
		m.addWorstPlace(&f, j)
	}
	// This constant and the former sites' costs add up to the moves.
	f.Columns = append(f.Columns, cuts.Column{Cost: float64(m.moves(nil)), Lower: 1, Upper: 1})
	return f
}

func (m *program) findGrain() driver.Grain {
	var costs []int64
	for _, v := range m.Customers {
		for _, d := range m.table.rows[int(v)-m.table.sites()] {
			if d < siting.Inf {
				costs = append(costs, m.weight[v]*d)
			}
		}
	}
	return driver.NewGrain(costs)
}

// addWorstPlace adds a site's column for its worst place, and a row for each place.
func (m *program) addWorstPlace(f *cuts.Formulation, site int32) {
	places := m.table.first[site+1] - m.table.first[site]
	if places == 1 {
		return
	}
	// The column counts in a power of two of grains, about a customer's share.
	best, worst := m.grain.Best(m.Job.Best.Cost), int32(len(f.Columns))
	unit := math.Exp2(math.Floor(math.Log2(1 + best/float64(8*len(m.Customers)))))
	f.Columns = append(f.Columns, cuts.Column{Cost: unit * m.perGrain(), Upper: math.Ceil(best / unit)})
	for u := range places {
		row := cuts.Row{Upper: math.Inf(1)}
		row.Add(worst, 1)
		for i, v := range m.Customers {
			dists := m.table.between(site, v)
			if extra := m.weight[v] * (dists[u] - slices.Min(dists)); f.Columns[m.link(i, site)].Upper > 0 && extra > 0 {
				row.Add(m.link(i, site), -m.grain.Float(extra)/unit)
			}
		}
		f.Rows = append(f.Rows, row)
	}
}

// Separate keeps customers from closed sites.
func (m *program) Separate(_ context.Context, x []float64) (rows []cuts.Row) {
	for i := range m.Customers {
		for j := range int32(len(m.Sites)) {
			if link := m.link(i, j); x[link] > x[j]+1e-6 {
				rows = append(rows, cuts.Row{Upper: math.Inf(1), Index: []int32{j, link}, Value: []float64{1, -1}})
			}
		}
	}
	return rows
}

// Round opens the sites that are most open, and follows x's assignments to them.
func (m *program) Round(_ context.Context, x []float64, _ bool) {
	open := make([]int32, len(m.Sites))
	for j := range open {
		open[j] = int32(j)
	}
	slices.SortStableFunc(open, func(a, b int32) int { return cmp.Compare(x[b], x[a]) })
	plan := m.pricer.complete(open[:m.P], nil, m.Rand)
	if plan.Cost == siting.Inf {
		return
	}
	for i := range m.Customers {
		if k := slices.IndexFunc(plan.Open, func(j int32) bool { return x[m.link(i, j)] > 0.5 }); k >= 0 {
			plan.Serving[i] = int32(k)
		}
	}
	m.pricer.reassign(&plan)
	m.Offer(plan)
}
