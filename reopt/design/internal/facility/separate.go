package facility

import (
	"context"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
)

const tolerance = 1e-7

// Best is for package cuts.
func (m *program) Best() float64 { return m.grain.Best(m.best.cost) }

// Separate is for package cuts. It takes up another future only when the first
// stage is whole and satisfies those that are active.
func (m *program) Separate(_ context.Context, x []float64) (rows []cuts.Row) {
	for i, sites := range m.linkOrder {
		for _, site := range sites {
			if column := m.link[i][site]; x[column] > x[site]+tolerance {
				rows = append(rows, cuts.Row{Upper: math.Inf(1), Index: []int32{site, column}, Value: []float64{1, -1}})
			}
		}
	}
	for k, active := range m.active {
		if active {
			rows = m.separateFuture(rows, k, x)
		}
	}
	if slices.ContainsFunc(rows, func(r cuts.Row) bool { return r.Violation(x) > 1e-4 }) || !m.wholeFirstStage(x) {
		return rows
	}
	p := m.read(x)
	m.price(p, func() {})
	for k, mending := range p.mendings {
		if m.active[k] {
			continue
		}
		if float64(mending.cost) > x[m.worst]*m.worstUnit+float64(m.grain)/4 {
			m.perfect(p, k, func() {})
		}
	}
	m.offer(p)
	if k := m.dearestInactive(p); k >= 0 && float64(p.mendings[k].cost) > x[m.worst]*m.worstUnit+float64(m.grain)/4 {
		m.active[k] = true
		rows = m.separateFuture(rows, k, x)
	}
	return rows
}

func (m *program) wholeFirstStage(x []float64) bool {
	return !slices.ContainsFunc(x[:m.worst], func(value float64) bool { return math.Abs(value-math.Round(value)) > 1e-5 })
}

func (s *search) dearestInactive(p *plan) int {
	dearest := -1
	for k, mending := range p.mendings {
		if !s.active[k] && (dearest < 0 || mending.cost > p.mendings[dearest].cost) {
			dearest = k
		}
	}
	return dearest
}

func (m *program) separateFuture(rows []cuts.Row, k int, x []float64) []cuts.Row {
	for n, d := range m.futures[k].demands {
		cover := cuts.Row{Lower: 1, Upper: math.Inf(1)}
		for _, o := range d.options {
			cover.Add(o.site, 1)
			cover.Add(m.late[k][o.local], 1)
		}
		unassigned, lost := m.prices(k, &d, x)
		for _, row := range []cuts.Row{cover, m.serveCut(k, n, unassigned, lost)} {
			if row.Violation(x) > tolerance {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// prices solves the dual of serving one customer at a fractional point. A share
// of the customer is unassigned and a share has lost its link. Both fill the open
// shares of the nearest sites, the one with the higher factor first. The prices
// are what a little more of each would cost.
func (m *program) prices(k int, d *demand, x []float64) (unassigned, lost int64) {
	f, links := &m.futures[k], m.link[d.customer]
	kept := func(site int32) float64 {
		if column, ok := links[site]; ok {
			return x[column]
		}
		return 0
	}
	// fill returns the length of the link at which there is room for share.
	fill := func(share float64) int64 {
		for _, o := range d.options {
			share -= x[o.site] + x[m.late[k][o.local]] - kept(o.site)
			if share < tolerance {
				return o.length
			}
		}
		return d.options[len(d.options)-1].length
	}
	lostShare := x[m.assigned[d.customer]]
	unassignedShare := 1 - lostShare
	for _, o := range d.options {
		lostShare -= kept(o.site)
	}
	far := fill(unassignedShare + lostShare)
	if f.assign >= f.reassign {
		return f.reassign*far + (f.assign-f.reassign)*fill(unassignedShare), f.reassign * far
	}
	return f.assign * far, f.assign*far + (f.reassign-f.assign)*fill(lostShare)
}

// serveCut says that a customer pays one price if it is unassigned and another if
// its link is lost, less what each open site would save it at those prices. That
// holds for any prices.
func (m *program) serveCut(k, n int, unassigned, lost int64) cuts.Row {
	f, unit := &m.futures[k], m.serveUnit[k][n]
	d := &f.demands[n]
	row := cuts.Row{Lower: float64(unassigned) / unit, Upper: math.Inf(1)}
	add := func(column int32, amount int64) {
		if amount != 0 {
			row.Add(column, float64(amount)/unit)
		}
	}
	row.Add(m.serve[k][n], 1)
	add(m.assigned[d.customer], unassigned-lost)
	for _, o := range d.options {
		saving := max(0, unassigned-f.assign*o.length, lost-f.reassign*o.length)
		add(o.site, saving)
		add(m.late[k][o.local], saving)
		if column, ok := m.link[d.customer][o.site]; ok {
			add(column, lost-saving)
		}
	}
	return row
}

// read rounds a point to a plan that has yet to be priced. Inactive futures start
// from the best plan's mendings.
func (m *program) read(x []float64) *plan {
	p := m.emptyPlan()
	for j := range p.isOpen {
		p.isOpen[j] = x[j] > 0.5
	}
	for i, sites := range m.linkOrder {
		most := 0.3
		for _, site := range sites {
			if share := x[m.link[i][site]]; p.isOpen[site] && share > most {
				p.assigned[i], most = site, share
			}
		}
	}
	for k, columns := range m.late {
		if !m.active[k] {
			p.mendings[k].opened = m.best.mendings[k].opened
			continue
		}
		for j, column := range columns {
			if x[column] > 0.5 {
				p.mendings[k].opened = append(p.mendings[k].opened, int32(j))
			}
		}
	}
	return p
}

// Round is for package cuts. A future that is the dearest for a rounded point
// becomes active.
func (m *program) Round(_ context.Context, x []float64, _ bool) {
	p := m.polish(m.read(x), func() {})
	m.offer(p)
	m.active[p.worst()] = true
}
