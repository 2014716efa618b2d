package ufl

import (
	"math"
	"slices"
)

// A descent is a local search that opens, closes or swaps one site at a time. It
// prices all swaps in one pass, with the gain, loss and extra terms of Resende
// and Werneck. It builds the extra terms for one open site at a time, so it
// needs no table of all pairs.
type descent struct {
	in    *Instance
	pause func()
	// penalty stands for a fallback of Inf.
	penalty float64
	// required sites are never closed.
	required []int32

	open   []int32
	isOpen []bool
	// By customer: the costs of its two cheapest ways to be served, and how many of
	// its links come before the second.
	first, second []float64
	reach         []int32
	// By site: the customers that it serves, and what opening it would save.
	served [][]int32
	gain   []float64

	extra   []float64 // scratch, by site
	touched []int32
}

func newDescent(in *Instance, pause func()) *descent {
	sites, customers := len(in.Opening), len(in.Customers)
	return &descent{
		in: in, pause: pause, penalty: in.ceiling(),
		first: make([]float64, customers), second: make([]float64, customers), reach: make([]int32, customers),
		served: make([][]int32, sites), gain: make([]float64, sites), extra: make([]float64, sites),
	}
}

// Descend returns a local optimum near start, which has at most Count sites if
// that is set. It calls pause before each move.
func (in *Instance) Descend(start []int32, pause func()) []int32 {
	return newDescent(in, pause).run(start)
}

func (d *descent) run(start []int32) []int32 {
	d.open, d.isOpen = slices.Clone(start), d.in.Flags(start)
	for {
		d.pause()
		total := d.assign()
		opened, closed, saving := d.bestMove()
		// The margin keeps rounding errors from making moves in a circle.
		if len(d.open) >= d.in.Count && saving <= 1e-11*total || opened < 0 && closed < 0 {
			return d.open
		}
		if closed >= 0 {
			d.isOpen[closed] = false
			d.open = slices.DeleteFunc(d.open, func(j int32) bool { return j == closed })
		}
		if opened >= 0 {
			d.isOpen[opened] = true
			d.open = append(d.open, opened)
		}
	}
}

// assign fills in all that depends on the open sites. It returns the scale of
// the sums that price a move.
func (d *descent) assign() (total float64) {
	for j, cost := range d.in.Opening {
		d.gain[j], d.served[j] = -float64(cost), d.served[j][:0]
		if d.isOpen[j] {
			total += float64(cost)
		}
	}
	for i := range d.in.Customers {
		c := &d.in.Customers[i]
		fallback := min(float64(c.Fallback), d.penalty)
		nearest := d.nextOpen(c, 0)
		next := d.nextOpen(c, nearest+1)
		d.first[i], d.second[i], d.reach[i] = fallback, fallback, int32(next)
		if nearest < len(c.Sites) {
			d.first[i] = float64(c.Costs[nearest])
			d.served[c.Sites[nearest]] = append(d.served[c.Sites[nearest]], int32(i))
		}
		if next < len(c.Sites) {
			d.second[i] = float64(c.Costs[next])
		}
		for k, j := range c.Sites[:nearest] {
			d.gain[j] += d.first[i] - float64(c.Costs[k])
		}
		total += d.first[i] + 1e-3*d.second[i]
	}
	return total
}

func (d *descent) nextOpen(c *Customer, from int) int {
	for k := from; k < len(c.Sites); k++ {
		if d.isOpen[c.Sites[k]] {
			return k
		}
	}
	return len(c.Sites)
}

// bestMove returns the site to open and the one to close. Either may be -1.
func (d *descent) bestMove() (opened, closed int32, saving float64) {
	top, topGain := int32(-1), math.Inf(-1)
	for j, gain := range d.gain {
		if !d.isOpen[j] && gain > topGain {
			top, topGain = int32(j), gain
		}
	}
	if len(d.open) < d.in.Count {
		return top, -1, topGain
	}
	opened, closed = -1, -1
	consider := func(in, out int32, value float64) {
		if value > saving {
			opened, closed, saving = in, out, value
		}
	}
	if d.in.Count == 0 {
		consider(top, -1, topGain)
	}
	for _, out := range d.open {
		if slices.Contains(d.required, out) {
			continue
		}
		loss := d.priceClosing(out)
		if d.in.Count == 0 {
			consider(-1, out, -loss)
		}
		consider(top, out, topGain-loss)
		for _, in := range d.touched {
			if !d.isOpen[in] {
				consider(in, out, d.gain[in]+d.extra[in]-loss)
			}
			d.extra[in] = 0
		}
	}
	return opened, closed, saving
}

// priceClosing returns the cost of closing a site. It sets extra, for the sites
// in touched, to how much of that their opening would win back.
func (d *descent) priceClosing(site int32) (loss float64) {
	d.touched = d.touched[:0]
	for _, i := range d.served[site] {
		c, first, second := &d.in.Customers[i], d.first[i], d.second[i]
		loss += second - first
		for k, j := range c.Sites[:d.reach[i]] {
			cost := float64(c.Costs[k])
			if cost < first {
				cost = first
			}
			if cost >= second {
				break
			}
			if d.extra[j] == 0 {
				d.touched = append(d.touched, j)
			}
			d.extra[j] += second - cost
		}
	}
	return loss - float64(d.in.Opening[site])
}
