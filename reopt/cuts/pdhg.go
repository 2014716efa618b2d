package cuts

import "math"

// A pdhg solves an LP roughly, by the primal-dual hybrid gradient method with the
// diagonal steps of Pock and Chambolle and the reflected Halpern iteration of Lu
// and Yang. A step costs one pass over the matrix, and nothing is factorized.
type pdhg struct {
	columns []pdhgColumn
	rows    []pdhgRow
	terms   []pdhgTerm
	// ahead is the extrapolated point, and priced is the rows weighted by their duals.
	ahead, priced []float64
	steps         int
}

// An iterate is one primal or dual value. The method moves now, which is pulled
// toward first. Only last, the plain step from now, is within the bounds.
type iterate struct {
	first, now, last float64
	rate             float64
	lower, upper     float64
}

type pdhgColumn struct {
	iterate
	cost float64
}

type pdhgRow struct {
	iterate
	end int
}

type pdhgTerm struct {
	column int32
	value  float32
}

func startAt(value, lower, upper float64) iterate {
	return iterate{first: value, now: value, last: value, lower: lower, upper: upper}
}

// prepare sets the step sizes. weight is the ratio of dual to primal movement.
func (p *pdhg) prepare(weight float64) {
	const least = 0.1
	p.ahead, p.priced = make([]float64, len(p.columns)), make([]float64, len(p.columns))
	begin := 0
	for i := range p.rows {
		row := &p.rows[i]
		for _, t := range p.terms[begin:row.end] {
			size := math.Abs(float64(t.value))
			row.rate += size
			p.columns[t.column].rate += size
			p.priced[t.column] += row.now * float64(t.value)
		}
		row.rate, begin = weight/max(row.rate, least), row.end
	}
	for j := range p.columns {
		p.columns[j].rate = 1 / (weight * max(p.columns[j].rate, least))
	}
}

func (p *pdhg) step() {
	p.steps++
	pull := 1 / float64(p.steps+1)
	ahead, priced := p.ahead, p.priced
	for j := range p.columns {
		c := &p.columns[j]
		c.last = c.now - c.rate*(c.cost-priced[j])
		if c.last < c.lower {
			c.last = c.lower
		} else if c.last > c.upper {
			c.last = c.upper
		}
		ahead[j], priced[j] = 2*c.last-c.now, 0
		c.now = ahead[j] + pull*(c.first-ahead[j])
	}
	begin := 0
	for i := range p.rows {
		row := &p.rows[i]
		terms, activity := p.terms[begin:row.end], 0.0
		for _, t := range terms {
			activity += float64(t.value) * ahead[t.column]
		}
		row.last = row.now + row.rate*(row.lower-activity)
		if row.last <= 0 {
			row.last = min(0, row.now+row.rate*(row.upper-activity))
		}
		reflected := 2*row.last - row.now
		dual := reflected + pull*(row.first-reflected)
		row.now, begin = dual, row.end
		if dual != 0 {
			for _, t := range terms {
				priced[t.column] += dual * float64(t.value)
			}
		}
	}
}

// balance is the factor on the weight that would have made the primal and the dual
// move alike, within limits.
func (p *pdhg) balance() float64 {
	var primal, dual float64
	for _, c := range p.columns {
		primal += (c.last - c.first) * (c.last - c.first) / c.rate
	}
	for _, r := range p.rows {
		dual += (r.last - r.first) * (r.last - r.first) / r.rate
	}
	if primal == 0 || dual == 0 {
		return 1
	}
	return min(max(math.Sqrt(dual/primal), 0.25), 4)
}
