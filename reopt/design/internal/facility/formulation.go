package facility

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/ufl"
)

// A program is the instance as a mixed-integer program. Its variables are
//
//	open[j]       site j opens now
//	link[i][j]    customer i is given site j now
//	assigned[i]   the sum of link[i]
//	late[k][j]    site j opens in future k
//	serve[k][i]   what customer i pays in future k
//	worst         the dearest mending
//
// It has no variable for a link in a future. Cuts bound serve from below instead,
// and only for the futures that have been seen to matter. So the LP stays small
// however many futures there are.
type program struct {
	*search
	// grain is the unit of the objective.
	grain driver.Grain

	// These hold the numbers of columns. Site j's open is column j. link is by
	// customer and then by site, and lacks the links that cannot pay.
	link        []map[int32]int32
	linkOrder   [][]int32
	assigned    []int32
	late, serve [][]int32
	worst       int32
	// Amounts are in units near their size, which are powers of two so that
	// dividing by them is exact.
	serveUnit [][]float64
	worstUnit float64
}

// Branching settles the first stage before the futures.
const (
	latePriority int8 = iota
	linkPriority
	assignedPriority
	openPriority
)

func powerOfTwoNear(x float64) float64 { return math.Exp2(math.Round(math.Log2(max(x, 1)))) }

func (s *search) formulate() (*program, cuts.Formulation) {
	m := &program{search: s, grain: driver.Grain(s.granularity()), worstUnit: powerOfTwoNear(float64(s.best.cost) / 256)}
	f := cuts.Formulation{Step: 1}
	add := func(c cuts.Column) int32 {
		f.Columns = append(f.Columns, c)
		return int32(len(f.Columns) - 1)
	}
	for _, cost := range s.opening {
		add(m.binary(cost, openPriority))
	}
	for i, links := range s.usefulLinks() {
		columns, order, sum := map[int32]int32{}, []int32(nil), cuts.Row{}
		for n, link := range links {
			c := m.binary(link.Cost, linkPriority)
			c.Dormant = n > 0
			columns[link.Site], order = add(c), append(order, link.Site)
			sum.Add(columns[link.Site], 1)
		}
		m.link, m.linkOrder = append(m.link, columns), append(m.linkOrder, order)
		m.assigned = append(m.assigned, add(m.binary(0, assignedPriority)))
		sum.Add(m.assigned[i], -1)
		f.Rows = append(f.Rows, sum)
	}
	m.worst = add(cuts.Column{Cost: m.worstUnit / float64(m.grain), Upper: math.Ceil(float64(s.best.cost) / m.worstUnit)})
	for k := range s.futures {
		f.Rows = append(f.Rows, m.addFuture(&s.futures[k], add))
	}
	return m, f
}

// binary is a yes-or-no column. It is fixed at no if it alone is too dear.
func (m *program) binary(cost int64, priority int8) cuts.Column {
	if cost > m.best.cost {
		return cuts.Column{Kind: cuts.Integer}
	}
	return cuts.Column{Cost: m.grain.Float(cost), Upper: 1, Kind: cuts.Integer, Priority: priority}
}

// addFuture adds a future's columns, and returns the row that keeps its mending
// below worst.
func (m *program) addFuture(f *future, add func(cuts.Column) int32) cuts.Row {
	row := cuts.Row{Upper: math.Inf(1)}
	row.Add(m.worst, 1)
	// A cost above the best plan's rules a solution out just as well when capped.
	spend := func(column int32, cost float64) {
		if cost > 0 {
			row.Add(column, -min(cost, float64(m.best.cost))/m.worstUnit)
		}
	}
	for j, penalty := range f.penalty {
		spend(int32(j), float64(penalty))
	}
	var late, serve []int32
	var units []float64
	for j, cost := range f.late {
		column := m.binary(cost, latePriority)
		column.Cost = 0
		late = append(late, add(column))
		spend(late[j], column.Upper*float64(cost))
	}
	factor := float64(max(f.assign, f.reassign))
	for n, d := range f.demands {
		unit := powerOfTwoNear(min(factor*float64(d.options[len(d.options)/4].length), m.worstUnit))
		dearest := factor * float64(d.options[len(d.options)-1].length)
		serve, units = append(serve, add(cuts.Column{Upper: math.Ceil(dearest/unit) + 1})), append(units, unit)
		row.Add(serve[n], -unit/m.worstUnit)
	}
	m.late, m.serve, m.serveUnit = append(m.late, late), append(m.serve, serve), append(m.serveUnit, units)
	return row
}

// usefulLinks leaves out the links that cost more now than they can save in any
// future. Some optimal plan has none of them.
func (in *instance) usefulLinks() [][]ufl.Link {
	ifKept := make([]map[int32]int64, len(in.links))
	ifLost := make([]float64, len(in.links))
	for i := range ifKept {
		ifKept[i] = map[int32]int64{}
	}
	for _, f := range in.futures {
		for _, d := range f.demands {
			// An unassigned customer never pays more than for a site of its own.
			alone := inf
			for _, o := range d.options {
				alone = min(alone, ufl.Add(f.late[o.local], f.assign*o.length))
			}
			for _, o := range d.options {
				ifKept[d.customer][o.site] = max(ifKept[d.customer][o.site], min(alone, f.assign*o.length))
			}
			if f.reassign < f.assign {
				discount := float64(f.assign-f.reassign) / float64(f.assign)
				ifLost[d.customer] = max(ifLost[d.customer], float64(alone)*discount*(1+1e-9))
			}
		}
	}
	useful := make([][]ufl.Link, len(in.links))
	for i, links := range in.links {
		useful[i] = slices.DeleteFunc(slices.Clone(links), func(link ufl.Link) bool {
			return link.Cost >= ifKept[i][link.Site] && float64(link.Cost) >= ifLost[i]
		})
	}
	return useful
}
