package siting

import (
	"math"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/graph"
)

const hintsVersion = 1

// A namedHint is a Hint that outlives its graph.
type namedHint struct {
	customer string
	value    int64
}

func (w *worker) hints() []namedHint {
	hints := make([]namedHint, len(w.job.Hints))
	for k, h := range w.job.Hints {
		hints[k] = namedHint{w.origin.id(h.Customer), h.Value}
	}
	return hints
}

// resolve keeps the hints about customers that are served.
func (in *Instance) resolve(named []namedHint) (hints []Hint) {
	values := make(map[string]int64, len(named))
	for _, h := range named {
		values[h.customer] = h.value
	}
	for _, v := range in.served.Customers {
		if value, ok := values[in.id(v)]; ok {
			hints = append(hints, Hint{v, value})
		}
	}
	return hints
}

// Save encodes the hints.
func (in *Instance) Save() []byte {
	hints := in.hints
	if in.worker != nil {
		hints = in.worker.hints()
	}
	var w wire.Writer
	w.Count(hintsVersion)
	w.Count(len(hints))
	for _, h := range hints {
		w.Text(h.customer)
		w.Int(h.value)
	}
	return w.Bytes
}

// Restore passes over data that it cannot read.
func (in *Instance) Restore(data []byte) {
	r := wire.NewReader(data)
	if r.Count(math.MaxInt32) != hintsVersion {
		return
	}
	var hints []namedHint
	for range r.Length() {
		hints = append(hints, namedHint{r.Text(), r.Int()})
	}
	if r.Close() == nil {
		in.hints = hints
	}
}

// Inherit takes over the hints, and the search that is under way if its plans fit
// this instance.
func (in *Instance) Inherit(previous driver.Instance[Plan], bound int64) int64 {
	old := previous.(*Instance)
	if w := old.worker; w != nil && in.Refusal == "" && in.Problem.P == w.job.P && slices.Equal(in.Problem.Sites, w.job.Sites) {
		in.worker, old.worker = w, nil
	}
	old.Close()
	in.hints = old.hints
	// Whether the bound holds depends on who is served, which First settles.
	in.inherited = &legacy{*old, bound}
	return driver.NoBound
}

// A legacy is the previous instance and its bound.
type legacy struct {
	instance Instance
	bound    int64
}

// A share is a fraction from 0 to 1.
type share struct{ numerator, denominator uint64 }

// of rounds down.
func (s share) of(amount int64) int64 {
	high, low := bits.Mul64(uint64(max(amount, 0)), s.numerator)
	quotient, _ := bits.Div64(high, low, s.denominator)
	return int64(quotient)
}

func (s share) less(t share) bool {
	high, low := bits.Mul64(s.numerator, t.denominator)
	otherHigh, otherLow := bits.Mul64(t.numerator, s.denominator)
	return high < otherHigh || high == otherHigh && low < otherLow
}

// shareOf returns how much of old's optimum this instance's is sure to be. If it
// asks for no less, and no arc has fallen below some share of its cost, then
// neither has any distance, nor the optimum.
func (in *Instance) shareOf(old *Instance) share {
	nothing, least := share{0, 1}, share{1, 1}
	if !in.asksNoLess(old) {
		return nothing
	}
	for v := range graph.Node(in.served.Nodes()) {
		now, before := in.served.Out.Of(v), old.served.Out.Of(v)
		if len(now) != len(before) {
			return nothing
		}
		for k, link := range now {
			switch was := before[k]; {
			case link.Other != was.Other || was.Cost == Inf && link.Cost < Inf:
				return nothing
			case link.Cost < was.Cost:
				if s := (share{uint64(link.Cost), uint64(was.Cost)}); s.less(least) {
					least = s
				}
			}
		}
	}
	return least
}

// asksNoLess reports whether the instance has all of old's customers at no less
// weight, and no more sites to open or to choose from. It compares slots, so it
// may miss that, but is never wrong.
func (in *Instance) asksNoLess(old *Instance) bool {
	now, before := in.served, old.served
	if now == nil || before == nil || in.Origin != nil || old.Origin != nil || old.Refusal != "" {
		return false
	}
	if now.P > before.P || in.WeightDecimals != old.WeightDecimals || !slices.Equal(now.NoThrough, before.NoThrough) {
		return false
	}
	for v, weight := range old.Weight {
		if in.Weight[v] < weight {
			return false
		}
	}
	return includes(before.Sites, now.Sites) && includes(now.Customers, before.Customers)
}

// includes takes ascending lists.
func includes(whole, part []graph.Node) bool {
	for _, v := range whole {
		if len(part) > 0 && part[0] == v {
			part = part[1:]
		}
	}
	return len(part) == 0
}
