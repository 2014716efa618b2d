package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/highs"
)

const (
	minViolation = 1e-5
	// poolTerms caps the terms of all pooled cuts, which every round scans.
	poolTerms = 1 << 20
)

// A cut is a row with its history.
type cut struct {
	Row
	permanent bool
	inLP      bool
	pooled    bool
	status    highs.BasisStatus
	// dual is the multiplier in the last round of the approach.
	dual float64
	// lastTight is the last solve in which the row was binding, or when it entered.
	lastTight int
	// name is made when a node is first kept with the row.
	name *rowName
}

// A pool holds the cuts that have been in the LP. When it is full, those that
// have been slack the longest are dropped.
type pool struct {
	cuts  []*cut
	byKey map[uint64]*cut
	terms int
}

// intern returns the known cut with r's key, or else a new one.
func (p *pool) intern(r Row) *cut {
	if r.Key == 0 {
		r.Key = Key(math.Float64bits(r.Lower), math.Float64bits(r.Upper))
		for i, j := range r.Index {
			r.Key += Key(uint64(j), math.Float64bits(r.Value[i]))
		}
	}
	if c := p.byKey[r.Key]; c != nil {
		return c
	}
	return &cut{Row: r}
}

func (p *pool) keep(c *cut) {
	if c.pooled {
		return
	}
	c.pooled = true
	p.byKey[c.Key] = c
	p.cuts = append(p.cuts, c)
	p.terms += len(c.Index)
}

func (p *pool) trim() {
	if p.terms <= poolTerms {
		return
	}
	slices.SortStableFunc(p.cuts, func(a, b *cut) int { return cmp.Compare(b.lastTight, a.lastTight) })
	p.terms = 0
	p.cuts = slices.DeleteFunc(p.cuts, func(c *cut) bool {
		if !c.inLP && p.terms > poolTerms*2/3 {
			c.pooled = false
			delete(p.byKey, c.Key)
			return true
		}
		p.terms += len(c.Index)
		return false
	})
}

// mostViolated picks up to limit distinct cuts outside the LP, by the distance
// from x to their hyperplanes.
func mostViolated(candidates []*cut, x []float64, least float64, limit int) []*cut {
	type scored struct {
		*cut
		distance float64
	}
	var found []scored
	seen := map[uint64]bool{}
	for _, c := range candidates {
		if c.inLP {
			continue
		}
		violation := c.Violation(x)
		if violation < least || seen[c.Key] {
			continue
		}
		seen[c.Key] = true
		norm := 1e-9
		for _, v := range c.Value {
			norm += v * v
		}
		found = append(found, scored{c, violation / math.Sqrt(norm)})
	}
	slices.SortStableFunc(found, func(a, b scored) int { return cmp.Compare(b.distance, a.distance) })
	picked := make([]*cut, min(limit, len(found)))
	for i := range picked {
		picked[i] = found[i].cut
	}
	return picked
}
